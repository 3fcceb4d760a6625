"""The dock's widgets for a table and a figure. Agg draws the figure, with no Qt backend."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import QEvent, QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from qgis.PyQt.QtWidgets import (
    QApplication,
    QHeaderView,
    QMenu,
    QSizePolicy,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ...lima_algorithms.support import tr
from ..findings.finding import Listing
from .figures import resize
from .list_export import as_clipboard_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCREEN_DOTS_PER_INCH = 96
PIXELS_PER_INCH = 66  # of a figure's own height, at the least
MOST_ROWS_IN_VIEW = 10


class ListingView(QTreeWidget):
    save_asked = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._listing: Listing | None = None
        font = self.font()
        font.setPointSizeF(max(7.0, 0.9 * font.pointSizeF()))  # so that p stays in view
        self.setFont(font)
        self.setRootIsDecorated(False)
        self.setToolTip(tr("Click a row to zoom to it. Ctrl+C copies the whole list"))
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setMinimumSectionSize(20)
        self.horizontalScrollBar().rangeChanged.connect(self._fit)
        self.menu = QMenu(self)
        self.menu.addAction(tr("Copy the list")).triggered.connect(lambda: self.copy())
        self.menu.addAction(tr("Save as CSV or XLSX…")).triggered.connect(self.save_asked)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(
            lambda place: self.menu.popup(self.viewport().mapToGlobal(place))
        )

    def copy(self) -> None:
        if self._listing is not None:
            QApplication.clipboard().setText(as_clipboard_text(self._listing))

    def event(self, event: QEvent) -> bool:
        """QGIS would otherwise take Ctrl+C, to copy features."""
        if event.type() == QEvent.Type.ShortcutOverride and _is_copy(event):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if _is_copy(event):
            self.copy()
        else:
            super().keyPressEvent(event)

    def show_rows(self, listing: Listing | None, chosen: int | None) -> None:
        self.setVisible(listing is not None)
        if listing != self._listing:  # otherwise it stays scrolled as it was
            self._listing = listing
            self.clear()
            if listing is not None:
                self.setColumnCount(len(listing.headings))
                self.setHeaderLabels(listing.headings)
                self.addTopLevelItems([QTreeWidgetItem(row) for row in listing.rows])
                self._fit()
        self.setCurrentItem(None if chosen is None else self.topLevelItem(chosen))

    def _fit(self) -> None:
        rows, bar = min(self.topLevelItemCount(), MOST_ROWS_IN_VIEW), self.horizontalScrollBar()
        edges = self.header().sizeHint().height() + bar.sizeHint().height() * (bar.maximum() > 0)
        self.setFixedHeight(self.sizeHintForRow(0) * rows + edges + 8)


def _is_copy(event: QKeyEvent) -> bool:
    return event.matches(QKeySequence.StandardKey.Copy)


class PlotView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figure: Figure | None = None
        self._image = QImage()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumWidth(280)

    def sizeHint(self) -> QSize:
        return QSize(400, 200)

    def show_figure(self, figure: Figure | None) -> None:
        self.figure, self._image = figure, QImage()
        self.setMinimumHeight(
            0 if figure is None else int(PIXELS_PER_INCH * figure.get_figheight())
        )
        self.setVisible(figure is not None)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._image = QImage()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.figure is None:
            return
        if self._image.isNull():
            self._image = self._rendered(self.figure)
        painter = QPainter(self)
        painter.fillRect(self.rect(), QColor("white"))
        painter.drawImage(0, 0, self._image)
        painter.end()

    def _rendered(self, figure: Figure) -> QImage:
        ratio, height = self.devicePixelRatioF(), min(self.height(), 2 * self.minimumHeight())
        figure.set_dpi(SCREEN_DOTS_PER_INCH * ratio)
        resize(figure, self.width() / SCREEN_DOTS_PER_INCH, height / SCREEN_DOTS_PER_INCH)
        pixels, (columns, rows) = figure.canvas.print_to_buffer()
        image = QImage(pixels, columns, rows, QImage.Format.Format_RGBA8888).copy()
        image.setDevicePixelRatio(ratio)
        return image

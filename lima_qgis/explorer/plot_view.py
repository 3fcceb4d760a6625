"""A widget that shows a matplotlib figure. It draws through Agg, so it needs no Qt backend."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from .plot_fitting import resize

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCREEN_DOTS_PER_INCH = 96
PIXELS_PER_INCH = 66  # of a figure's own height, at the least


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

"""A widget that shows a matplotlib figure. It draws through Agg, so it needs no Qt backend."""

from __future__ import annotations

import textwrap
from typing import Any

from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage, QPainter
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...lima_algorithms.plots import literal

SCREEN_DOTS_PER_INCH = 96


class PlotView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figure: Any = None
        self.title = ""
        self._image = QImage()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumWidth(280)

    def sizeHint(self) -> QSize:
        return QSize(400, 200)

    def show_figure(self, figure: Any, title: str = "") -> None:
        self.figure, self.title, self._image = figure, title, QImage()
        self.setMinimumHeight(0 if figure is None else 30 + 150 * len(figure.axes))
        self.update()

    def save(self, target: Any, kind: str | None = None) -> None:
        """At one size, whatever the dock's. Away from the dock, it must say what it is of."""
        lines = [part for line in self.title.splitlines() for part in textwrap.wrap(line, 70)]
        heading = self.figure.suptitle(literal("\n".join(lines)), fontsize=10)
        self.figure.set_size_inches(6, 1 + 2.8 * len(self.figure.axes))
        try:
            self.figure.savefig(target, format=kind, dpi=200)
        finally:
            heading.set_text("")

    def resizeEvent(self, event: Any) -> None:
        self._image = QImage()

    def paintEvent(self, event: Any) -> None:
        if self.figure is None:
            return
        if self._image.isNull():
            self._image = self._rendered()
        painter = QPainter(self)
        painter.fillRect(self.rect(), QColor("white"))
        painter.drawImage(0, 0, self._image)
        painter.end()

    def _rendered(self) -> QImage:
        ratio = self.devicePixelRatioF()
        height = min(self.height(), 0.9 * self.width() * len(self.figure.axes))
        self.figure.set_dpi(SCREEN_DOTS_PER_INCH * ratio)
        self.figure.set_size_inches(
            self.width() / SCREEN_DOTS_PER_INCH, height / SCREEN_DOTS_PER_INCH
        )
        pixels, (columns, rows) = self.figure.canvas.print_to_buffer()
        image = QImage(pixels, columns, rows, QImage.Format.Format_RGBA8888).copy()
        image.setDevicePixelRatio(ratio)
        return image

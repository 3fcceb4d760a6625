"""A widget that shows a matplotlib figure. It draws through Agg, so it needs no Qt backend."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage, QPainter
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...lima_algorithms.plots import draw_envelope, draw_series, legend_above, new_figure
from ..common.settings import Settings
from .evidence import Evidence

SCREEN_DOTS_PER_INCH = 96


def evidence_figure(evidence: Evidence, settings: Settings, unit: str) -> Any:
    figure = new_figure(5, 4)
    series = evidence.series
    axes = figure.subplots(2 if series else 1, squeeze=False)[:, 0]
    draw_envelope(axes[0], evidence.envelope, settings, unit)
    if series is not None:
        draw_series(axes[1], series, unit)
    for one in axes:
        legend_above(one, 3)
    return figure


class PlotView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figure: Any = None
        self._image = QImage()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(300, 220)

    def sizeHint(self) -> QSize:
        return QSize(420, 380)

    def show_figure(self, figure: Any) -> None:
        self.figure, self._image = figure, QImage()
        self.update()

    def save(self, path: str) -> None:
        """At one size, whatever the dock's."""
        self.figure.set_size_inches(6, 1 + 2.8 * len(self.figure.axes))
        self.figure.savefig(path, dpi=200)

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

"""Makes a figure hold in a small space, and in Qt's drawing of SVG."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...lima_algorithms.plots import legend_above

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AXIS_INCHES = 0.6  # left of the plot, where the legend starts


def resize(figure: Figure, width: float, height: float) -> None:
    """In inches. A legend that is too wide would squeeze its plot, so it gets fewer columns."""
    figure.set_size_inches(width, height)
    renderer, room = figure.canvas.get_renderer(), (width - AXIS_INCHES) * figure.dpi
    for axes in figure.axes:
        for columns in (2, 1):
            if axes.get_legend() and axes.get_legend().get_window_extent(renderer).width > room:
                legend_above(axes, columns)


def cut_to_axes(figure: Figure) -> None:
    """Qt ignores a drawing's clip paths, so what leaves the axes would run across the page."""
    for axes in figure.axes:
        low, high = sorted(axes.get_ylim())
        axes.set_autoscale_on(False)
        for area in axes.collections:
            if area.get_transform() == axes.transData and hasattr(area, "set_verts"):
                for path in area.get_paths():
                    path.vertices[:, 1] = path.vertices[:, 1].clip(low, high)
        for line in axes.lines:
            if line.get_transform() == axes.transData:
                heights = line.get_xydata()[:, 1]
                line.set_ydata(np.where((heights < low) | (heights > high), np.nan, heights))

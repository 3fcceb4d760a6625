"""Matplotlib plots of results, shared by the Python package, the report and the explorer.

Offers functions that draw on an Axes. Matplotlib is imported only when one is called.
"""

from .one_curve import (
    FONT_SIZE,
    Envelope,
    OverTime,
    draw_envelope,
    draw_series,
    legend_above,
    new_figure,
    require_matplotlib,
)
from .overview import Sheet, draw_classes, draw_counts, draw_range_rows, draw_values
from .palette import CLASS_COLOURS, colours_by_side, side_labels

__all__ = [
    "CLASS_COLOURS",
    "FONT_SIZE",
    "Envelope",
    "OverTime",
    "Sheet",
    "colours_by_side",
    "draw_classes",
    "draw_counts",
    "draw_envelope",
    "draw_range_rows",
    "draw_series",
    "draw_values",
    "legend_above",
    "new_figure",
    "require_matplotlib",
    "side_labels",
]

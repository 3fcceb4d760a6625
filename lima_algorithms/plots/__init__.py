"""Matplotlib plots of results, shared by the Python package, the report and the explorer.

Offers functions that draw on an Axes. Matplotlib is imported only when one is called.
"""

from .comparisons import Comparison, TimeAxis, draw_groups_over_time
from .maps import Sheet, draw_classes, draw_patches, draw_values
from .one_curve import (
    FONT_SIZE,
    Envelope,
    draw_envelope,
    legend_above,
    literal,
    new_figure,
    plot_envelope,
    require_matplotlib,
)
from .overview import draw_counts, draw_range_rows
from .palette import (
    CLASS_COLOURS,
    colours_by_side,
    neighbour_colours,
    patch_colours,
    side_labels,
    strength_scale,
)

__all__ = [
    "CLASS_COLOURS",
    "FONT_SIZE",
    "Comparison",
    "Envelope",
    "Sheet",
    "TimeAxis",
    "colours_by_side",
    "draw_classes",
    "draw_counts",
    "draw_envelope",
    "draw_groups_over_time",
    "draw_patches",
    "draw_range_rows",
    "draw_values",
    "legend_above",
    "literal",
    "neighbour_colours",
    "new_figure",
    "patch_colours",
    "plot_envelope",
    "require_matplotlib",
    "side_labels",
    "strength_scale",
]

"""Matplotlib plots of results, shared by the Python package, the report and the explorer.

Offers functions that draw on an Axes. Matplotlib is imported only when one is called.
"""

from . import legend, palette
from .comparisons import Comparison, TimeAxis, draw_groups_over_time
from .covariates import draw_covariate
from .funnel import draw_funnel
from .legend import Swatch
from .lettering import cycle_ticks, literal
from .maps import Sheet, draw_corridors, draw_features, draw_patches, draw_values, frame_map
from .one_curve import (
    FONT_SIZE,
    Envelope,
    axes_or_new,
    draw_envelope,
    legend_above,
    new_figure,
    plot_envelope,
    require_matplotlib,
)
from .over_time import draw_distance_time, draw_series
from .overview import draw_counts, draw_range_rows
from .palette import (
    CLASS_COLOURS,
    colours_by_side,
    neighbour_colours,
    side_labels,
    strength_scale,
)

__all__ = [
    "CLASS_COLOURS",
    "FONT_SIZE",
    "Comparison",
    "Envelope",
    "Sheet",
    "Swatch",
    "TimeAxis",
    "axes_or_new",
    "colours_by_side",
    "cycle_ticks",
    "draw_corridors",
    "draw_counts",
    "draw_covariate",
    "draw_distance_time",
    "draw_envelope",
    "draw_features",
    "draw_funnel",
    "draw_groups_over_time",
    "draw_patches",
    "draw_range_rows",
    "draw_series",
    "draw_values",
    "frame_map",
    "legend",
    "legend_above",
    "literal",
    "neighbour_colours",
    "new_figure",
    "palette",
    "plot_envelope",
    "require_matplotlib",
    "side_labels",
    "strength_scale",
]

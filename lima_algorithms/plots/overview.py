"""Plots of all points' ranges together."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..data import Options
from ..design import evenly_spread
from ..inference import Ranges
from ..support import tr
from .lettering import drawing
from .one_curve import distance_label, finish, legend_above
from .palette import colours_by_side, side_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 600  # beyond this, rows are thinner than a pixel
MOST_LABELLED_ROWS = 45


def draw_range_rows(
    axes: Axes, ranges: Ranges, r: np.ndarray, options: Options, unit: str, features: str = ""
) -> int:
    """A row for each significant point, or for an even sample of them; returns how many rows."""
    points, first = np.unique(ranges.point, return_index=True)
    points = points[
        np.lexsort((ranges.r_to[first], ranges.r_from[first], ranges.side[first] == "lower"))
    ]
    points = points[evenly_spread(len(points), MOST_BARS)]
    row = np.full(ranges.point.max() + 1, -1)
    row[points] = np.arange(len(points))
    labelled = len(points) <= MOST_LABELLED_ROWS
    for side, colour in colours_by_side(options).items():
        bars = ranges[(ranges.side == side) & (row[ranges.point] >= 0)]
        if len(bars):
            half = 0.35 if labelled else 0.5
            top, bottom = row[bars.point] - half, row[bars.point] + half
            corners = [
                (bars.r_from, top),
                (bars.r_to, top),
                (bars.r_to, bottom),
                (bars.r_from, bottom),
            ]
            shapes = drawing("collections").PolyCollection(
                np.transpose(corners, (2, 0, 1)), color=colour, linewidth=0, antialiased=False
            )
            axes.add_collection(shapes)
            axes.plot([], [], color=colour, linewidth=4, label=side_labels(options)[side])
    axes.set_xlim(0, r[-1])
    axes.set_ylim(len(points) - 0.3, -0.7)
    axes.set_yticks(np.arange(len(points)) if labelled else [])
    axes.set_yticklabels((points + 1).tolist() if labelled else [])
    finish(axes, distance_label(axes.xaxis, unit), "lima_id" if labelled else _flagged(features))
    legend_above(axes, 2)
    return len(points)


def draw_counts(
    axes: Axes, ranges: Ranges, r: np.ndarray, options: Options, unit: str, features: str = ""
) -> None:
    for side, colour in colours_by_side(options).items():
        own = ranges[ranges.side == side]
        started = np.searchsorted(np.sort(own.r_from), r, side="right")
        counts = started - np.searchsorted(np.sort(own.r_to), r)
        axes.plot(r, counts, color=colour, drawstyle="steps-mid", label=side_labels(options)[side])
    axes.set_xlim(0, r[-1])
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_locator(drawing("ticker").MaxNLocator("auto", integer=True))
    finish(axes, distance_label(axes.xaxis, unit), _flagged(features))
    legend_above(axes, 2)


def _flagged(features: str) -> str:
    return tr("Flagged {features}", features=features or tr("points"))

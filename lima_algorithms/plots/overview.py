"""The report's plots of all points together."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..design import Options
from ..inference import NOT_SIGNIFICANT, NOT_TESTED, Ranges
from ..support import require, tr
from .one_curve import FONT_SIZE, distance_label, finish, legend_above
from .palette import CLASS_COLOURS, colours_by_side, side_labels

MOST_BARS = 600  # beyond this, rows are thinner than a pixel
MOST_LABELLED_ROWS = 45


@dataclass(frozen=True)
class Sheet:
    """What a map needs besides its colours, on a chart that is true around the points."""

    places: np.ndarray  # of every row; NaN where there is none
    used: np.ndarray  # the rows that took part: the others may be anywhere
    streets: np.ndarray  # vertices, with a row of NaN between lines
    max_distance: float
    unit: str

    @property
    def dot_size(self) -> float:
        return float(np.clip(22_000 / len(self.used), 1.5, 26))


def draw_values(axes: Any, sheet: Sheet, values: np.ndarray, label: str) -> None:
    low, high = np.percentile(values, [2, 98])
    x, y = sheet.places[sheet.used].T
    dots = axes.scatter(x, y, sheet.dot_size, values, vmin=low, vmax=high, linewidths=0)
    axes.figure.colorbar(dots, ax=axes, shrink=0.6, extend="both").set_label(label)
    _frame(axes, sheet)


def _frame(axes: Any, sheet: Sheet) -> None:
    for start in range(0, len(sheet.streets), 20_000):  # Agg refuses a very long path
        axes.plot(
            *sheet.streets[start : start + 20_001].T, color="#d9d9d9", linewidth=0.4, zorder=0
        )
    x, y = sheet.places[sheet.used].T
    margin = 0.04 * max(np.ptp(x), np.ptp(y)) or 1.0
    axes.set_xlim(x.min() - margin, x.max() + margin)
    axes.set_ylim(y.min() - 2.5 * margin, y.max() + margin)
    axes.set_aspect("equal")
    axes.set_axis_off()
    _draw_scale_bar(axes, x.min(), y.min() - 2 * margin, sheet.max_distance, sheet.unit)


def draw_classes(axes: Any, sheet: Sheet, classes: np.ndarray, strong: np.ndarray) -> None:
    (x, y), size = sheet.places.T, sheet.dot_size
    for name, colour in CLASS_COLOURS.items():
        own = classes == name
        if not own.any():
            continue
        shape = "x" if name == NOT_TESTED else "o"
        axes.plot([], [], shape, color=colour, label=f"{name} ({own.sum():,})")
        if name in (NOT_SIGNIFICANT, NOT_TESTED):
            width = 0.5 * (name == NOT_TESTED)
            axes.scatter(x[own], y[own], size / 2, colour, marker=shape, linewidths=width, zorder=1)
            continue
        weak, bold, edge = own & ~strong, own & strong, min(0.6, size / 30)
        axes.scatter(x[weak], y[weak], size, colour, linewidths=0, zorder=2)
        axes.scatter(
            x[bold], y[bold], 1.7 * size, colour, edgecolors="k", linewidths=edge, zorder=3
        )
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=FONT_SIZE)
    _frame(axes, sheet)


def _draw_scale_bar(axes: Any, x: float, y: float, length: float, unit: str) -> None:
    axes.plot([x, x + length], [y, y], color="black", linewidth=2, solid_capstyle="butt")
    text = tr("{length:,g} {unit}, the largest distance", length=length, unit=unit)
    axes.annotate(text, (x, y), (0, 4), textcoords="offset points", fontsize=FONT_SIZE - 1)


def draw_range_rows(axes: Any, ranges: Ranges, r: np.ndarray, options: Options, unit: str) -> int:
    """A row for each significant point, or for an even sample of them; returns how many rows."""
    points, first = np.unique(ranges.point, return_index=True)
    points = points[
        np.lexsort((ranges.r_to[first], ranges.r_from[first], ranges.side[first] == "lower"))
    ]
    points = points[
        np.linspace(0, len(points) - 1, min(len(points), MOST_BARS)).round().astype(int)
    ]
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
            shapes = require("matplotlib.collections", tr("Drawing plots")).PolyCollection(
                np.transpose(corners, (2, 0, 1)), color=colour, linewidth=0, antialiased=False
            )
            axes.add_collection(shapes)
            axes.plot([], [], color=colour, linewidth=4, label=side_labels()[side])
    axes.set_xlim(0, r[-1])
    axes.set_ylim(len(points) - 0.3, -0.7)
    axes.set_yticks(np.arange(len(points)) if labelled else [])
    axes.set_yticklabels((points + 1).tolist() if labelled else [])
    finish(axes, distance_label(unit), tr("Point number") if labelled else tr("Significant points"))
    legend_above(axes, 2)
    return len(points)


def draw_counts(axes: Any, ranges: Ranges, r: np.ndarray, options: Options, unit: str) -> None:
    for side, colour in colours_by_side(options).items():
        own = ranges[ranges.side == side]
        started = np.searchsorted(np.sort(own.r_from), r, side="right")
        counts = started - np.searchsorted(np.sort(own.r_to), r)
        axes.plot(r, counts, color=colour, drawstyle="steps-mid", label=side_labels()[side])
    axes.set_xlim(0, r[-1])
    axes.set_ylim(bottom=0)
    axes.yaxis.get_major_locator().set_params(integer=True)
    finish(axes, distance_label(unit), tr("Significant points"))
    legend_above(axes, 2)

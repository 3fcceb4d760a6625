"""The report's plots of all points together."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...lima_algorithms import LocalResult
from ...lima_algorithms.errors import require
from ...lima_algorithms.ranges import NOT_SIGNIFICANT, NOT_TESTED
from ..palette import CLASS_COLOURS, colours_by_side, side_labels
from ..plots import FONT_SIZE, distance_label, finish, legend_above
from ..preparation import Prepared
from ..settings import Settings
from ..translation import tr

MOST_BARS = 600  # beyond this, rows are thinner than a pixel
MOST_LABELLED_ROWS = 45


def draw_map(axes: Any, prepared: Prepared, result: LocalResult | None) -> None:
    """The classes of a local result, or without one the marks."""
    ground, lines = prepared.ground, prepared.inputs.lines
    rows = np.flatnonzero(~np.isnan(prepared.coordinates[:, 0]))
    pattern = prepared.study.pattern
    used = np.searchsorted(rows, pattern.rows)  # a row that was left out may be anywhere
    chart = ground.chart_for(prepared.coordinates[pattern.rows])
    x, y = chart(prepared.coordinates[rows]).T
    if lines is not None:
        streets = chart(ground.working(lines.vertices, lines.source.crs, lines.source.name))
        broken = np.insert(streets, lines.stops, np.nan, axis=0)
        for start in range(0, len(broken), 20_000):  # Agg refuses a very long path
            axes.plot(*broken[start : start + 20_001].T, color="#d9d9d9", linewidth=0.4, zorder=0)
    size = float(np.clip(22_000 / len(rows), 1.5, 26))
    if result is None:
        low, high = np.percentile(pattern.marks.level, [2, 98])
        dots = axes.scatter(
            x[used], y[used], size, pattern.marks.level, vmin=low, vmax=high, linewidths=0
        )
        bar = axes.figure.colorbar(dots, ax=axes, shrink=0.6, extend="both")
        bar.set_label(tr("Value") if pattern.marks.values.shape[1] == 1 else tr("Mean over time"))
    else:
        strong = result.q[rows] <= prepared.settings.alpha
        _draw_classes(axes, x, y, result.classes[rows], strong, size)
    x, y = x[used], y[used]
    margin = 0.04 * max(np.ptp(x), np.ptp(y)) or 1.0
    axes.set_xlim(x.min() - margin, x.max() + margin)
    axes.set_ylim(y.min() - 2.5 * margin, y.max() + margin)
    axes.set_aspect("equal")
    axes.set_axis_off()
    _draw_scale_bar(
        axes, x.min(), y.min() - 2 * margin, prepared.study.smoothing.max_distance, ground.unit
    )


def _draw_classes(
    axes: Any, x: np.ndarray, y: np.ndarray, classes: np.ndarray, strong: np.ndarray, size: float
) -> None:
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


def _draw_scale_bar(axes: Any, x: float, y: float, length: float, unit: str) -> None:
    axes.plot([x, x + length], [y, y], color="black", linewidth=2, solid_capstyle="butt")
    text = tr("{length:,g} {unit}, the largest distance", length=length, unit=unit)
    axes.annotate(text, (x, y), (0, 4), textcoords="offset points", fontsize=FONT_SIZE - 1)


def draw_range_rows(axes: Any, result: LocalResult, settings: Settings, unit: str) -> int:
    """A row for each significant point, or for an even sample of them; returns how many rows."""
    ranges = result.ranges
    points, first = np.unique(ranges.point, return_index=True)
    points = points[
        np.lexsort((ranges.r_to[first], ranges.r_from[first], ranges.side[first] == "lower"))
    ]
    points = points[
        np.linspace(0, len(points) - 1, min(len(points), MOST_BARS)).round().astype(int)
    ]
    row = np.full(len(result.p), -1)
    row[points] = np.arange(len(points))
    labelled = len(points) <= MOST_LABELLED_ROWS
    for side, colour in colours_by_side(settings).items():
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
    axes.set_xlim(0, result.max_distance)
    axes.set_ylim(len(points) - 0.3, -0.7)
    axes.set_yticks(np.arange(len(points)) if labelled else [])
    axes.set_yticklabels((points + 1).tolist() if labelled else [])
    finish(axes, distance_label(unit), tr("Point number") if labelled else tr("Significant points"))
    legend_above(axes, 2)
    return len(points)


def draw_counts(axes: Any, result: LocalResult, settings: Settings, unit: str) -> None:
    for side, colour in colours_by_side(settings).items():
        own = result.ranges[result.ranges.side == side]
        started = np.searchsorted(np.sort(own.r_from), result.r, side="right")
        counts = started - np.searchsorted(np.sort(own.r_to), result.r)
        axes.plot(result.r, counts, color=colour, drawstyle="steps-mid", label=side_labels()[side])
    axes.set_xlim(0, result.max_distance)
    axes.set_ylim(bottom=0)
    axes.yaxis.get_major_locator().set_params(integer=True)
    finish(axes, distance_label(unit), tr("Significant points"))
    legend_above(axes, 2)

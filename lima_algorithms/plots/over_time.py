"""A patch's series beside what was expected, and a point's function by distance and time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..data import Options
from ..support import tr
from .comparisons import TimeAxis
from .lettering import drawing, literal, plain_ticks
from .one_curve import FONT_SIZE, distance_label, legend_above
from .palette import SIDE_COLOURS, STATUS_COLOURS, colours_by_side

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DOTTED_TIMES = 40


def draw_series(
    axes: Axes,
    times: TimeAxis,
    observed: np.ndarray,
    expected: np.ndarray,
    window: tuple[int, int],
    label: str,
    status: str = "",
    covered: Sequence[float] = (),
) -> None:
    """`window` is the first and last column of the change. `status` gives its colour.

    Counts are scaled up to a whole period where the records have `covered` only a share of it.
    """
    observed, expected = np.asarray(observed, dtype=float), np.asarray(expected, dtype=float)
    first, last = window
    side = "upper" if np.nansum((observed - expected)[first : last + 1]) > 0 else "lower"
    shares = np.asarray(covered, dtype=float) if len(covered) else np.ones(len(observed))
    is_short = (shares > 0) & (shares < 1)
    observed, expected = (row / np.where(is_short, shares, 1) for row in (observed, expected))
    edges = _edges(times.positions)
    axes.axvspan(
        edges[first],
        edges[last + 1],
        color=STATUS_COLOURS.get(status, SIDE_COLOURS[side]),
        alpha=0.22,
        linewidth=0,
        label=tr("Higher") if side == "upper" else tr("Lower"),
    )
    dots = "o" if len(observed) <= MOST_DOTTED_TIMES else ""
    axes.plot(times.positions, expected, "--", color="#6b6b6b", linewidth=1.2, label=tr("Expected"))
    axes.plot(
        times.positions, observed, color="black", lw=1.4, marker=dots, ms=2.5, label=tr("Observed")
    )
    if is_short.any():
        short = times.positions[is_short], observed[is_short]
        ring = {"color": "black", "mfc": "white", "ms": 5, "clip_on": False, "zorder": 3}
        axes.plot(*short, "o", label=tr("Short period, scaled up"), **ring)
    if 0 <= np.nanmin(observed) <= np.nanmax(observed) / 2:
        axes.set_ylim(bottom=0)
    times.finish(axes, literal(label))
    legend_above(axes, 3)


def draw_distance_time(
    axes: Axes,
    r: np.ndarray,
    times: TimeAxis,
    table: np.ndarray,
    chance: np.ndarray | float,
    options: Options,
    unit: str,
) -> None:
    """`table` is (r × times), and is coloured by how far it lies from `chance`."""
    excess, sides = np.ma.masked_invalid(table - chance), colours_by_side(options)
    sizes = np.abs(excess.compressed())
    limit = (float(np.percentile(sizes, 98)) if len(sizes) else 0) or 1.0
    ramp = drawing("colors").LinearSegmentedColormap.from_list(
        "", [sides["lower"], "#ffffff", sides["upper"]]
    )
    axes.set_facecolor("#d9d9d9")  # shows where there is no neighbour
    cells = axes.pcolormesh(
        _edges(times.positions), _edges(r), excess, cmap=ramp, vmin=-limit, vmax=limit
    )
    cells.set_edgecolor("face")  # or a PDF shows the seams
    bar = axes.figure.colorbar(cells, ax=axes, aspect=12, pad=0.02)
    bar.set_label(tr("Function minus chance"), fontsize=FONT_SIZE - 1)
    bar.ax.tick_params(labelsize=FONT_SIZE - 1)
    plain_ticks(bar.ax.yaxis)
    times.finish(axes, distance_label(axes.yaxis, unit))
    axes.set_title(tr("A description, not a test"), loc="left", fontsize=FONT_SIZE - 1)


def _edges(middles: np.ndarray) -> np.ndarray:
    """The edges of cells that are centred on these positions."""
    if len(middles) == 1:
        return middles[0] + np.array([-0.5, 0.5]) * (abs(middles[0]) or 1.0)
    padded = np.pad(np.asarray(middles, dtype=float), 1, "reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2

"""Plots of one curve, and what all plots share. Only `Figure` is used: pyplot is unsafe in QGIS."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..data import Options
from ..inference import Ranges
from ..support import tr
from .lettering import drawing, fit_fonts, plain_ticks
from .palette import colours_by_side

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.backend_bases import RendererBase
    from matplotlib.figure import Figure

FONT_SIZE = 9
FEWEST_METRES_AS_KM = 10_000


@dataclass(frozen=True)
class Envelope:
    r: np.ndarray
    observed: np.ndarray
    central: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    ranges: Ranges

    @classmethod
    def of_row(cls, r: np.ndarray, tested: Any, row: int, ranges: Ranges) -> Envelope:
        """One point's envelope, from a result with (points × r) curves."""
        observed, central = tested.observed[row], tested.central[row]
        return cls(r, observed, central, tested.lower[row], tested.upper[row], ranges)


def require_matplotlib() -> ModuleType:
    return drawing("figure")


def new_figure(width: float, height: float) -> Figure:
    figure = _figure_class()(figsize=(width, height), constrained_layout=True)
    drawing("backends.backend_agg").FigureCanvasAgg(figure)
    return figure


@functools.cache
def _figure_class() -> type[Figure]:
    plain = require_matplotlib().Figure

    def draw(figure: Figure, renderer: RendererBase) -> None:
        fit_fonts(figure)
        plain.draw(figure, renderer)

    return type("Figure", (plain,), {"draw": draw})


def axes_or_new(axes: Axes | None) -> Axes:
    """For Python's users, who expect a new figure to be pyplot's."""
    return axes or drawing("pyplot").subplots(constrained_layout=True)[1]


def finish(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set_xlabel(x_label, fontsize=FONT_SIZE)
    axes.set_ylabel(y_label, fontsize=FONT_SIZE)
    axes.tick_params(labelsize=FONT_SIZE - 1)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_formatter(), drawing("ticker").ScalarFormatter):
            plain_ticks(axis)
    fit_fonts(axes)


def distance_label(axis: Axis, unit: str) -> str:
    """Far distances are written in kilometres, though the data stay in metres."""
    if unit == "m" and axis.get_view_interval().max() >= FEWEST_METRES_AS_KM:
        plain_ticks(axis, per=1_000)
        unit = tr("km")
    return tr("Distance ({unit})", unit=unit) if unit else tr("Distance")


def legend_above(axes: Axes, columns: int) -> None:
    handles, labels = axes.get_legend_handles_labels()
    distinct = dict(zip(labels, handles))
    axes.legend(
        distinct.values(),
        distinct.keys(),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        borderaxespad=0.2,
        ncol=columns,
        frameon=False,
        fontsize=FONT_SIZE - 1,
        columnspacing=1.0,
        handlelength=1.4,
    )


def draw_envelope(axes: Axes, curve: Envelope, options: Options, unit: str) -> None:
    # The open side of a one-sided envelope runs to the edge of the plot.
    drawn = np.array([curve.observed, curve.central, curve.lower, curve.upper])
    low, high = drawn[np.isfinite(drawn)].min(), drawn[np.isfinite(drawn)].max()
    margin = 0.06 * (high - low) or 0.5
    lower, upper = np.clip([curve.lower, curve.upper], low - margin, high + margin)
    if np.isfinite(curve.central).any():
        label = tr("{share:g}% envelope", share=100 * (1 - options.alpha))
        axes.fill_between(curve.r, lower, upper, color="#d4d4d4", linewidth=0, label=label)
        axes.plot(curve.r, curve.central, "--", color="#6b6b6b", linewidth=1, label=tr("Chance"))
    colours = colours_by_side(options)
    for side, start, stop in zip(curve.ranges.side, curve.ranges.r_from, curve.ranges.r_to):
        axes.axvspan(start, stop, color=colours[side], alpha=0.18, linewidth=0)
        inside = (curve.r >= start) & (curve.r <= stop)
        axes.plot(
            curve.r[inside], curve.observed[inside], "o", color=colours[side], ms=3.5, zorder=4
        )
    axes.plot(
        curve.r, curve.observed, color="black", linewidth=1.5, label=tr("Observed"), gid="observed"
    )
    axes.set_xlim(0, curve.r[-1])
    axes.set_ylim(low - margin, high + margin)
    title = options.mark_kind.function_title(options.test_function())
    finish(axes, distance_label(axes.xaxis, unit), title)


def plot_envelope(
    axes: Axes | None, curve: Envelope, options: Options, unit: str, title: str
) -> Axes:
    axes = axes_or_new(axes)
    draw_envelope(axes, curve, options, unit)
    legend_above(axes, 3)
    axes.set_title(title, loc="right", fontsize=FONT_SIZE)
    return axes

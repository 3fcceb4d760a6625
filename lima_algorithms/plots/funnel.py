"""The funnel plot of counts: each place's ratio against its expected count, within limits."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..support import require, tr
from .lettering import drawing, plain_ticks
from .one_curve import finish, legend_above
from .palette import SIDE_COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LIMITS = {0.998: "#ededed", 0.95: "#d4d4d4"}
LARGEST_EVEN_RATIO = 6  # beyond it the axis is in square roots, or all would lie along its foot
MOST_VECTOR_DOTS = 3_000


def funnel_limits(expected: np.ndarray, dispersion: float, share: float) -> np.ndarray:
    """(2 × expected) ratios that hold this share of counts whose variance is E + φE².

    Counts are negative binomial, and their quantiles are interpolated as Spiegelhalter (2005) does.
    """
    stats = require("scipy.stats", tr("Drawing plots"))
    law = stats.poisson(expected)
    if dispersion * expected.max() > 1e-6:
        law = stats.nbinom(1 / dispersion, 1 / (1 + dispersion * expected))
    tails = np.array([[1 - share], [1 + share]]) / 2
    count = law.ppf(tails)
    return np.maximum(count - (law.cdf(count) - tails) / law.pmf(count), 0) / expected


def draw_funnel(
    axes: Axes,
    observed: np.ndarray,
    expected: np.ndarray,
    dispersion: float,
    sides: np.ndarray | None = None,
) -> None:
    """`sides` gives each place's patch as "upper", "lower" or "". NaN is left out."""
    shown = np.isfinite(observed) & (np.nan_to_num(expected) > 0)
    sides = np.full(shown.sum(), "") if sides is None else sides[shown]
    expected, ratio = expected[shown], observed[shown] / expected[shown]
    along = np.geomspace(expected.min() / 1.2, expected.max() * 1.2, 200)
    for share, colour in LIMITS.items():
        label = tr("{share:g}% limits", share=100 * share)
        limits = funnel_limits(along, dispersion, share)
        axes.fill_between(along, *limits, color=colour, linewidth=0, label=label)
    if dispersion > 0:
        label = tr("95% by chance alone")
        axes.plot(along, funnel_limits(along, 0, 0.95).T, ":", color="#525252", lw=1, label=label)
    axes.axhline(1, linestyle="--", color="#6b6b6b", linewidth=1)

    size = float(np.clip(8_000 / len(ratio), 3, 16))
    for side, shape, label in (
        ("", "o", ""),
        ("lower", "v", tr("In a low patch")),
        ("upper", "^", tr("In a high patch")),
    ):
        if (inside := sides == side).any():
            axes.scatter(
                expected[inside],
                ratio[inside],
                size * (1.5 if side else 0.7),
                SIDE_COLOURS.get(side, "#636363"),
                marker=shape,
                linewidths=0,
                label=label,
                zorder=3,
                clip_on=False,
                rasterized=len(ratio) > MOST_VECTOR_DOTS,
            )
    _scale(axes, along, max(1.08 * ratio.max(), 2))
    finish(axes, tr("Expected count"), tr("Observed ÷ expected"))
    legend_above(axes, 3)


def _scale(axes: Axes, along: np.ndarray, top: float) -> None:
    ticker, steps = drawing("ticker"), (1, 2, 5)
    if along[-1] > 10 * along[0]:
        axes.set_xscale("log")
        is_wide = along[-1] > 1_000 * along[0]
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1,) if is_wide else steps))
        axes.xaxis.set_minor_locator(ticker.NullLocator())
        plain_ticks(axes.xaxis)
    if top > LARGEST_EVEN_RATIO:
        axes.set_yscale("function", functions=(_root, lambda y: y * np.abs(y)))
        ticks = np.outer(10.0 ** np.arange(np.log10(top)), steps).ravel()
        axes.set_yticks([0, *ticks[ticks > top / 150]])
    axes.set_xlim(along[0], along[-1])
    axes.set_ylim(-top * (0.0005 if top > LARGEST_EVEN_RATIO else 0.02), top)  # shows the zeros


def _root(values: np.ndarray) -> np.ndarray:
    return np.sign(values) * np.sqrt(np.abs(values))

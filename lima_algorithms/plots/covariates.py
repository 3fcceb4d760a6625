"""What was allowed for: the mark against one covariate, with the fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..design import evenly_spread
from ..support import tr
from .lettering import literal, shortened
from .one_curve import finish, legend_above

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIT, DOTS = "#e8590c", "#8c8c8c"
MOST_DOTS, MOST_LEVELS, BINS = 2_000, 12, 25


def draw_covariate(
    axes: Axes,
    covariate: np.ndarray,
    values: np.ndarray,
    fitted: np.ndarray,
    name: str,
    label: str,
    levels: Sequence[str] = (),
) -> None:
    """An entry for each point. With `levels`, the covariate holds places in that list.

    The fit is averaged over points with a like covariate, since it may rest on others too.
    """
    dots = evenly_spread(len(values), MOST_DOTS)
    if len(levels):
        codes = covariate.astype(np.intp)
        sizes = np.bincount(codes, minlength=len(levels))
        means = np.bincount(codes, fitted, len(levels)) / np.maximum(sizes, 1)
        shown = np.argsort(-sizes, kind="stable")[: min(MOST_LEVELS, (sizes > 0).sum())]
        shown = shown[np.argsort(means[shown], kind="stable")]
        place = np.full(len(levels), np.nan)
        place[shown] = steps = np.arange(len(shown))
        x = place[codes[dots]] + 0.6 * (np.arange(len(dots)) * 0.618 % 1 - 0.5)
        axes.hlines(means[shown], steps - 0.4, steps + 0.4, FIT, linewidth=2, label=tr("Fit"))
        axes.set_xticks(steps)
        names = [shortened(levels[code], 20) for code in shown]
        axes.set_xticklabels([literal(level) for level in names], rotation=45, ha="right")
        if len(shown) < (sizes > 0).sum():
            name = tr("{name} (the {count} commonest)", name=name, count=len(shown))
    else:
        x = covariate[dots]
        edges = np.percentile(covariate, np.linspace(0, 100, BINS + 1)[1:-1])
        bins = np.unique(np.searchsorted(edges, covariate), return_inverse=True)[1]
        line = [np.bincount(bins, values) / np.bincount(bins) for values in (covariate, fitted)]
        axes.plot(*line, color=FIT, linewidth=2, label=tr("Fit"))
        _leave_out_extremes(axes, "x", covariate, line[0])
    size = float(np.clip(4_000 / len(dots), 3, 12))
    axes.scatter(x, values[dots], size, DOTS, alpha=0.5, linewidths=0, zorder=0)
    _leave_out_extremes(axes, "y", values, fitted)
    finish(axes, literal(name), literal(label))
    legend_above(axes, 1)


def _leave_out_extremes(axes: Axes, axis: str, values: np.ndarray, fit: np.ndarray) -> None:
    """Limit the axis if a few extreme values would flatten the rest."""
    low, high = np.percentile(values, [1, 99])
    low, high = min(low, np.percentile(fit, 1)), max(high, np.percentile(fit, 99))
    if np.ptp(values) > 2 * (high - low) > 0:
        margin = 0.05 * (high - low)
        axes.set(**{f"{axis}lim": (low - margin, high + margin)})

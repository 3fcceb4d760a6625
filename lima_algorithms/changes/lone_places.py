"""Single places with an outbreak. Where whole series are shuffled, these cannot be a patch."""

from __future__ import annotations

import numpy as np

from .panel import Panel
from .windows import Windows

MOST_NAMED = 3
RUNNERS_UP, FEWEST_RUNNERS_UP = 12, 3
LEVEL = 0.002
LEAST_SCORE = 5.0  # standard deviations
VALUES_PER_BLOCK = 500_000
ANSCOMBE = 3 / 8


def lone_places(panel: Panel, scanned: Windows, fitted: Windows) -> list[tuple[int, int, int]]:
    """The sites whose rise is far beyond any other's, each with its first and last period.

    Overdispersion and correlation in time raise every site's best score. So the gap below the
    highest is compared with the gaps among the runners-up, as for an exponential tail.
    """
    runners_up = min(RUNNERS_UP, len(panel.observed) - MOST_NAMED - 1)
    residuals = _residuals(panel)
    least_variance = max(float(residuals.var()), 1.0 if panel.are_counts else 0.0)
    if runners_up < FEWEST_RUNNERS_UP or not least_variance:
        return []
    blocks = np.array_split(residuals, 1 + len(residuals) * len(scanned) // VALUES_PER_BLOCK)
    best = np.concatenate([_scores(one, scanned, least_variance).max(axis=1) for one in blocks])
    order = np.argsort(-best, kind="stable")[: MOST_NAMED + runners_up + 1]
    gaps = -np.diff(best[order])
    usual = (gaps * np.arange(1, len(order)))[MOST_NAMED:].mean()
    is_wide = gaps > usual * runners_up * (LEVEL ** (-1 / runners_up) - 1)
    is_apart = (is_wide & (best[order[:-1]] > LEAST_SCORE))[:MOST_NAMED]
    named = order[: np.flatnonzero(is_apart).max(initial=-1) + 1]
    windows = _scores(residuals[named], fitted, least_variance).argmax(axis=1)
    return list(zip(named.tolist(), fitted.first[windows].tolist(), fitted.last[windows].tolist()))


def _residuals(panel: Panel) -> np.ndarray:
    """About each site's own mean. Those of counts have a variance of 1 by chance alone."""
    residuals = panel.excess
    if panel.are_counts:
        roots = [np.sqrt(table.clip(0) + ANSCOMBE) for table in (panel.observed, panel.expected)]
        residuals = 2 * (roots[0] - roots[1])
    return residuals - residuals.mean(axis=1, keepdims=True)


def _scores(residuals: np.ndarray, windows: Windows, least_variance: float) -> np.ndarray:
    """(sites × windows): Student's t of each window, as it is reported, against the other times."""
    length, periods = windows.stop - windows.start, windows.periods
    contrast = windows.turn * windows.sums(residuals) / np.sqrt(length * (1 - length / periods))
    left = (residuals**2).sum(axis=1, keepdims=True) - contrast**2
    return contrast / np.sqrt(np.maximum(left / max(periods - 2, 1), least_variance))

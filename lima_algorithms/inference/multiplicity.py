"""Allowing for one test at every point."""

from __future__ import annotations

import math

import numpy as np

from ..data import Options
from ..support import Message, Remedy, Setting, tr, warning

PLENTIFUL_STEPS = 5


def q_values(p: np.ndarray) -> np.ndarray:
    """Benjamini and Hochberg's adjusted p-values, over those that are not NaN."""
    tested = np.flatnonzero(~np.isnan(p))
    order = tested[np.argsort(p[tested], kind="stable")]
    # Rounding lets a q that is exactly alpha on paper pass.
    scaled = np.round(p[order] * len(order) / np.arange(1, len(order) + 1), 14)
    q = np.full(len(p), np.nan)
    q[order] = np.maximum(np.minimum.accumulate(scaled[::-1])[::-1], p[order])
    return q


def doubtful_points(p: np.ndarray, options: Options) -> np.ndarray:
    """The points to refine.

    With many discoveries, the correction's cut lies so far above the smallest possible p that finer
    steps would change almost nothing.
    """
    discoveries, tested = (q_values(p) <= options.alpha).sum(), np.isfinite(p).sum()
    steps = options.alpha * discoveries / max(tested, 1) * (options.permutations + 1)
    if options.refine is None and steps >= PLENTIFUL_STEPS:
        return np.empty(0, dtype=np.intp)
    return np.flatnonzero(p <= options.refinement_limit)


def resolution_advice(tested: int, options: Options) -> list[Message]:
    """A warning if the permutations are too few for the correction to pass a single point."""
    permutations, alpha = options.refinement or options.permutations, options.alpha
    needed = math.ceil(round(tested / alpha, 6)) - 1
    if options.correction != "fdr" or permutations >= needed:
        return []
    setting = "refine" if options.refinement else "permutations"
    together = math.ceil(round(tested / (alpha * (permutations + 1)), 6))
    fact = tr(
        "{permutations:,} permutations are too few for the false discovery rate to find anything "
        "among {tested:,} points unless at least {together:,} of them stand out together.",
        permutations=permutations,
        tested=tested,
        together=together,
    )
    advice = tr(
        "To find a single point, raise {setting} to {needed:,}.",
        setting=Setting(setting),
        needed=needed,
    )
    return [warning(fact, advice, Remedy({setting: needed}))]

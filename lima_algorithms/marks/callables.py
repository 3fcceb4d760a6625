"""A test function from a vectorised callable t(m_i, m_j)."""

from __future__ import annotations

import functools

import numpy as np

from ..support import LimaError, Progress, tr, translatable
from .functions import GlobalForm, LocalForm, MarkFunction, Pair
from .table import Marks

MOST_PAIRS_PER_CALL = 1_000_000


def own_function(function: Pair, progress: Progress) -> MarkFunction:
    pair = functools.partial(_call_own, function)

    def local_form(marks: Marks, normalise: bool) -> LocalForm:
        expected, typical = _own_means(pair, marks, progress)
        return LocalForm(marks.values, expected, pair=pair, typical=typical)

    def global_form(marks: Marks) -> GlobalForm:
        expected, typical = _own_means(pair, marks, progress)
        both_ways = functools.partial(_symmetric, pair)
        return GlobalForm(marks.values, expected.mean(0), pair=both_ways, typical=typical.mean(0))

    return MarkFunction("own", translatable("Your function"), "", local_form, global_form)


def _call_own(function: Pair, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    shape = np.broadcast(first, second).shape
    try:
        scores = np.array(np.broadcast_to(function(first, second), shape), dtype=float)
    except (TypeError, ValueError) as error:
        raise LimaError(
            tr(
                "`function` must take two arrays of marks and return a number for each pair, as "
                "lambda a, b: numpy.abs(a - b) does. It failed with: {error}",
                error=error,
            )
        ) from error
    if not np.isfinite(scores).all():
        raise LimaError(
            tr("`function` gave NaN or infinity. Make it finite for any two of the marks.")
        )
    return scores


def _symmetric(pair: Pair, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (pair(first, second) + pair(second, first)) / 2


def _own_means(pair: Pair, marks: Marks, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """Each point's mean score against the others, and the mean size of those that could cancel."""
    mean, typical = np.empty_like(marks.values), np.empty_like(marks.values)
    for time, column in enumerate(marks.values.T):
        value, which, count = np.unique(column, return_inverse=True, return_counts=True)
        sums = np.empty((2, len(value)))
        step = max(1, MOST_PAIRS_PER_CALL // len(value))
        for start in range(0, len(value), step):
            progress(0)
            rows = np.arange(start, min(start + step, len(value)))
            scores = pair(value[rows, None], value[None, :])
            weighted = scores * count
            weighted[rows - start, rows] -= scores[rows - start, rows]
            sums[:, rows] = weighted.sum(axis=1), np.abs(weighted).sum(axis=1)
        total, size = sums
        total[np.abs(total) <= 1e-12 * size] = 0.0
        mean[:, time], typical[:, time] = total[which], (size - np.abs(total))[which]
    return mean / (marks.count - 1), typical / (marks.count - 1)

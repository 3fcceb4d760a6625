"""The shapes that a covariate's effect may take: a broken line, or a level for each code.

Both rest on the order and the ties of its values alone, so its unit and its name play no part.
"""

from __future__ import annotations

import numpy as np

from ..scores import normal_scores
from ..support import require, tr

HATS = 7  # up to about 1,000 points
FEWEST_FOR_A_CODE = 5  # points, on average
MUCH_MORE = 0.15  # the share of what codes explain that a broken line must miss
BEYOND_CHANCE = 1e-3


def hat_count(points: int) -> int:
    """More points show smaller misfits, and can pay for more bends."""
    return max(HATS, round(HATS * (points / 1000) ** (1 / 3)))


def hat_basis(values: np.ndarray, count: int) -> np.ndarray:
    """(points × hats), whose rows sum to 1. Together they make any broken line through about
    `count` knots, evenly spaced in rank. A covariate with few values gets a knot at each."""
    distinct = len(np.unique(values))
    return _hats(values, distinct if distinct < 2 * count - 1 else count)


def _hats(values: np.ndarray, count: int) -> np.ndarray:
    scores = normal_scores(values)  # straight in these, the long tails of a field fit better
    knots = np.unique(scores)
    if len(knots) > count:
        knots = np.unique(np.sort(scores)[np.linspace(0, len(scores) - 1, count).astype(np.intp)])
    return np.column_stack([np.interp(scores, knots, peak) for peak in np.eye(len(knots))])


def are_codes(values: np.ndarray, response: np.ndarray) -> bool:
    """Whether the values explain much more of `response` (points × columns) as labels."""
    levels, codes, sizes = np.unique(values, return_inverse=True, return_counts=True)
    if not 2 < len(levels) <= len(values) / FEWEST_FOR_A_CODE:
        return False
    centred = response.reshape(len(values), -1) - response.mean(axis=0)
    line = _hats(values, min(hat_count(len(values)), (len(levels) + 1) // 2))
    slopes = np.linalg.lstsq(line.T @ line, line.T @ centred, rcond=None)[0]
    as_number = float(((line @ slopes) ** 2).sum())
    as_codes = sum(float(np.bincount(codes, column) ** 2 @ (1 / sizes)) for column in centred.T)
    gain, left = as_codes - as_number, float((centred**2).sum()) - as_codes
    if gain <= MUCH_MORE * as_codes:
        return False
    # Columns may move together, so they count as one.
    spent, free = len(levels) - line.shape[1], len(values) - len(levels)
    ratio = gain / spent / max(left / free, 1e-300)
    return bool(
        require("scipy.special", tr("Covariates")).fdtrc(spent, free, ratio) < BEYOND_CHANCE
    )

"""Ranks of the extreme values alone, which is all that the envelope test nearly ever looks at."""

from __future__ import annotations

import numpy as np

from ..curves import Ties
from .ranking import HAS_VECTOR_SORT, rank_type

FEWEST_CURVES = 200  # below this, ranking them all is as quick
# How deep to rank: times the observed curve's depth, as a share of the curves, and a few more.
DEEPER, SHALLOWEST, SPARE = 1.3, 0.006, 5
GROUP = 8  # values whose largest stands for them all in the search for a threshold


def tail_ranks(curves: np.ndarray, defined: np.ndarray, ties: Ties, alternative: str) -> np.ndarray:
    """As `doubled_ranks`, for (sets × r × curves), but only out to some depth in each set.

    Every value nearer the middle than that gets the middle rank. So two curves whose sorted ranks
    differ here compare as they would in full, and only those that come out equal are in doubt.
    """
    sets, steps, count = curves.shape
    ranks = np.full(curves.shape, count + 1, dtype=rank_type(count))
    with np.errstate(over="ignore"):
        coarse = curves.astype(np.float32)
    depth = _depth_needed(coarse, defined, alternative)
    wanted = defined & (depth < 0.8 * count / GROUP)[:, None]
    signs = {"greater": [1], "less": [-1]}.get(alternative, [1, -1])
    tails = [_ranked_tail(curves, coarse, wanted, depth, ties, sign) for sign in signs]
    limit = np.min([limits.reshape(sets, steps).min(axis=1) for _, _, limits in tails], axis=0)
    for sign, (cells, depths, _) in zip(signs, tails):
        known = depths < limit[cells // (steps * count)]
        ranks.reshape(-1)[cells[known]] = count + 1 + sign * (count + 1 - depths[known])
    return ranks


def _depth_needed(coarse: np.ndarray, defined: np.ndarray, alternative: str) -> np.ndarray:
    """For each set: well past the observed curve's most extreme rank, and past the envelope's."""
    count = coarse.shape[2]
    above = (coarse > coarse[:, :, :1]).view(np.uint8).sum(axis=2, dtype=rank_type(count))
    below = count - 1 - above
    own = {"greater": above, "less": below}.get(alternative, np.minimum(above, below))
    least = np.where(defined, own, count).min(axis=1)
    return np.maximum(DEEPER * least, count * SHALLOWEST).astype(np.intp) + SPARE


def _ranked_tail(
    curves: np.ndarray,
    coarse: np.ndarray,
    wanted: np.ndarray,
    depth: np.ndarray,
    ties: Ties,
    sign: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One end's flat cells, their doubled depths, and the depth below which each row is sure."""
    count = curves.shape[2]
    taken = _beyond_threshold(coarse, wanted, depth, sign).reshape(-1, count)
    cells = np.flatnonzero(taken)
    rows, values = cells // count, sign * curves.reshape(-1)[cells]
    sizes = np.bincount(rows, minlength=len(taken))
    limits = np.where(wanted.ravel(), 2, count + 1)
    if not len(cells):
        return cells, cells, limits
    starts = np.cumsum(sizes) - sizes
    # One sort serves all rows: the row is the key's whole part, and the value its fraction.
    top, bottom = values.max(), values.min()
    order = np.argsort(
        rows + (top - values) / (2 * (top - bottom) or 1.0),
        kind=None if HAS_VECTOR_SORT else "stable",
    )
    cells, values = cells[order], values[order]
    falls, margin = -np.diff(values), ties.margin(values, rows)[1:]
    same_row = rows[1:] == rows[:-1]
    firsts = np.flatnonzero(np.append(True, ~same_row | (falls > margin)))
    lengths = np.diff(firsts, append=len(cells))
    before = firsts - starts[rows[firsts]]

    # A row's last tie may go on past the threshold.
    is_last = np.append(np.diff(rows[firsts]) > 0, True)
    limits[rows[firsts[is_last]]] = 2 * before[is_last] + lengths[is_last] + 1
    short = np.flatnonzero(wanted.ravel() & (sizes < np.repeat(depth, wanted.shape[1]) - 2))
    limits[short] = np.maximum(
        limits[short],
        _depth_of_the_next(sign * curves.reshape(-1, count)[short], taken[short], ties, short),
    )
    limits[rows[1:][same_row & (falls < -margin)]] = 0  # the key was too coarse
    return cells, np.repeat(2 * before + lengths + 1, lengths), np.minimum(limits, count + 1)


def _beyond_threshold(
    coarse: np.ndarray, wanted: np.ndarray, depth: np.ndarray, sign: int
) -> np.ndarray:
    """About `depth` values of each row. The k-th largest of its groups' maxima is near its own."""
    sets, _, count = coarse.shape
    extremes, further = coarse, np.maximum if sign > 0 else np.minimum
    while extremes.shape[2] > count // GROUP:
        half = extremes.shape[2] // 2
        extremes = further(extremes[:, :, :half], extremes[:, :, half : 2 * half])
    extremes.sort(axis=2)
    place = np.minimum(depth, extremes.shape[2] - 1)
    threshold = extremes[np.arange(sets), :, -1 - place if sign > 0 else place]
    threshold[~wanted] = sign * np.inf
    return coarse > threshold[:, :, None] if sign > 0 else coarse < threshold[:, :, None]


def _depth_of_the_next(
    values: np.ndarray, taken: np.ndarray, ties: Ties, rows: np.ndarray
) -> np.ndarray:
    """Where many values tie at the threshold, that tie's mean rank lies well beyond those taken."""
    following = np.where(taken, -np.inf, values).max(axis=1)
    margin = ties.margin(following, rows)
    is_apart = np.where(taken, values, np.inf).min(axis=1) - following > margin
    level_or_beyond = (values >= (following - margin)[:, None]).sum(axis=1)
    return is_apart * (taken.sum(axis=1) + level_or_beyond + 1)

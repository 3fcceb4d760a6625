"""Ranks of the extreme values alone, which is all that the envelope test nearly ever looks at."""

from __future__ import annotations

import numpy as np

from ..curves import ExactValues, Ties
from .ranking import rank_type

# How deep to rank: times the observed curve's depth, as a share of the curves, and a few more.
DEEPER, SHALLOWEST, SPARE = 1.3, 0.006, 5
DEEPEST = 0.05  # of the curves; at most 1 / GROUP
MOST_SETTLED = 0.1  # of the values in the tails; beyond that, starting again in 64 bits is quicker
GROUP = 8  # values whose largest stands for them all in the search for a threshold


def tail_ranks(
    curves: np.ndarray, defined: np.ndarray, ties: Ties, alternative: str, exact: ExactValues | None
) -> np.ndarray:
    """As `doubled_ranks`, for (sets × r × curves), but only out to some depth in each set.

    Every value nearer the middle than that gets the middle rank. So two curves whose sorted ranks
    differ here compare as they would in full, and only those that come out equal are in doubt.
    """
    sets, steps, count = curves.shape
    ranks = np.full(curves.shape, count + 1, dtype=rank_type(count))
    with np.errstate(over="ignore"):
        coarse = curves.astype(np.float32, copy=False)
    depth = _depth_needed(coarse, defined, alternative)
    wanted = defined & (depth < DEEPEST * count)[:, None]
    signs = {"greater": [1], "less": [-1]}.get(alternative, [1, -1])
    tails = [_ranked_tail(curves, coarse, wanted, depth, ties, sign, exact) for sign in signs]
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
    exact: ExactValues | None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One end's flat cells, their doubled depths, and the depth below which each row is sure."""
    count = curves.shape[2]
    taken = _beyond_threshold(coarse, wanted, depth, sign).reshape(-1, count)
    cells = np.flatnonzero(taken)
    rows, values = cells // count, np.multiply(sign, curves.reshape(-1)[cells], dtype=float)
    limits = np.where(wanted.ravel(), 2, count + 1)
    if len(cells):
        order = _falling_order(rows, values)
        cells, values = cells[order], values[order]
        if exact is not None:
            kept = _settle_near_ties(cells, values, rows, ties, sign, exact)
            cells, values, rows, ties = cells[kept], values[kept], rows[kept], exact.ties
    if not len(cells):
        return cells, cells, limits
    sizes = np.bincount(rows, minlength=len(taken))
    starts = np.cumsum(sizes) - sizes
    falls, margin = -np.diff(values), ties.margin(values, rows)[1:]
    same_row = rows[1:] == rows[:-1]
    firsts = np.flatnonzero(np.append(True, ~same_row | (falls > margin)))
    lengths = np.diff(firsts, append=len(cells))
    before = firsts - starts[rows[firsts]]

    # A row's last tie may go on past the threshold.
    is_last = np.append(np.diff(rows[firsts]) > 0, True)
    limits[rows[firsts[is_last]]] = 2 * before[is_last] + lengths[is_last] + 1
    if exact is None:
        short = np.flatnonzero(wanted.ravel() & (sizes < np.repeat(depth, wanted.shape[1]) - 2))
        limits[short] = np.maximum(
            limits[short],
            _depth_of_the_next(sign * curves.reshape(-1, count)[short], taken[short], ties, short),
        )
    limits[rows[1:][same_row & (falls < -margin)]] = 0  # the key was too coarse
    return cells, np.repeat(2 * before + lengths + 1, lengths), np.minimum(limits, count + 1)


def _falling_order(rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The order by row and then by falling value, from one sort of a combined key."""
    top, bottom = values.max(), values.min()
    keys = rows + (top - values) / (2 * (top - bottom) or 1.0)
    return np.argsort(keys, kind="stable")  # the quicker kind, since the rows are in order


def _settle_near_ties(
    cells: np.ndarray,
    values: np.ndarray,
    rows: np.ndarray,
    ties: Ties,
    sign: int,
    exact: ExactValues,
) -> np.ndarray:
    """Where 32 bits cannot tell sorted values apart, put in exact ones and sort those, in place.

    Returns which to keep: not a row's last run, as values past the threshold may belong among it.
    """
    new_row = np.append(True, rows[1:] != rows[:-1])
    starts_run = new_row | np.append(True, -np.diff(values) > ties.margin(values, rows)[1:])
    run = np.cumsum(starts_run) - 1
    kept = ~np.append(new_row[starts_run][1:], True)[run]
    close = np.flatnonzero(kept & ~(starts_run & np.append(starts_run[1:], True)))
    if len(close) > MOST_SETTLED * len(cells):
        return np.zeros_like(kept)
    settled = sign * exact.at(cells[close])
    order = np.lexsort((-settled, run[close]))
    cells[close], values[close] = cells[close][order], settled[order]
    return kept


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
    """The doubled mean rank of the values that tie just past the threshold, or 0."""
    following = np.where(taken, -np.inf, values).max(axis=1)
    margin = ties.margin(following, rows)
    is_apart = np.where(taken, values, np.inf).min(axis=1) - following > margin
    level_or_beyond = (values >= (following - margin)[:, None]).sum(axis=1)
    return is_apart * (taken.sum(axis=1) + level_or_beyond + 1)

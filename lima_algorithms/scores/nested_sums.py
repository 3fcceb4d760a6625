"""Every candidate's sum in every resample, each from the candidate that it holds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..support import require, tr
from .model import NestedBlock

SUMS_AT_ONCE = 300_000  # they stay in the processor's cache


def nested_sums(
    block: NestedBlock, wanted: np.ndarray, values: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """A few rows at a time: flat indices into (rows × sizes), and (those × resamples) of sums.

    `values` is (members × resamples). A candidate that repeats the one before is passed over.
    """
    if values.shape[1] == 1:  # the observed data alone, whose sums need no table
        return
    sparse = require("scipy.sparse", tr("Looking for patches"))
    stop = np.where(wanted, block.sizes, 0)
    start = np.zeros_like(stop)
    start[:, 1:] = np.maximum.accumulate(stop, axis=1)[:, :-1]
    is_new = stop > start
    # The deepest rows come first, so those that reach a level lead those of the level before.
    depth = is_new.sum(axis=1)
    by_depth = np.argsort(-depth, kind="stable")
    before = np.cumsum(depth[by_depth]) - depth[by_depth]
    position, level = np.nonzero(is_new[by_depth])
    rank = np.arange(len(position)) - before[position]
    chunk = (before * values.shape[1] // SUMS_AT_ONCE)[position]
    order = np.lexsort((position, rank, chunk))
    row, level, rank, chunk = by_depth[position[order]], level[order], rank[order], chunk[order]

    added = (stop - start)[row, level]
    ends = np.append(0, np.cumsum(added)).astype(np.int32)
    first = row * block.near.shape[1] + start[row, level] - ends[:-1]
    joining = block.near.take(np.repeat(first, added) + np.arange(ends[-1])).astype(np.int32)
    ones, index = np.ones(ends[-1], values.dtype), row * stop.shape[1] + level
    edges = [*np.flatnonzero(np.diff(chunk, prepend=-1)).tolist(), len(chunk)]
    for low, high in zip(edges, edges[1:]):
        entries = slice(ends[low], ends[high])
        rings = ones[entries], joining[entries], ends[low : high + 1] - ends[low]
        sums = sparse.csr_matrix(rings, shape=(high - low, len(values))) @ values
        counts, done = np.bincount(rank[low:high]).tolist(), 0
        for inner, outer in zip(counts, counts[1:]):
            sums[done + inner : done + inner + outer] += sums[done : done + outer]
            done += inner
        yield index[low:high], sums

"""Kernel-weighted sums over one block's pairs, for every shuffle."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..marks import Pair
from ..space import Smoothing, Surroundings
from ..support import multiply
from .neighbourhoods import total_weights

SCORES_PER_CHUNK = 120_000


@dataclass(frozen=True)
class PairSums:
    """Sums over ordered pairs. Those of the blocks add up to those of the pattern."""

    weight: np.ndarray  # (r,)
    paired: np.ndarray  # (r × curves): pair scores, the times folded in
    single: np.ndarray  # (series × r × curves): each series of `values` at one end of the pair

    def __add__(self, other: PairSums) -> PairSums:
        return PairSums(
            self.weight + other.weight, self.paired + other.paired, self.single + other.single
        )


@dataclass(frozen=True)
class PairTask:
    around: Surroundings
    smoothing: Smoothing
    table: np.ndarray  # (members × curves) labels
    paired_values: np.ndarray  # (times × labels)
    single_values: np.ndarray  # (series × labels)
    factors: np.ndarray  # (times,)
    pair: Pair | None

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Another process is sent only the marks that it needs."""
        table, paired, single = self.table, self.paired_values, self.single_values
        if paired.shape[1] > table.size:
            used, labels = np.unique(table, return_inverse=True)
            table = labels.reshape(table.shape).astype(np.int32)
            paired, single = paired[:, used], single[:, used]
        return PairTask, (
            self.around,
            self.smoothing,
            table,
            paired,
            single,
            self.factors,
            self.pair,
        )


def pair_sums(task: PairTask) -> PairSums:
    distances, focal = task.around.distances(), task.around.focal
    # A point's weight at r does not depend on the shuffle, so single marks need no pairs.
    weights = total_weights(distances, focal, task.smoothing).T
    single = np.array(
        [multiply(weights, series.take(task.table[focal])) for series in task.single_values]
    )

    paired = np.zeros(single.shape[1:])
    if task.pair is not None:
        first, second, distance = _pairs_by_distance(distances, focal)
        extra = None
        if task.smoothing.pairs is not None:
            extra = task.smoothing.pairs.both_ways(first, second, distance)
        size = max(64, SCORES_PER_CHUNK // task.table.shape[1])
        for values, factor in zip(task.paired_values, task.factors):
            resampled = values.take(task.table)
            for pairs, band, chunk_weights in _weighted_chunks(task.smoothing, distance, size):
                scores = task.pair(
                    resampled.take(first[pairs], 0), resampled.take(second[pairs], 0)
                )
                if extra is not None:
                    chunk_weights *= extra[pairs]
                paired[band] += multiply(2 * factor * chunk_weights, scores)
    return PairSums(weights.sum(axis=1), paired, single)


def _pairs_by_distance(
    distances: np.ndarray, focal: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The block's pairs and their distances, nearest first. A pair goes with its lower index."""
    later = np.arange(distances.shape[1]) > focal[:, None]
    row, second = np.nonzero(np.isfinite(distances) & later)
    distance = distances[row, second]
    order = np.argsort(distance)
    return focal[row[order]], second[order], distance[order]


def _weighted_chunks(
    smoothing: Smoothing, distance: np.ndarray, size: int
) -> Iterator[tuple[slice, slice, np.ndarray]]:
    """Chunks of pairs, each with the narrow band of r that it weighs on and its weights."""
    for start in range(0, len(distance), size):
        pairs = slice(start, start + size)
        band = smoothing.band(distance[start], distance[pairs][-1])
        yield pairs, band, smoothing.weights(distance[pairs], band)

"""A block's neighbours and kernel weights, in batches that fit the processor's cache."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..space import WITHIN, Smoothing, Surroundings

VALUES_PER_BATCH = 800_000  # points × distances × curves
WEIGHTS_PER_BATCH = 400_000  # points × distances × neighbours
BANDS = 3


@dataclass(frozen=True)
class SlotOrder:
    """Each stratum has a run of rows. The focal point takes the first in its own, and its
    neighbours take the next free ones in theirs, in a random order."""

    first_row: np.ndarray  # of each surrounding point's stratum
    turn: np.ndarray  # each surrounding point's place in that order

    def rows(self, focal: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
        """For (points × neighbours) that stand in the order of their strata and turns."""
        first, place = self.first_row[neighbours], np.arange(neighbours.shape[1])
        if not self.first_row.any():
            return np.broadcast_to(place + 1, first.shape)
        starts = np.where(np.diff(first, axis=1, prepend=-1) != 0, place, 0)
        before = place - np.maximum.accumulate(starts, axis=1)
        return first + before + (first == self.first_row[focal, None])


@dataclass(frozen=True)
class Batch:
    """Focal points with their neighbours, padded to one length with no weight."""

    focal: np.ndarray  # places in the surrounding points
    neighbours: np.ndarray  # (points × most neighbours), places in the surrounding points
    rows: np.ndarray  # like `neighbours`: where each finds its shuffled marks
    sizes: np.ndarray  # neighbours before the padding
    weights: np.ndarray  # (points × r × most neighbours); each row sums to 1, or 0 where undefined
    bands: list[tuple[slice, list[int], list[int]]]  # some r; each point's first and last + 1
    defined: np.ndarray  # (points × r)
    counts: np.ndarray  # neighbours within the largest distance

    def mean_of(self, values: np.ndarray) -> np.ndarray:
        """(points × r) weighted means of values shaped like `neighbours`."""
        return (self.weights @ values[:, :, None])[:, :, 0]


def batches(
    around: Surroundings,
    smoothing: Smoothing,
    curves: int,
    slot_order: SlotOrder | None,
    by_slot: bool,
) -> Iterator[Batch]:
    """The block in batches. Neighbours are nearest first, or `by_slot` and with no bands."""
    order = None if slot_order is None else np.lexsort((slot_order.turn, slot_order.first_row))
    neighbours, distances = neighbour_table(around.distances(), order)
    rows = neighbours if slot_order is None else slot_order.rows(around.focal, neighbours)
    if not by_slot:
        by_distance = np.argsort(distances, axis=1)
        neighbours, distances, rows = (
            np.take_along_axis(table, by_distance, axis=1)
            for table in (neighbours, distances, rows)
        )
    pairs = None
    if smoothing.pairs is not None:
        pairs = smoothing.pairs.of(around.focal[:, None], neighbours, distances)
    sizes = np.isfinite(distances).sum(axis=1)
    counts = (distances <= smoothing.max_distance * WITHIN).sum(axis=1)
    bands = [] if by_slot else _bands(distances, smoothing)

    # Points with like numbers of neighbours go together, so that little is padding.
    waiting = np.argsort(-sizes, kind="stable")
    while len(waiting):
        most = max(1, sizes[waiting[0]])
        size = min(VALUES_PER_BATCH // curves, WEIGHTS_PER_BATCH // most) // len(smoothing.r)
        points, waiting = waiting[: max(1, size)], waiting[max(1, size) :]
        weights = smoothing.weights(distances[points, :most])
        if pairs is not None:
            weights *= pairs[points, None, :most]
        total = weights @ np.ones(most)
        defined = total > 0
        weights *= (1 / np.where(defined, total, 1.0))[:, :, None]
        yield Batch(
            focal=around.focal[points],
            neighbours=neighbours[points, :most],
            rows=rows[points, :most],
            sizes=sizes[points],
            weights=weights,
            bands=[(r, first[points].tolist(), stop[points].tolist()) for r, first, stop in bands],
            defined=defined,
            counts=counts[points],
        )


def _bands(
    distances: np.ndarray, smoothing: Smoothing
) -> list[tuple[slice, np.ndarray, np.ndarray]]:
    """Bands of r, each with the range of every point's neighbours that has any weight there."""
    r, margin = smoothing.r, smoothing.half_width * WITHIN
    edges = np.unique(np.linspace(0, len(r), BANDS + 1).round().astype(int)).tolist()
    return [
        (
            slice(start, stop),
            (distances < r[start] - margin).sum(axis=1),
            (distances <= r[stop - 1] + margin).sum(axis=1),
        )
        for start, stop in zip(edges, edges[1:])
    ]


def total_weights(dense: np.ndarray, focal: np.ndarray, smoothing: Smoothing) -> np.ndarray:
    """(points × r): the weight of all of each point's pairs, in a sum over the whole pattern."""
    neighbours, distances = neighbour_table(dense)
    size = max(1, WEIGHTS_PER_BATCH // (distances.shape[1] * len(smoothing.r)))
    parts = [slice(start, start + size) for start in range(0, len(distances), size)]
    if smoothing.pairs is None:
        ones = np.ones(distances.shape[1])
        return np.concatenate([smoothing.weights(distances[part]) @ ones for part in parts])
    pairs = smoothing.pairs.both_ways(focal[:, None], neighbours, distances)[:, :, None]
    return np.concatenate([smoothing.weights(distances[part]) @ pairs[part] for part in parts])[
        ..., 0
    ]


def neighbour_table(
    dense: np.ndarray, order: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's finite columns, in this order, and their distances; padded with infinite ones."""
    order = np.arange(dense.shape[1]) if order is None else order
    dense = dense.take(order, axis=1)
    near = np.isfinite(dense)
    sizes = near.sum(axis=1)
    taken = np.arange(max(1, sizes.max())) < sizes[:, None]
    neighbours, distances = np.zeros(taken.shape, dtype=np.intp), np.full(taken.shape, np.inf)
    neighbours[taken] = np.broadcast_to(order, dense.shape)[near]
    distances[taken] = dense[near]
    return neighbours, distances

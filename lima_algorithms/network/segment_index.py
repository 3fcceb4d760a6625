"""Finds segments near places, and segments that cross."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..space import kd_tree
from ..support import SILENT, Distance, LimaError, Progress, tr
from .graph import Graph, edge_keys

# Far past these, a tolerance no longer closes gaps: it joins everything to everything.
MOST_CLOSE_PAIRS = 20_000_000
MOST_CLOSE_PER_VERTEX = 200
PAIRS_PER_CHUNK = 500_000
POINTS_PER_SEARCH = 10_000
SHELF_LIMITS = (1 / 8, 1 / 64, 1 / 512)  # of the longest piece


@dataclass(frozen=True)
class Places:
    """Places on a graph, each the nearest on its segment to some point."""

    segment: np.ndarray
    fraction: np.ndarray  # 0 at the segment's start, 1 at its end
    gap: np.ndarray  # from the point, on the chart

    def __getitem__(self, which: np.ndarray) -> Places:
        return Places(self.segment[which], self.fraction[which], self.gap[which])


def refuse_too_many_pairs(count: int, vertices: int, distance: float) -> None:
    limit = min(MOST_CLOSE_PAIRS, 100_000 + MOST_CLOSE_PER_VERTEX * vertices)
    if count > limit:
        raise LimaError(
            tr(
                "About {count:,} pairs of places on the network lie within {distance} of each "
                "other; the limit is {limit:,}. Lower `tolerance`, or the distance for near "
                "misses.",
                count=count,
                distance=Distance(distance),
                limit=limit,
            )
        )


@dataclass(frozen=True)
class _Shelf:
    """Pieces of segments, of like length, in a KD-tree of their midpoints."""

    tree: Any
    owner: np.ndarray  # the segment of each piece
    spread: float  # no place on a piece is further than this from its midpoint


class SegmentIndex:
    """Searches must allow for the longest piece, so short ones are shelved apart.

    Otherwise a few long country roads would make every footpath in a town a candidate.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.start, end = graph.nodes[graph.segments.T]
        self.vector = end - self.start
        length = np.linalg.norm(self.vector, axis=1)
        pieces = np.maximum(np.ceil(length / length.mean()), 1).astype(np.intp)
        owner = np.repeat(np.arange(len(length)), pieces)
        number = np.arange(len(owner)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
        middles = graph.place(owner, (number + 0.5) / pieces[owner])
        half = (length / pieces)[owner] / 2
        shelf = np.digitize(half / half.max(), SHELF_LIMITS)
        self.shelves = [
            _Shelf(kd_tree(middles[on]), owner[on], float(half[on].max()) + graph.rounding)
            for on in (shelf == index for index in np.unique(shelf))
        ]

    def nearest(self, points: np.ndarray, progress: Progress = SILENT) -> Places:
        """The nearest place to each point.

        Of equally near segments the winner is the one in the longer connected piece, then the
        longer segment, then the first in the input. None of these changes under rotation.
        """
        segment = np.empty(len(points), dtype=np.intp)
        unsure, wanted = np.arange(len(points)), 8
        while len(unsure):
            sure = np.zeros(len(points), dtype=bool)
            candidates = sum(min(wanted, len(shelf.owner)) for shelf in self.shelves)
            for chunk in np.array_split(unsure, len(unsure) * candidates // PAIRS_PER_CHUNK + 1):
                progress(1 - len(unsure) / len(points))
                if len(chunk):
                    segment[chunk], sure[chunk] = self._best_among(points[chunk], wanted)
            unsure, wanted = unsure[~sure[unsure]], wanted * 4
        return self._project(points, segment)

    def within(
        self, points: np.ndarray, distance: float, progress: Progress
    ) -> tuple[np.ndarray, Places]:
        """Every point and segment that lie this close: the point's index, and the place."""
        pairs, found = 0, []
        for start, tree, shelf in _searches(points, self.shelves, progress):
            pairs += tree.count_neighbors(shelf.tree, distance + shelf.spread)
            refuse_too_many_pairs(pairs, len(points), distance)
            point, segment = _close(start, tree, shelf, distance)
            near = self._project(points[point], segment).gap <= distance
            found.append(np.unique((point[near] << 32) | segment[near]))
        keys = np.sort(np.concatenate(found))
        return keys >> 32, self._project(points[keys >> 32], keys & 0xFFFFFFFF)

    def crossings(self, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of segments that meet without sharing a node, and the fraction along each."""
        found, shelves = [], len(self.shelves)
        for index, own in enumerate(self.shelves):
            order, part = own.tree.indices, progress.part(index / shelves, (index + 1) / shelves)
            for start, tree, shelf in _searches(own.tree.data[order], self.shelves[index:], part):
                piece, second = _close(start, tree, shelf, own.spread)
                pairs = np.column_stack([own.owner[order[piece]], second])
                pairs = pairs[pairs[:, 0] < second] if shelf is own else np.sort(pairs, axis=1)
                found.append(self._meeting(pairs))
        pairs, fractions = (np.concatenate(part) for part in zip(*found))
        distinct = np.unique(edge_keys(pairs), return_index=True)[1]
        return pairs[distinct], fractions[distinct]

    def _meeting(self, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        ends, other_ends = self.graph.segments[pairs.T]
        pairs = pairs[(ends[:, :, None] != other_ends[:, None, :]).all(axis=(1, 2))]

        first, second = self.vector[pairs.T]
        between = self.start[pairs[:, 1]] - self.start[pairs[:, 0]]
        turn = _cross(first, second)
        # Segments parallel to within rounding have no one crossing; their ends touch instead.
        longer = np.maximum(np.linalg.norm(first, axis=1), np.linalg.norm(second, axis=1))
        turn[np.abs(turn) <= self.graph.rounding * longer] = np.nan
        fractions = np.column_stack([_cross(between, second), _cross(between, first)])
        fractions /= turn[:, None]
        meet = (np.abs(np.nan_to_num(fractions, nan=-1.0) - 0.5) <= 0.5).all(axis=1)
        return pairs[meet], fractions[meet]

    def _best_among(self, points: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The winner among each point's nearest pieces, and whether no other could beat it."""
        graph = self.graph
        candidates, unseen = [], np.full(len(points), np.inf)  # the least gap to any other piece
        for shelf in self.shelves:
            ranks = np.arange(min(count, len(shelf.owner))) + 1
            distance, piece = shelf.tree.query(points, k=ranks)
            candidates.append(shelf.owner[piece])
            if count < len(shelf.owner):
                unseen = np.minimum(unseen, distance[:, -1] - shelf.spread)
        segment = np.hstack(candidates)
        gap = self._project(points[:, None], segment).gap
        limit = gap.min(axis=1) + graph.rounding
        tied = gap <= limit[:, None]
        piece_length = graph.component_lengths[graph.component[graph.segments[segment, 0]]]
        for length in (piece_length, graph.lengths[segment]):
            longest = np.where(tied, length, 0).max(axis=1, keepdims=True)
            tied &= length >= longest * (1 - 1e-9) - graph.rounding
        winner = np.where(tied, segment, len(graph.segments)).min(axis=1)
        return winner, unseen > limit

    def _project(self, points: np.ndarray, segment: np.ndarray) -> Places:
        offset, vector = points - self.start[segment], self.vector[segment]
        squared = np.maximum(_dot(vector, vector), 1e-300)
        fraction = np.clip(_dot(offset, vector), 0, squared) / squared
        miss = offset - fraction[..., None] * vector
        return Places(segment, fraction, np.sqrt(_dot(miss, miss)))


def _searches(
    points: np.ndarray, shelves: list[_Shelf], progress: Progress
) -> Iterator[tuple[int, Any, _Shelf]]:
    """A tree of a few of the points at a time, with the index of the first, for each shelf."""
    for start in range(0, len(points), POINTS_PER_SEARCH):
        tree = kd_tree(points[start : start + POINTS_PER_SEARCH])
        for shelf in shelves:
            progress(start / len(points))
            yield start, tree, shelf


def _close(start: int, tree: Any, shelf: _Shelf, distance: float) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a point and a segment that may be this close."""
    close = tree.sparse_distance_matrix(shelf.tree, distance + shelf.spread, output_type="ndarray")
    return close["i"].astype(np.int64) + start, shelf.owner[close["j"]]


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1]


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


@dataclass(frozen=True)
class Snaps:
    segment: np.ndarray
    fraction: np.ndarray
    coordinates: np.ndarray  # of the places on the network
    distance: np.ndarray  # from each point to its place
    component: np.ndarray


def snap(graph: Graph, coordinates: np.ndarray, progress: Progress = SILENT) -> Snaps:
    progress(0)
    surface = graph.surface
    places = SegmentIndex(graph).nearest(surface.to_chart(coordinates), progress)
    snapped = surface.from_chart(graph.place(places.segment, places.fraction))
    distance = surface.distance(surface.positions(coordinates), surface.positions(snapped))
    component = graph.component[graph.segments[places.segment, 0]]
    return Snaps(places.segment, places.fraction, snapped, distance, component)

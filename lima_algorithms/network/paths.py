"""Shortest paths between points that sit on a graph's nodes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..space import WITHIN, Space, Surroundings, enclosing_ball, kd_tree
from ..support import SILENT, Progress
from .graph import Graph, graph_routines, sparse_graph
from .reduction import bypass_minor_nodes

# SciPy returns a dense row for each source, and holds the GIL until it has filled them all.
MOST_CELLS_PER_SEARCH = 200_000
MOST_PATHS_KEPT = 20_000_000  # 12 bytes each


class Roads:
    """Weighted edges, from which the part around some places can be cut out."""

    def __init__(self, positions: np.ndarray, edges: np.ndarray, lengths: np.ndarray) -> None:
        self.positions = positions
        self.matrix = sparse_graph(len(positions), edges, lengths)
        self.tree = kd_tree(positions)

    def around(self, sources: np.ndarray, reach: float) -> tuple[np.ndarray, Any]:
        """The nodes that a path within reach could visit, sorted, and the edges among them."""
        ball = enclosing_ball(self.positions[sources], reach)
        nodes = np.sort(np.array(self.tree.query_ball_point(*ball), dtype=np.intp))
        return nodes, self.matrix[nodes][:, nodes]


def path_lengths(matrix: Any, sources: np.ndarray, targets: np.ndarray, reach: float) -> np.ndarray:
    """(sources × targets); infinite where there is no path within reach."""
    lengths = np.empty((len(sources), len(targets)))
    step = max(1, MOST_CELLS_PER_SEARCH // matrix.shape[0])
    for start in range(0, len(sources), step):
        chunk = slice(start, start + step)
        rows = graph_routines().dijkstra(matrix, indices=sources[chunk], limit=reach * WITHIN)
        lengths[chunk] = rows[:, targets]
    return lengths


class _KnownPaths:
    """Each point's search, kept for the study's next test: it can cost more than the test does."""

    def __init__(self) -> None:
        self.by_point: dict[int, tuple[float, np.ndarray, np.ndarray]] = {}
        self.room = MOST_PATHS_KEPT

    def recall(self, point: int, reach: float, members: np.ndarray, lengths: np.ndarray) -> bool:
        """Fill in the point's `lengths` to the members, if they are known that far."""
        known_reach, others, known = self.by_point.get(point, (-1.0, members, lengths))
        if known_reach >= reach:
            near = known <= reach * WITHIN
            lengths[np.searchsorted(members, others[near])] = known[near]
        return known_reach >= reach

    def keep(self, point: int, reach: float, members: np.ndarray, lengths: np.ndarray) -> None:
        if self.room > 0:
            near = np.flatnonzero(np.isfinite(lengths))
            self.by_point[point] = reach, members[near].astype(np.int32), lengths[near]
            self.room -= len(near)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process starts afresh."""
        return _KnownPaths, ()


@dataclass(frozen=True)
class _NetworkSurroundings(Surroundings):
    matrix: Any
    member_nodes: np.ndarray
    known: _KnownPaths

    def _measure(self) -> np.ndarray:
        lengths, points = (
            np.full((len(self.focal), len(self.members)), np.inf),
            self.members[self.focal].tolist(),
        )
        new = [
            row
            for row, point in enumerate(points)
            if not self.known.recall(point, self.reach, self.members, lengths[row])
        ]
        lengths[new] = path_lengths(
            self.matrix, self.member_nodes[self.focal[new]], self.member_nodes, self.reach
        )
        for row in new:
            self.known.keep(points[row], self.reach, self.members, lengths[row])
        return lengths


class NetworkSpace(Space):
    """Points with shortest-path distances between them."""

    def __init__(self, graph: Graph, point_nodes: np.ndarray, progress: Progress = SILENT) -> None:
        super().__init__(graph.surface, graph.positions[point_nodes])
        progress(0)
        self._known = _KnownPaths()
        self.graph, self.graph_nodes = graph, point_nodes  # before minor nodes are bypassed
        self.component = graph.component[point_nodes]
        needed = np.zeros(len(graph.nodes), dtype=bool)
        needed[point_nodes] = True
        edges, lengths = bypass_minor_nodes(graph.segments, graph.lengths, needed, progress)
        needed[edges.ravel()] = True
        renumbered = np.cumsum(needed) - 1
        self.point_nodes = renumbered[point_nodes]
        self.roads = Roads(graph.positions[needed], renumbered[edges], lengths)

    def reachable(self) -> np.ndarray:
        return np.bincount(self.component)[self.component] - 1

    def around(self, block: np.ndarray, reach: float) -> Surroundings:
        members, focal = self._members(block, reach)
        nodes, matrix = self.roads.around(self.point_nodes[block], reach)
        member_nodes = np.searchsorted(nodes, self.point_nodes[members])
        return _NetworkSurroundings(members, focal, reach, matrix, member_nodes, self._known)


def pair_lengths(graph: Graph, pairs: np.ndarray, reach: float, progress: Progress) -> np.ndarray:
    """The shortest path between each pair of nearby nodes; infinite beyond reach."""
    lengths = np.full(len(pairs), np.inf)
    linked = np.flatnonzero(np.equal(*graph.component[pairs.T]))
    if not len(linked):
        return lengths
    progress(0)
    roads = Roads(graph.positions, graph.segments, graph.lengths)
    progress(0)
    sources, source_of = np.unique(pairs[linked, 0], return_inverse=True)
    blocks = list(
        Space(graph.surface, graph.positions[sources]).blocks(np.arange(len(sources)), reach, 256)
    )
    block_of, row_of = np.empty_like(sources), np.empty_like(sources)
    for number, block in enumerate(blocks):
        block_of[block], row_of[block] = number, np.arange(len(block))
    by_block = np.argsort(block_of[source_of])
    groups = np.split(by_block, np.cumsum(np.bincount(block_of[source_of]))[:-1])
    for number, (block, group) in enumerate(zip(blocks, groups)):
        progress(number / len(blocks))
        nodes, matrix = roads.around(pairs[linked[group]].ravel(), reach)
        targets, column = np.unique(pairs[linked[group], 1], return_inverse=True)
        starts, ends = (
            np.searchsorted(nodes, sources[block]),
            np.searchsorted(nodes, np.asarray(targets)),
        )
        found = path_lengths(matrix, starts, ends, reach)
        lengths[linked[group]] = found[row_of[source_of[group]], column]
    return lengths

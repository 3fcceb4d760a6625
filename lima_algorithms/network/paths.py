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


@dataclass(frozen=True)
class _NetworkSurroundings(Surroundings):
    matrix: Any
    member_nodes: np.ndarray

    def _measure(self) -> np.ndarray:
        sources = self.member_nodes[self.focal]
        return path_lengths(self.matrix, sources, self.member_nodes, self.reach)


class NetworkSpace(Space):
    """Points with shortest-path distances between them."""

    def __init__(self, graph: Graph, point_nodes: np.ndarray, progress: Progress = SILENT) -> None:
        super().__init__(graph.surface, graph.positions[point_nodes])
        progress(0)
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
        return _NetworkSurroundings(members, focal, reach, matrix, member_nodes)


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

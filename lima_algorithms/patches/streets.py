"""The streets that lead from one point of a patch to the next."""

from __future__ import annotations

from types import ModuleType

import numpy as np

from ..network import Graph, sparse_rows
from ..support import require, tr


def streets_between(
    graph: Graph, nodes: np.ndarray, number: np.ndarray, reach: float
) -> tuple[np.ndarray, np.ndarray]:
    """Segments, and the patch of each. `nodes` and `number` have an entry for each point.

    They are the ways between members that come near no other point, and the shortest ways that
    make a patch one piece, whatever those pass.
    """
    patch = np.zeros(len(graph.nodes), dtype=np.intp)
    patch[nodes] = number
    among_all, among_members = (
        _Shares(graph, sources, patch, reach) for sources in (nodes, nodes[number > 0])
    )
    owner = among_all.owners(among_all.meetings)
    owner = np.where(owner > 0, owner, among_members.owners(among_members.shortest_tree()))
    segments = np.flatnonzero(owner)
    return segments, owner[segments]


class _Shares:
    """Every node goes to its nearest source. A way joins two sources whose shares meet."""

    def __init__(self, graph: Graph, sources: np.ndarray, patch: np.ndarray, reach: float) -> None:
        self.segments, (first, second) = graph.segments, graph.segments.T
        travel, self.previous, self.source = _routines().dijkstra(
            sparse_rows(graph.lengths, first, second, len(patch)),
            directed=False,
            indices=np.unique(sources),
            return_predecessors=True,
            limit=reach,
            min_only=True,
        )
        self.patch = np.where(np.isfinite(travel), patch[np.maximum(self.source, 0)], 0)
        lengths = travel[first] + graph.lengths + travel[second]
        meets = (self.patch[first] > 0) & (self.patch[first] == self.patch[second])
        meetings = np.flatnonzero(
            meets & (self.source[first] != self.source[second]) & (lengths <= reach)
        )
        self.meetings = meetings[np.argsort(lengths[meetings], kind="stable")]  # shortest first

    def shortest_tree(self) -> np.ndarray:
        """Those of the meetings that join the sources by the least length."""
        if not len(self.meetings):
            return self.meetings
        pairs = np.sort(self.source[self.segments[self.meetings]], axis=1)
        pairs, rank = np.unique(pairs, axis=0, return_index=True)
        matrix = sparse_rows(rank + 1.0, pairs[:, 0], pairs[:, 1], len(self.patch))
        return self.meetings[_routines().minimum_spanning_tree(matrix).data.astype(np.intp) - 1]

    def owners(self, meetings: np.ndarray) -> np.ndarray:
        """For each segment, its patch if it is on the way through one of these meetings, or 0."""
        previous, (first, second) = self.previous, self.segments.T
        passed, ends = np.zeros(len(self.patch), dtype=bool), self.segments[meetings].ravel()
        while len(ends):
            passed[ends] = True
            ends = previous[ends][previous[ends] >= 0]
            ends = ends[~passed[ends]]
        on_the_way = (passed[first] & (previous[first] == second)) | (
            passed[second] & (previous[second] == first)
        )
        on_the_way[meetings] = True
        return self.patch[first] * on_the_way


def _routines() -> ModuleType:
    return require("scipy.sparse.csgraph", tr("Drawing outlines"))

"""The streets that lead from one point of a patch to the next."""

from __future__ import annotations

import numpy as np

from ..network import Graph, sparse_rows
from ..support import require


def streets_between(
    graph: Graph, nodes: np.ndarray, number: np.ndarray, reach: float
) -> tuple[np.ndarray, np.ndarray]:
    """Segments, and the patch of each. `nodes` and `number` have an entry for each point.

    Every node goes to its nearest point. Where the shares of two members meet, the way between
    them passes no other point.
    """
    first, second = graph.segments.T
    matrix = sparse_rows(graph.lengths, first, second, len(graph.nodes))
    travel, previous, source = require("scipy.sparse.csgraph", "Drawing outlines").dijkstra(
        matrix,
        directed=False,
        indices=np.unique(nodes),
        return_predecessors=True,
        limit=reach,
        min_only=True,
    )
    patch = np.zeros(len(graph.nodes), dtype=np.intp)
    patch[nodes] = number
    patch = np.where(np.isfinite(travel), patch[np.maximum(source, 0)], 0)
    meeting = (patch[first] > 0) & (patch[first] == patch[second])
    meeting &= source[first] != source[second]
    meeting &= travel[first] + graph.lengths + travel[second] <= reach

    on_the_way, ends = np.zeros(len(patch), dtype=bool), graph.segments[meeting].ravel()
    while len(ends):
        on_the_way[ends] = True
        ends = previous[ends][previous[ends] >= 0]
        ends = ends[~on_the_way[ends]]
    leads_back = (on_the_way[first] & (previous[first] == second)) | (
        on_the_way[second] & (previous[second] == first)
    )
    segments = np.flatnonzero(meeting | leads_back)
    return segments, patch[first[segments]]

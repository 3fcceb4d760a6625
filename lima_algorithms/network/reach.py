"""The parts of a network that lie between two travel distances from a point."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .graph import Graph, graph_routines
from .paths import Roads


def stretches(
    graph: Graph, sources: np.ndarray, near: np.ndarray, far: np.ndarray
) -> Iterator[np.ndarray]:
    """For each source node and its range, (pieces × 2 × 2) coordinates of straight pieces."""
    roads = Roads(graph.positions, graph.segments, graph.lengths)
    for source, start, stop in zip(sources, near, far):
        nodes, matrix = roads.around(np.array([source]), stop)
        travel = graph_routines().dijkstra(
            matrix, indices=np.searchsorted(nodes, source), limit=stop
        )
        reached = np.isfinite(travel)
        yield _pieces(graph, roads, nodes[reached], travel[reached], start, stop)


def _pieces(
    graph: Graph, roads: Roads, nodes: np.ndarray, travel: np.ndarray, start: float, stop: float
) -> np.ndarray:
    """Walk out along every edge of every reached node, as far as that is the shortest way."""
    outgoing = roads.matrix[nodes].tocoo()
    origin, target, length = nodes[outgoing.row], outgoing.col, outgoing.data
    place = np.minimum(np.searchsorted(nodes, target), len(nodes) - 1)
    at_origin = travel[outgoing.row]
    at_target = np.where(nodes[place] == target, travel[place], np.inf)
    watershed = np.minimum((at_target + length - at_origin) / 2, length)
    along = np.column_stack(
        [np.maximum(start - at_origin, 0), np.minimum(stop - at_origin, watershed)]
    )
    keep = along[:, 1] - along[:, 0] > graph.rounding
    first, second = graph.nodes[origin[keep], None], graph.nodes[target[keep], None]
    chart = first + (along[keep] / length[keep, None])[..., None] * (second - first)
    return graph.surface.from_chart(chart.reshape(-1, 2)).reshape(-1, 2, 2)

"""Turns lines into a graph: decides where they join, and closes small gaps."""

from __future__ import annotations

import numpy as np

from ..space import kd_tree, surface_for
from ..support import SILENT, LimaError, Progress, tr, work
from .graph import Graph
from .paths import pair_lengths
from .segment_index import Places, SegmentIndex, refuse_too_many_pairs

JUNCTIONS = ("vertices", "crossings", "ends")

# Two places are already joined, and have no gap, if a path this many times the gap links them.
DETOUR = 3.0


def build_graph(
    lines: list[np.ndarray], junctions: str, tolerance: float, geographic: bool, progress: Progress
) -> Graph:
    steps = progress.steps(work.NETWORK)
    graph, ends = graph_of_lines(
        lines, geographic, share_interior=junctions != "ends", progress=steps["vertices"]
    )
    tolerance = max(tolerance, graph.rounding) * (1 + 1e-9)
    steps["crossings"](0)
    if junctions == "crossings":
        graph = _joined_at_crossings(graph, steps["crossings"])
    steps["ends"](0)
    close = _close_to_segments if junctions == "crossings" else _close_to_nodes
    # Ends go first: once a line's end is joined, the vertices before it have no gap left.
    graph = close(graph, ends, junctions == "ends", tolerance, steps["ends"])
    if junctions != "ends":
        others = np.setdiff1d(np.flatnonzero(graph.degree), ends, assume_unique=True)
        graph = close(graph, others, False, tolerance, steps["other gaps"])
    return graph


def graph_of_lines(
    lines: list[np.ndarray],
    geographic: bool,
    *,
    share_interior: bool,
    end_ids: np.ndarray | None = None,
    progress: Progress = SILENT,
) -> tuple[Graph, np.ndarray]:
    """The graph, and the nodes at lines' ends. Ends join by place, or by the (lines × 2) ids."""
    coordinates = np.concatenate(lines) if lines else np.empty((0, 2))
    if not np.isfinite(coordinates).all():
        raise LimaError(
            tr("The network has a vertex that is not a finite number. Repair that line.")
        )
    sizes = np.array([len(line) for line in lines], dtype=np.intp)
    last = np.cumsum(sizes) - 1
    end_vertices = np.column_stack([last - sizes + 1, last])
    line = np.repeat(np.arange(len(lines)), sizes)

    place = np.unique(coordinates[:, 0] + 1j * coordinates[:, 1], return_inverse=True)[1]
    follows = np.flatnonzero(line[1:] == line[:-1])
    moves = place[follows] != place[follows + 1]
    if not moves.any():
        raise LimaError(tr("The network has no line of any length. Give a layer with lines in it."))
    progress(0.3)
    identity = place
    if not share_interior:
        identity = _ends_only(place, follows[moves], end_vertices, end_ids)
        progress(0.6)
    first, node = np.unique(identity, return_index=True, return_inverse=True)[1:]

    surface = surface_for(coordinates, geographic)
    segments = np.column_stack([node[follows], node[follows + 1]])
    graph = Graph(surface, surface.to_chart(coordinates[first]), segments, line[follows]).tidied()
    ends = np.unique(node[end_vertices])
    return graph, ends[graph.degree[ends] > 0]


def _ends_only(
    place: np.ndarray, moves: np.ndarray, end_vertices: np.ndarray, end_ids: np.ndarray | None
) -> np.ndarray:
    """An identity for each vertex that only lines' ends, and repeats of a whole line, share."""
    starts_run = np.zeros(len(place), dtype=bool)  # a vertex typed twice is one vertex
    starts_run[moves + 1] = starts_run[end_vertices[:, 0]] = True
    run = np.cumsum(starts_run) - 1
    shared = place[end_vertices] if end_ids is None else end_ids
    run_identity = shared.max() + 1 + np.arange(run[-1] + 1)
    run_identity[run[end_vertices]] = shared

    # A two-way street is often stored twice. Left as two, its points would be split between them.
    run_place = place[starts_run]
    seen: dict[tuple, np.ndarray] = {}
    for (first, last), (start, end) in zip(run[end_vertices].tolist(), shared.tolist()):
        if last - first > 1:
            inner = np.arange(first + 1, last)
            forward = (start, *run_place[inner].tolist(), end)
            if forward[::-1] < forward:
                forward, inner = forward[::-1], inner[::-1]
            run_identity[inner] = seen.setdefault(forward, run_identity[inner])
    identity = run_identity[run]
    identity[end_vertices] = shared
    return identity


def _joined_at_crossings(graph: Graph, progress: Progress) -> Graph:
    pairs, fractions = SegmentIndex(graph).crossings(progress)
    graph, node = graph.cut(pairs.ravel(), fractions.ravel())
    return graph.joined(node.reshape(-1, 2))


def _close_to_nodes(
    graph: Graph, sources: np.ndarray, among_sources: bool, tolerance: float, progress: Progress
) -> Graph:
    if not len(sources):
        return graph
    targets = sources if among_sources else np.flatnonzero(graph.degree)
    source_tree, target_tree = kd_tree(graph.nodes[sources]), kd_tree(graph.nodes[targets])
    nearest_other = target_tree.query(graph.nodes[sources], 2, distance_upper_bound=tolerance)[0]
    if np.isinf(nearest_other[:, 1]).all():
        return graph
    refuse_too_many_pairs(
        source_tree.count_neighbors(target_tree, tolerance), len(sources), tolerance
    )
    close = source_tree.sparse_distance_matrix(target_tree, tolerance, output_type="ndarray")
    pairs = np.column_stack([sources[close["i"]], targets[close["j"]]])
    line_at = np.zeros(len(graph.nodes), dtype=np.intp)
    line_at[graph.segments] = graph.line[:, None]
    gaps = _real_gaps(graph, pairs, close["v"], line_at[pairs[:, 1]], progress)
    return graph.joined(pairs[gaps])


def _close_to_segments(
    graph: Graph, sources: np.ndarray, _: bool, tolerance: float, progress: Progress
) -> Graph:
    sources, places = gaps_to_segments(
        graph, sources[graph.degree[sources] > 0], tolerance, progress
    )
    graph, targets = graph.cut(places.segment, places.fraction)
    return graph.joined(np.column_stack([sources, targets]))


def gaps_to_segments(
    graph: Graph, sources: np.ndarray, distance: float, progress: Progress
) -> tuple[np.ndarray, Places]:
    """For these nodes, the nearest place on each line that is this close but not joined nearby."""
    if not len(sources):
        return sources, Places(sources, np.empty(0), np.empty(0))
    progress(0)
    steps = progress.steps(work.GAPS)
    which, places = SegmentIndex(graph).within(graph.nodes[sources], distance, steps["search"])
    progress(0.5)
    with_places, targets = graph.cut(places.segment, places.fraction)
    pairs = np.column_stack([sources[which], targets])
    gaps = _real_gaps(with_places, pairs, places.gap, graph.line[places.segment], steps["detours"])
    return pairs[gaps, 0], places[gaps]


def _real_gaps(
    graph: Graph, pairs: np.ndarray, gap: np.ndarray, target_line: np.ndarray, progress: Progress
) -> np.ndarray:
    """Indices of the pairs with no short path between them: the closest for each node and line."""
    apart = np.flatnonzero(pairs[:, 0] != pairs[:, 1])
    if not len(apart):
        return apart
    longest = DETOUR * gap[apart] + graph.rounding
    apart = apart[pair_lengths(graph, pairs[apart], longest.max(), progress) > longest]
    apart = apart[np.argsort(gap[apart], kind="stable")]
    keys = (pairs[apart, 0].astype(np.int64) << 32) | (target_line[apart] + 1)
    return apart[np.unique(keys, return_index=True)[1]]

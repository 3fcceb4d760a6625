"""Lines that lie on each other, made into one road."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..support import Progress
from .graph import Graph, connected_groups, edge_keys, sparse_rows
from .segment_index import POINTS_PER_SEARCH, SegmentIndex

# Vertices are rounded and reprojected, so a line on another may be this far from it: the lesser of
WIDEST_GAP = 0.05  # metres
GAP_IN_SEGMENTS = 1e-3
SHORTEST_OVERLAP = 10  # such gaps; lines that merely meet are close for a little way too


@dataclass(frozen=True)
class SingleLines:
    """A graph with one segment for each stretch of road, and the lines that run along each."""

    graph: Graph
    segment: np.ndarray  # an entry for each segment and line on it
    line: np.ndarray

    @classmethod
    def of(cls, graph: Graph, progress: Progress) -> SingleLines:
        drawn = np.vstack([np.column_stack([graph.segments, graph.line]), graph.repeats])
        kept, of_drawn = _distinct(drawn[:, :2])
        # Here `line` says which of the distinct segments a part came from.
        whole = Graph(graph.surface, graph.nodes, drawn[kept, :2], np.arange(len(kept)))
        parts = _with_shared_nodes(whole, progress)
        has_length = np.not_equal(*parts.segments.T)
        segments, origin = parts.segments[has_length], parts.line[has_length]
        first, of_part = _distinct(segments)
        is_line = drawn[:, 2] >= 0
        size = max(len(drawn), len(segments), drawn[:, 2].max() + 1)
        lines = _links(of_part, origin, size) @ _links(of_drawn[is_line], drawn[is_line, 2], size)
        single = Graph(graph.surface, parts.nodes, segments[first], drawn[kept[origin[first]], 2])
        return cls(single, *lines.nonzero())

    @property
    def shared_length(self) -> float:
        """Of the road that has more than one line."""
        lines = np.bincount(self.segment, minlength=len(self.graph.segments))
        return float(self.graph.lengths[lines > 1].sum())

    def totals(self, by_line: np.ndarray) -> np.ndarray:
        """For each segment, the sum over its lines; NaN if none has a value."""
        values, size = by_line[self.line], len(self.graph.segments)
        is_known = np.bincount(self.segment, np.isfinite(values), size) > 0
        return np.where(is_known, np.bincount(self.segment, np.nan_to_num(values), size), np.nan)


def _links(rows: np.ndarray, columns: np.ndarray, size: int) -> Any:
    return sparse_rows(np.ones(len(rows)), rows, columns, size)


def _distinct(segments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first of each set of equal segments, in their order, and which of those each one is."""
    first, which = np.unique(edge_keys(segments), return_index=True, return_inverse=True)[1:]
    return np.sort(first), np.argsort(np.argsort(first))[which]


def _with_shared_nodes(graph: Graph, progress: Progress) -> Graph:
    """Where two segments run together, each gets the other's nodes. A crossing is left alone."""
    gap = max(min(WIDEST_GAP, GAP_IN_SEGMENTS * np.median(graph.lengths)), graph.rounding)
    own, node, other, fraction = _contacts(graph, float(gap), progress)
    pair = np.unique(edge_keys(np.column_stack([own, other])), return_inverse=True)[1]
    first = node[np.unique(pair, return_index=True)[1]]
    span = np.linalg.norm(graph.nodes[node] - graph.nodes[first[pair]], axis=1)
    runs_along = np.isin(pair, pair[span > SHORTEST_OVERLAP * gap])
    if not runs_along.any():
        return graph
    parts, twin = graph.cut(other[runs_along], fraction[runs_along])
    group = connected_groups(len(parts.nodes), np.column_stack([node[runs_along], twin]))
    representative = np.unique(group, return_index=True)[1][group]
    return Graph(graph.surface, parts.nodes, representative[parts.segments], parts.line)


def _contacts(graph: Graph, gap: float, progress: Progress) -> list[np.ndarray]:
    """Each segment whose end is on another: itself, that node, the other, and how far along."""
    index, ends, found = SegmentIndex(graph), graph.segments.ravel(), []
    for start in range(0, len(ends), POINTS_PER_SEARCH):
        progress(start / len(ends))
        some = ends[start : start + POINTS_PER_SEARCH]
        end, places = index.within(graph.nodes[some], gap, progress.paused)
        own = (start + end) // 2
        columns = own, some[end], places.segment, places.fraction
        found.append([column[own != places.segment] for column in columns])
    return [np.concatenate(column) for column in zip(*found)]

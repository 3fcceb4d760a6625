"""Nodes joined by straight segments, and the edits that building a network needs."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..space import Surface
from ..support import require, tr

CONNECTOR = -1  # the `line` of a segment that was added to close a gap


def sparse_rows(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, size: int) -> Any:
    """A square SciPy array; before SciPy 1.8, a matrix."""
    sparse = require("scipy.sparse", tr("Measuring between points"))
    kind = getattr(sparse, "csr_array", None) or sparse.csr_matrix
    return kind((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=(size, size))


def sparse_graph(size: int, edges: np.ndarray, lengths: np.ndarray) -> Any:
    """A symmetric SciPy matrix. The edges must be distinct, or their lengths would be summed."""
    rows, columns = np.vstack([edges, edges[:, ::-1]]).T
    return sparse_rows(np.tile(lengths, 2), rows, columns, size)


def graph_routines() -> Any:
    return require("scipy.sparse.csgraph", tr("Measuring along a network"))


def connected_groups(size: int, edges: np.ndarray) -> np.ndarray:
    matrix = sparse_graph(size, edges, np.ones(len(edges)))
    return graph_routines().connected_components(matrix, directed=False)[1].astype(np.intp)


def edge_keys(edges: np.ndarray) -> np.ndarray:
    """One integer for each edge, the same in both directions."""
    first, second = edges.T.astype(np.int64)
    return (np.minimum(first, second) << 32) | np.maximum(first, second)


@dataclass(frozen=True)
class Graph:
    surface: Surface
    nodes: np.ndarray  # (n, 2) on the surface's chart
    segments: np.ndarray  # (m, 2) indices of nodes
    line: np.ndarray  # (m,) the input line that each segment came from
    # (k, 3) the nodes and the line of each segment that was dropped because it repeats another
    repeats: np.ndarray = field(default_factory=lambda: np.empty((0, 3), dtype=np.intp))

    @cached_property
    def positions(self) -> np.ndarray:
        return self.surface.positions(self.surface.from_chart(self.nodes))

    @cached_property
    def lengths(self) -> np.ndarray:
        start, end = self.positions[self.segments.T]
        # SciPy takes a length of 0 to mean "no edge".
        return np.maximum(self.surface.distance(start, end), 1e-300)

    @cached_property
    def rounding(self) -> float:
        return self.surface.rounding(self.nodes)

    @cached_property
    def degree(self) -> np.ndarray:
        return np.bincount(self.segments.ravel(), minlength=len(self.nodes))

    @cached_property
    def component(self) -> np.ndarray:
        """The piece that each node is in, numbered from 0, longest first."""
        group = connected_groups(len(self.nodes), self.segments)
        length = np.bincount(group[self.segments[:, 0]], self.lengths, group.max() + 1)
        return np.argsort(np.argsort(-length, kind="stable"))[group]

    @cached_property
    def component_lengths(self) -> np.ndarray:
        return np.bincount(self.component[self.segments[:, 0]], self.lengths)

    def place(self, segment: np.ndarray, fraction: np.ndarray) -> np.ndarray:
        """Chart coordinates of places along segments."""
        start, end = self.nodes[self.segments[segment].T]
        return start + fraction[:, None] * (end - start)

    def cut(self, segment: np.ndarray, fraction: np.ndarray) -> tuple[Graph, np.ndarray]:
        """Split segments at these places; also return each place's node. Nodes keep their index."""
        slack = self.rounding / np.maximum(self.lengths[segment], self.rounding)
        at_end = fraction >= 1 - slack
        node = self.segments[segment, at_end.astype(int)]
        inner = np.flatnonzero(~at_end & (fraction > slack))
        inner = inner[np.lexsort((fraction[inner], segment[inner]))]
        is_new = np.ones(len(inner), dtype=bool)
        is_new[1:] = (np.diff(segment[inner]) > 0) | (np.diff(fraction[inner]) > slack[inner][1:])
        node[inner] = len(self.nodes) + np.cumsum(is_new) - 1
        new = inner[is_new]

        # Each new node ends one piece of its segment and starts the next.
        starts = np.insert(self.segments[:, 0], segment[new] + 1, node[new])
        ends = np.insert(self.segments[:, 1], segment[new], node[new])
        line = np.insert(self.line, segment[new], self.line[segment[new]])
        nodes = np.vstack([self.nodes, self.place(segment[new], fraction[new])])
        return replace(self, nodes=nodes, segments=np.column_stack([starts, ends]), line=line), node

    def joined(self, pairs: np.ndarray) -> Graph:
        """Link pairs of nodes: make them one where they coincide, else add a straight connector.

        Nothing moves, so a generous tolerance cannot distort or collapse the lines.
        """
        first, second = self.nodes[pairs.T]
        coincide = np.linalg.norm(first - second, axis=1) <= 4 * self.rounding
        group = connected_groups(len(self.nodes), pairs[coincide])
        representative = np.unique(group, return_index=True)[1][group]
        segments = representative[np.vstack([self.segments, pairs[~coincide]])]
        line = np.concatenate([self.line, np.full((~coincide).sum(), CONNECTOR)])
        repeats = np.column_stack([representative[self.repeats[:, :2]], self.repeats[:, 2]])
        return replace(self, segments=segments, line=line, repeats=repeats).tidied()

    def tidied(self) -> Graph:
        """Without segments of no length, and without repeats."""
        is_first = np.zeros(len(self.segments), dtype=bool)
        is_first[np.unique(edge_keys(self.segments), return_index=True)[1]] = True
        dropped = np.column_stack([self.segments[~is_first], self.line[~is_first]])
        repeats = np.vstack([self.repeats, dropped])
        keep = is_first & np.not_equal(*self.segments.T)
        return replace(
            self,
            segments=self.segments[keep],
            line=self.line[keep],
            repeats=repeats[repeats[:, 0] != repeats[:, 1]],
        )

"""A network as links, each from a junction or dead end to the next, laid end to end on a ruler."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..network import Graph


@dataclass(frozen=True)
class Links:
    graph: Graph
    segment: np.ndarray  # the graph's segments, in the order of the walk
    backwards: np.ndarray  # whether each of those is walked from its end
    first: np.ndarray  # (links + 1) where each link begins in that order

    @classmethod
    def of(cls, graph: Graph) -> Links:
        # Segment s has the two ends 2s and 2s + 1. At a bend, two ends face each other.
        node = graph.segments.ravel()
        at_bend = np.flatnonzero(graph.degree[node] == 2)
        pairs = at_bend[np.argsort(node[at_bend], kind="stable")].reshape(-1, 2)
        facing = np.full(len(node), -1)
        facing[pairs] = pairs[:, ::-1]

        onward, seen = facing.tolist(), [False] * len(graph.segments)
        walk: list[int] = []
        first = []
        # A ring with no junction is left for last, and starts at its first vertex.
        for end in [*np.flatnonzero(facing < 0).tolist(), *range(0, len(node), 2)]:
            if not seen[end // 2]:
                first.append(len(walk))
            while end >= 0 and not seen[end // 2]:
                seen[end // 2] = True
                walk.append(end)
                end = onward[end ^ 1]
        entered = np.array(walk)
        return cls(graph, entered // 2, entered % 2 == 1, np.array([*first, len(walk)]))

    @cached_property
    def ruler(self) -> np.ndarray:
        """(segments + 1) how far the walk has come at the start of each segment."""
        return np.concatenate([[0], np.cumsum(self.graph.lengths[self.segment])])

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.add.reduceat(self.graph.lengths[self.segment], self.first[:-1])

    @cached_property
    def entry(self) -> np.ndarray:
        """The node by which each segment of the walk is entered."""
        return self.graph.segments[self.segment, self.backwards.astype(int)]

    @cached_property
    def ends(self) -> np.ndarray:
        """(links × 2) nodes."""
        last = self.first[1:] - 1
        exits = self.graph.segments[self.segment[last], 1 - self.backwards[last]]
        return np.column_stack([self.entry[self.first[:-1]], exits])

    def locate(self, segment: np.ndarray, fraction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The link of each place on the graph, and how far along it the place is."""
        step = np.argsort(self.segment)[segment]
        link = np.searchsorted(self.first, step, "right") - 1
        within = (
            np.where(self.backwards[step], 1 - fraction, fraction) * self.graph.lengths[segment]
        )
        return link, self.ruler[step] - self.ruler[self.first[link]] + within

    def place(self, link: np.ndarray, along: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The reverse: coordinates, and the step of the walk that they are on."""
        mark = self.ruler[self.first[link]] + along
        step = np.searchsorted(self.ruler, mark, "right") - 1
        step = np.clip(step, self.first[link], self.first[link + 1] - 1)
        length = self.graph.lengths[self.segment[step]]
        fraction = np.clip(mark - self.ruler[step], 0, length) / length
        fraction = np.where(self.backwards[step], 1 - fraction, fraction)
        return self.graph.surface.from_chart(self.graph.place(self.segment[step], fraction)), step

    def total(self, by_segment: np.ndarray, link: np.ndarray, along: np.ndarray) -> np.ndarray:
        """The sum of a value per unit of length over (k, 2) stretches of these links."""
        so_far = np.cumsum((by_segment * self.graph.lengths)[self.segment])
        marks = self.ruler[self.first[link], None] + along
        return np.diff(np.interp(marks, self.ruler, np.concatenate([[0], so_far])))[:, 0]

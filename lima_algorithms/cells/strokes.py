"""Pieces of street chained into strokes, each of which one could drive without turning off."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

from .links import Links

HEADING_OVER = 40.0  # metres
MOST_BEND, MOST_BEND_IN_ONE_NAME = 35.0, 75.0  # degrees


@dataclass(frozen=True)
class CutStreets:
    """Links cut into pieces, in the order of the links and along each."""

    links: Links
    link: np.ndarray
    along: np.ndarray  # (pieces × 2) where each starts and stops on its link
    cell: np.ndarray
    largest: np.ndarray  # each cell's largest piece
    by_length: bool  # the cells' population is their length, with no traffic
    draw: Callable[[], list[np.ndarray]]

    @cached_property
    def lines(self) -> list[np.ndarray]:
        return self.draw()

    @cached_property
    def lengths(self) -> np.ndarray:
        return (self.links.lengths / np.bincount(self.link))[self.link]

    @cached_property
    def line(self) -> np.ndarray:
        """Of the network, at the middle of each piece; -1 in a gap."""
        step = self.links.place(self.link, self.along.mean(axis=1))[1]
        return self.links.graph.line[self.links.segment[step]]

    @cached_property
    def outermost(self) -> np.ndarray:
        """(links × 2) the pieces at the links' ends."""
        stops = np.cumsum(np.bincount(self.link))
        return np.column_stack([np.append(0, stops[:-1]), stops - 1])

    def on_chart(self, link: np.ndarray, along: np.ndarray) -> np.ndarray:
        return self.links.graph.surface.to_chart(self.links.place(link, along)[0])


@dataclass(frozen=True)
class Strokes:
    """All pieces, stroke after stroke, in the order in which one passes them."""

    piece: np.ndarray
    backwards: np.ndarray  # whether each of those is passed against its link
    stroke: np.ndarray

    @classmethod
    def of(cls, streets: CutStreets, name: np.ndarray) -> Strokes:
        """`name` numbers each piece's name; 0 is none."""
        onward, outermost = _paired_ends(streets, name), streets.outermost.tolist()
        seen, rows = [False] * len(outermost), list[tuple[int, int, int]]()
        # Link k has the ends 2k and 2k + 1. Rings have no loose end, and are left for last.
        loose = [end for end, other in enumerate(onward) if other < 0]
        for stroke, end in enumerate([*loose, *range(0, len(onward), 2)]):
            while end >= 0 and not seen[end // 2]:
                seen[end // 2] = True
                first, last = outermost[end // 2]
                pieces = range(last, first - 1, -1) if end % 2 else range(first, last + 1)
                rows += [(piece, end % 2, stroke) for piece in pieces]
                end = onward[end ^ 1]
        piece, backwards, number = np.array(rows).T
        return cls(piece, backwards == 1, np.unique(number, return_inverse=True)[1])


def unit_vectors(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)


def _paired_ends(streets: CutStreets, name: np.ndarray) -> list[int]:
    """Where each link's end leads on to, or -1: the same name first, then the straightest."""
    links = streets.links
    node, link = links.ends.ravel(), np.repeat(np.arange(len(links.lengths)), 2)
    reach = np.minimum(HEADING_OVER, links.lengths / 2)
    inner = streets.on_chart(link, np.column_stack([reach, links.lengths - reach]).ravel())
    heading, name = unit_vectors(inner - links.graph.nodes[node]), name[streets.outermost.ravel()]
    order = np.argsort(node, kind="stable")
    pairs = np.vstack(
        [
            np.column_stack([order[:-gap], order[gap:]])
            for gap in range(1, np.bincount(node).max() + 1)
        ]
    )
    first, second = pairs[node[pairs[:, 0]] == node[pairs[:, 1]]].T
    bend = np.degrees(np.arccos(np.clip(-(heading[first] * heading[second]).sum(axis=1), -1, 1)))
    is_same = (name[first] == name[second]) & (name[first] > 0)
    allowed = bend <= np.where(is_same, MOST_BEND_IN_ONE_NAME, MOST_BEND)
    best = np.lexsort((bend.round(4), ~is_same))
    onward = [-1] * len(node)
    for one, other in np.column_stack([first, second])[best[allowed[best]]].tolist():
        if onward[one] < 0 and onward[other] < 0:
            onward[one], onward[other] = other, one
    return onward

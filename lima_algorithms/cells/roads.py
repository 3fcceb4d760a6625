"""Strokes as rows of steps. A step is a block, or a piece of a long one, on all its carriageways.

A block's pieces share its risk, so they would make false corridors if they were shuffled apart.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .carriageways import carriageways
from .strokes import CutStreets, Strokes

LONGEST_BLOCK, MOST_PIECES_IN_A_BLOCK = 300.0, 10  # metres
NAMED_SHARE = 0.15  # of a run's length, for a name to be among its names
AT, NEAR = 25.0, 250.0  # metres from a run's end to a side street


@dataclass(frozen=True)
class End:
    """The side street nearest to the end of a run; "" if none has a name."""

    name: str = ""
    is_at: bool = False


@dataclass(frozen=True)
class Roads:
    streets: CutStreets
    names: np.ndarray  # sorted, so that the first is ""
    name: np.ndarray  # of each piece, among those
    beside: np.ndarray  # for each piece, the position that it has, or that it runs beside
    carriageways: np.ndarray  # at each piece
    # By position, road after road, along the longest carriageway:
    piece: np.ndarray
    backwards: np.ndarray
    road: np.ndarray
    steps: np.ndarray  # (steps × 2) the first and the last position of each

    @classmethod
    def of(
        cls,
        streets: CutStreets,
        names: Sequence[str] | None,
        tested: np.ndarray,
        longest_step: float = np.inf,
    ) -> Roads:
        """`names` are by line of the network. A road stops at a cell that is not `tested`."""
        names_, name = np.unique(["", *(names if names is not None else ())], return_inverse=True)
        name = np.append(name[1:], 0)[streets.line] if len(name) > 1 else 0 * streets.line
        strokes, count = Strokes.of(streets, name), len(name)
        host, ways = carriageways(streets, strokes.stroke[np.argsort(strokes.piece)], name)
        is_largest = np.isin(np.arange(count), streets.largest)
        is_kept = ((host == np.arange(count)) & (tested[streets.cell] | ~is_largest))[strokes.piece]
        road = (strokes.stroke + np.cumsum(~is_kept))[is_kept]
        piece, position = strokes.piece[is_kept], np.full(count, -1)
        position[piece] = np.arange(len(piece))
        is_whole = streets.links.lengths <= min(LONGEST_BLOCK, longest_step)
        is_whole &= np.bincount(streets.link) <= MOST_PIECES_IN_A_BLOCK
        own = np.flatnonzero(is_largest[piece])
        link = streets.link[piece[own]]
        is_first = (np.diff(link, prepend=-1) != 0) | (np.diff(road[own], prepend=-1) != 0)
        is_first |= ~is_whole[link]
        steps = np.column_stack([own[is_first], own[np.roll(is_first, -1)]])
        backwards = strokes.backwards[is_kept]
        return cls(streets, names_, name, position[host], ways, piece, backwards, road, steps)

    @cached_property
    def ruler(self) -> np.ndarray:
        """(positions + 1) how far the roads have come at the start of each."""
        return np.append(0, np.cumsum(self.streets.lengths[self.piece]))

    @cached_property
    def step_of_piece(self) -> np.ndarray:
        """A sliver goes with the step before it. -1 if it has none."""
        step = np.searchsorted(self.steps[:, 0], self.beside, "right") - 1
        road = np.append(self.road[self.steps[:, 0]], -1)[step]
        return np.where(road == np.append(self.road, -2)[self.beside], step, -1)

    @property
    def step_of_cell(self) -> np.ndarray:
        return self.step_of_piece[self.streets.largest]

    @property
    def share(self) -> np.ndarray:
        """Of each cell's population. Carriageways share one length of road; traffic adds up."""
        ways = self.carriageways[self.streets.largest]
        return 1 / ways if self.streets.by_length else np.ones(len(ways))

    def length(self, first: np.ndarray | int, last: np.ndarray | int) -> np.ndarray:
        """Of the runs from and to these steps."""
        return self.ruler[self.steps[last, 1] + 1] - self.ruler[self.steps[first, 0]]

    def pieces(self, first: int, last: int) -> np.ndarray:
        """Of a run, on every carriageway."""
        inside = np.flatnonzero((self.step_of_piece >= first) & (self.step_of_piece <= last))
        position = self.beside[inside]
        return inside[(position <= self.steps[last, 1]) | (self.piece[position] != inside)]

    def names_of(self, first: int, last: int) -> list[str]:
        """Longest first."""
        pieces = self.pieces(first, last)
        lengths = np.bincount(self.name[pieces], self.streets.lengths[pieces])
        numbers = np.flatnonzero(lengths >= min(NAMED_SHARE * lengths.sum(), lengths.max()))
        longest = numbers[np.argsort(-lengths[numbers], kind="stable")]
        return [str(self.names[number]) for number in longest if number]

    def ends_of(self, first: int, last: int) -> tuple[End, End]:
        start, stop = self.steps[first, 0], self.steps[last, 1] + 1
        own = np.append(0, np.searchsorted(self.names, self.names_of(first, last)))
        position, mark, name = self._side_streets
        fits = (self.road[position] == self.road[start]) & ~np.isin(name, own)
        if not fits.any():
            return End(), End()

        def nearest(at: float) -> End:
            away = np.abs(mark[fits] - at)
            found = str(self.names[name[fits][away.argmin()]])
            return End(found, bool(away.min() <= AT)) if away.min() <= NEAR else End()

        return nearest(self.ruler[start]), nearest(self.ruler[stop])

    @cached_property
    def _side_streets(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each piece that meets a road at a junction: the position, the ruler, and its name."""
        outermost, nodes = self.streets.outermost.ravel(), self.streets.links.ends.ravel()
        at_node: dict[int, set[int]] = {}
        for node, name in zip(nodes.tolist(), self.name[outermost].tolist()):
            at_node.setdefault(node, set()).add(name)
        rows = [
            (position, position + ((end % 2) ^ int(self.backwards[position])), name)
            for end, position in enumerate(self.beside[outermost].tolist())
            if position >= 0 and self.piece[position] == outermost[end]
            for name in sorted(at_node[nodes[end]])
        ]
        positions, edges, names = np.array(rows, dtype=np.intp).reshape(-1, 3).T
        return positions, self.ruler[edges], names

"""Who is within reach of these points, and how far? The straight-line answer and its interface."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..support import require, tr
from .surfaces import Surface

# A distance that equals a limit counts as within it, however the coordinates were rounded.
WITHIN = 1 + 1e-9
MOST_PAIRS_PER_BLOCK = 1_000_000


def kd_tree(positions: np.ndarray) -> Any:
    return require("scipy.spatial", tr("Finding neighbours")).cKDTree(
        positions, balanced_tree=False
    )


def enclosing_ball(positions: np.ndarray, margin: float) -> tuple[np.ndarray, float]:
    centre = (positions.min(axis=0) + positions.max(axis=0)) / 2
    radius = float(np.linalg.norm(positions - centre, axis=1).max())
    return centre, (radius + margin) * WITHIN**2 + 1e-14 * float(np.abs(centre).max())


@dataclass(frozen=True)
class Surroundings:
    """All that is needed to measure from a block of points to those that may be near them."""

    members: np.ndarray  # indices of the block's points and of every possible neighbour
    focal: np.ndarray  # where the block's points stand in `members`
    reach: float

    def distances(self) -> np.ndarray:
        """(focal × members). Infinite beyond reach, and from a point to itself."""
        distances = self._measure()
        np.putmask(distances, distances > self.reach * WITHIN, np.inf)
        distances[np.arange(len(self.focal)), self.focal] = np.inf
        return distances

    def _measure(self) -> np.ndarray:
        raise NotImplementedError


@dataclass(frozen=True)
class _StraightSurroundings(Surroundings):
    surface: Surface
    positions: np.ndarray

    def _measure(self) -> np.ndarray:
        return self.surface.distance(self.positions[self.focal, None], self.positions)


class Space:
    """Points with straight-line distances between them."""

    def __init__(self, surface: Surface, positions: np.ndarray) -> None:
        self.surface = surface
        self.positions = positions
        self.tree = kd_tree(positions)

    def reachable(self) -> np.ndarray:
        """For each point, how many others it has a path to."""
        return np.full(len(self.positions), len(self.positions) - 1)

    def most_neighbours(self, focal: np.ndarray, reach: float) -> np.ndarray:
        """An upper bound on each point's neighbours: no path is shorter than the straight line."""
        radius = reach * WITHIN**2
        return self.tree.query_ball_point(self.positions[focal], radius, return_length=True) - 1

    def blocks(
        self,
        focal: np.ndarray,
        reach: float,
        size: int,
        most_around: Callable[[np.ndarray], float] = lambda group: np.inf,
    ) -> Iterator[np.ndarray]:
        """Halve the points until each group is small and has few enough points around it."""
        groups = [focal] if len(focal) else []
        while groups:
            group = groups.pop()
            positions = self.positions[group]
            if len(group) == 1 or (
                len(group) <= size
                and self._count_around(positions, reach)
                <= min(MOST_PAIRS_PER_BLOCK / len(group), most_around(group))
            ):
                yield group
                continue
            widest = np.argmax(np.ptp(positions, axis=0))
            order = np.argpartition(positions[:, widest], len(group) // 2)
            groups += [group[order[len(group) // 2 :]], group[order[: len(group) // 2]]]

    def around(self, block: np.ndarray, reach: float) -> Surroundings:
        members, focal = self._members(block, reach)
        return _StraightSurroundings(members, focal, reach, self.surface, self.positions[members])

    def _count_around(self, positions: np.ndarray, reach: float) -> int:
        return self.tree.query_ball_point(*enclosing_ball(positions, reach), return_length=True)

    def _members(self, block: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
        ball = enclosing_ball(self.positions[block], reach)
        members = np.sort(np.array(self.tree.query_ball_point(*ball), dtype=np.intp))
        return members, np.searchsorted(members, block)

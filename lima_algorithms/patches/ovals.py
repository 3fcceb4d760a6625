"""Ovals: the nearest sites on a map that is squeezed along one bearing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..design import Layout
from ..scores import Sizes
from ..space import WITHIN, Space, Surroundings, kd_tree, surface_for
from ..support import Progress
from .families import Block, Family, Ordered

BEARINGS, ASPECT = 8, 4
SMALLEST, GROWTH = 4, 1.35
EVERY_CENTRE_TO = 500  # sites; on a larger map, an oval of k is tried at one site in about k / 6
SITES_PER_CENTRE = 6
FEWER_CENTRES_FROM, FEWER = 2_000, 4  # on so large a map, circles will do for the smallest patches
MOST_TIES = 8


def ovals(layout: Layout) -> list[Ovals]:
    chart = layout.sites.chart
    chart, families = chart - chart.mean(axis=0), []
    for angle in np.pi * np.arange(BEARINGS) / BEARINGS:
        axes = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        squeezed = chart @ axes * np.sqrt([1 / ASPECT, ASPECT])  # areas stay as they are
        families.append(Ovals(layout, Space(surface_for(squeezed, False), squeezed)))
    return families


@dataclass(frozen=True)
class Ovals(Family):
    """An oval's extent is the radius of a circle of its area."""

    space: Space
    penalty = 0.9  # so that a circle wins a tie

    @cached_property
    def centres(self) -> np.ndarray:
        """In the order of the tree, so that every n-th is spread evenly among the sites."""
        return self.space.tree.indices[:: self._fewest_apart]

    @property
    def rows(self) -> int:
        return len(self.centres)

    def around(self, rows: np.ndarray) -> Surroundings:
        return self.space.around(self.centres[rows], self.layout.reach)

    def sizes(self, allowed: Sizes) -> np.ndarray:
        largest = max(int(super().sizes(allowed)[-1]), SMALLEST)
        steps = np.arange(np.log(largest / SMALLEST) / np.log(GROWTH) + 1)
        return np.unique(np.minimum(np.round(SMALLEST * GROWTH**steps), largest)).astype(np.intp)

    def tried(self, rows: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        if self.layout.sites.count <= EVERY_CENTRE_TO:
            return super().tried(rows, sizes)
        apart = 2 ** np.log2(np.maximum(sizes / SITES_PER_CENTRE, 1)).astype(int)
        return (rows * self._fewest_apart)[:, None] % apart == 0

    def blocks(self, most: int, progress: Progress) -> tuple[list[np.ndarray], list[float]]:
        """Rows that go on to large ovals go together, so that the others' tables are short."""
        if self.layout.sites.count <= EVERY_CENTRE_TO:
            return super().blocks(most, progress)
        rows = np.arange(self.rows)
        is_long = rows * self._fewest_apart % 8 == 0
        groups = rows[is_long], rows[~is_long]
        blocks = [
            part for group in groups for part in np.array_split(group, -(-len(group) // most))
        ]
        return blocks, [float(len(block)) for block in blocks]

    def members(self, row: int, extent: float) -> np.ndarray:
        near, joins_at = self._nearest(np.array([row]))
        return near[joins_at <= extent]

    def overlaps(
        self, sites: np.ndarray, rows: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        positions = self.space.positions
        yield rows, kd_tree(positions[sites]).query(positions[self.centres[rows]])[0]

    @property
    def _fewest_apart(self) -> int:
        return FEWER if self.layout.sites.count >= FEWER_CENTRES_FROM else 1

    def _block(self, rows: np.ndarray, is_first: np.ndarray) -> Block:
        near, joins_at = self._nearest(rows)
        is_member = np.zeros(self.layout.sites.count, dtype=bool)
        is_member[near] = True
        near = (np.cumsum(is_member, dtype=np.int32) - 1)[near]
        around = Surroundings(np.flatnonzero(is_member), near[:, 0], self.layout.reach)
        return Block(around, None, Ordered(near, joins_at))

    def _nearest(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(rows × sites) by their distance, as far as each row is tried; and those distances."""
        sizes, centres = self.sizes(Sizes(most=1)), self.centres[rows]
        depth = np.where(self.tried(rows, sizes), sizes, 1).max(axis=1) + MOST_TIES
        near = np.repeat(centres[:, None], depth.max(), axis=1)
        joins_at, reach = np.full(near.shape, np.inf), self.layout.reach * WITHIN
        for count in np.unique(depth).tolist():
            some = np.flatnonzero(depth == count)
            positions = self.space.positions[centres[some]]
            distance, site = self.space.tree.query(positions, count, distance_upper_bound=reach)
            near[some, :count] = np.where(np.isfinite(distance), site, near[some, :count])
            joins_at[some, :count] = distance
        width = int(np.isfinite(joins_at).sum(axis=1).max())
        return near[:, :width], joins_at[:, :width]

"""Families of candidates: which sets of sites a scan tries."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..design import Layout
from ..scores import Sizes
from ..space import Surroundings
from ..support import Progress

ROWS_PER_BLOCK = 256


@dataclass(frozen=True)
class Family:
    """Rows of nested candidates. A row starts at one site, and others join it in some order.

    A family gives `rows` and `around`. The other methods follow from those, and may be replaced
    to thin the candidates or to save work.
    """

    layout: Layout
    penalty: ClassVar[float] = 1.0  # multiplies its scores, observed and resampled alike
    finds_nearest: ClassVar[bool] = False  # row i orders the sites by their distance from site i

    @property
    def rows(self) -> int:
        raise NotImplementedError

    def around(self, rows: np.ndarray) -> Surroundings:
        """These rows' first sites, as `focal`, and every site that may join them.

        Its `distances` are the extent at which each site joins, in any measure from 0 up, such as
        steps along a street; infinite if it never does. It may be sent to another process.
        """
        raise NotImplementedError

    def sizes(self, allowed: Sizes) -> np.ndarray:
        """The numbers of sites to try in a row, rising."""
        return allowed.up_to(int(self.layout.most_neighbours.max()), self.layout.sites.count)

    def tried(self, rows: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """Which of (rows × sizes) are scored. Large candidates may need fewer starts."""
        return np.ones((len(rows), len(sizes)), dtype=bool)

    def blocks(self, most: int, progress: Progress) -> tuple[list[np.ndarray], list[float]]:
        """All rows, in blocks of at most so many that share their sites; and each block's cost."""
        blocks = np.array_split(np.arange(self.rows), -(-self.rows // most))
        return blocks, [float(len(block)) for block in blocks]

    def members(self, row: int, extent: float) -> np.ndarray:
        """The sites of one candidate."""
        around = self.around(np.array([row]))
        joined = around.members[around.distances()[0] <= extent]
        return np.append(joined, around.members[around.focal])

    def overlaps(
        self, sites: np.ndarray, rows: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Some rows at a time, with the extent from which each holds one of these sites.

        It covers at least those of `rows` that ever do. A row may come more than once.
        """
        for start in range(0, len(rows), ROWS_PER_BLOCK):
            block = rows[start : start + ROWS_PER_BLOCK]
            around = self.around(block)
            if (is_held := np.isin(around.members, sites)).any():
                extent = around.distances()[:, is_held].min(axis=1)
                yield block, np.where(is_held[around.focal], 0, extent)


class Circles(Family):
    """A row for each site: its nearest sites, in a straight line or along the network."""

    finds_nearest = True

    @property
    def rows(self) -> int:
        return self.layout.sites.count

    def around(self, rows: np.ndarray) -> Surroundings:
        return self.layout.sites.space.around(rows, self.layout.reach)

    def blocks(self, most: int, progress: Progress) -> tuple[list[np.ndarray], list[float]]:
        rows, resamples = np.arange(self.rows), self.layout.options.permutations + 1
        plan = self.layout.plan(rows, resamples, progress, labels_for_all=True, most=most)
        return plan.blocks, plan.costs

    def overlaps(
        self, sites: np.ndarray, rows: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Distance is symmetric, so it is measured from the few sites and not from every centre."""
        yield sites, np.zeros(len(sites))
        for block in self.layout.sites.space.blocks(sites, self.layout.reach, ROWS_PER_BLOCK):
            around = self.around(block)
            yield around.members, around.distances().min(axis=0)

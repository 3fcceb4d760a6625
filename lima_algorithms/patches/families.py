"""Families of candidates: which sets of sites a scan tries."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..curves import neighbour_table
from ..design import Layout
from ..scores import Sizes
from ..space import Surroundings
from ..support import Progress

ROWS_PER_BLOCK = 256
SPACINGS = {100: 12, 56: 6}  # circles of more sites than this are tried about one site in so many
LINKS = 6  # nearest places, along which a patch's edge may move
MOST_KEPT = 15_000_000  # entries of one family's rows, for the next scan of the same sites


@dataclass(frozen=True)
class Ordered:
    """For each row of a block, its sites in the order in which they join."""

    near: np.ndarray  # indices into the block's members
    joins_at: np.ndarray  # the extent; infinite after the last
    links: np.ndarray | None = None  # each row's `nearest_places`, if the family finds them


@dataclass
class Block:
    """Some rows of a family. It may be sent to another process, where it is put in order."""

    around: Surroundings
    is_first: np.ndarray | None  # whether each member is the first at its place, if links are due
    ordered: Ordered | None = None

    def in_order(self) -> Ordered:
        if self.ordered is None:
            dense, focal, links = self.around.distances(), self.around.focal, None
            if self.is_first is not None:
                links = nearest_places(dense, self.around.members, self.is_first)
            dense[np.arange(len(focal)), focal] = -1.0  # a row starts with its own site
            near, joins_at = neighbour_table(dense)
            order = np.argsort(joins_at, axis=1)
            near, joins_at = (
                np.take_along_axis(table, order, axis=1) for table in (near, joins_at)
            )
            self.ordered = Ordered(near.astype(np.int32), np.maximum(joins_at, 0), links)
        return self.ordered


def nearest_places(distances: np.ndarray, members: np.ndarray, is_first: np.ndarray) -> np.ndarray:
    """(focal × `LINKS`): the first point at each of the nearest other places, or -1."""
    elsewhere = np.where(is_first & (distances > 0), distances, np.inf)
    elsewhere = np.pad(elsewhere, ((0, 0), (0, LINKS)), constant_values=np.inf)
    nearest = np.argpartition(elsewhere, LINKS - 1, axis=1)[:, :LINKS]
    linked = np.isfinite(np.take_along_axis(elsewhere, nearest, axis=1))
    return np.where(linked, members.take(nearest, mode="clip"), -1)


@dataclass(frozen=True)
class Family:
    """Rows of nested candidates. A row starts at one site, and others join it in some order.

    A family gives `rows` and `around`. The other methods follow from those, and may be replaced
    to thin the candidates or to save work.
    """

    layout: Layout
    _kept: dict[bytes, Block] = field(default_factory=dict, init=False, repr=False, compare=False)
    penalty: ClassVar[float] = 1.0  # multiplies its scores, observed and resampled alike
    finds_nearest: ClassVar[bool] = False  # row i orders the sites by their distance from site i
    has_edges: ClassVar[bool] = True  # its candidates become patches, whose edges are fitted

    @property
    def rows(self) -> int:
        raise NotImplementedError

    def around(self, rows: np.ndarray) -> Surroundings:
        """These rows' first sites, as `focal`, and every site that may join them.

        Its `distances` are the extent at which each site joins, in any measure from 0 up, such as
        steps along a street; infinite if it never does. It may be sent to another process.
        """
        raise NotImplementedError

    def block(self, rows: np.ndarray, is_first: np.ndarray) -> Block:
        """Kept for the next scan, where that takes little memory."""
        if (block := self._kept.get(rows.tobytes())) is None:
            block = self._block(rows, is_first)
            if self.layout.most_neighbours.sum() <= MOST_KEPT:
                self._kept[rows.tobytes()] = block
        return block

    def _block(self, rows: np.ndarray, is_first: np.ndarray) -> Block:
        around = self.around(rows)
        return Block(around, is_first[around.members] if self.finds_nearest else None)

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
        # Counts are faster in large blocks. But the block decides among tied `nearest_places`,
        # so a change of its size moves the edges of patches on a grid.
        fewest = 16 if self.layout.sites.marks.counts is None else 64
        plan = self.layout.plan(
            rows, resamples, progress, labels_for_all=True, fewest=fewest, most=most
        )
        return plan.blocks, plan.costs

    def overlaps(
        self, sites: np.ndarray, rows: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Distance is symmetric, so it is measured from the few sites and not from every centre."""
        yield sites, np.zeros(len(sites))
        for block in self.layout.sites.space.blocks(sites, self.layout.reach, ROWS_PER_BLOCK):
            around = self.around(block)
            yield around.members, around.distances().min(axis=0)


class SpacedCircles(Circles):
    """Large circles about neighbouring sites hold nearly the same sites, so few are tried."""

    @cached_property
    def _turn(self) -> np.ndarray:
        return np.argsort(self.layout.sites.space.tree.indices)

    def tried(self, rows: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        spacing = np.select([sizes > above for above in SPACINGS], list(SPACINGS.values()), 1)
        return self._turn[rows, None] % spacing == 0

"""Kulldorff's scan: the statistic of every candidate, and the largest in each resample."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ..curves import neighbour_table
from ..design import Layout
from ..scores import Model, Nested, Resamples, Score, turned
from ..space import WITHIN, Surroundings
from ..support import Progress
from .families import ROWS_PER_BLOCK, Circles, Family

LINKS = 6  # nearest places, along which a patch's edge may move


@dataclass(frozen=True)
class Candidates:
    """(rows × sizes), as observed. One that is not scored has a statistic of 0, and so may one
    that repeats the one before it."""

    statistic: np.ndarray
    points: np.ndarray  # more than its size where points tie, and fewer where the row ends
    extent: np.ndarray  # in its family's measure: for a circle, the radius
    column: np.ndarray  # that has the largest statistic
    sign: np.ndarray

    @classmethod
    def stacked(cls, parts: Sequence[Candidates], order: np.ndarray) -> Candidates:
        """The parts' rows in this order. Short rows repeat their last candidate."""
        width = max(part.points.shape[1] for part in parts)

        def widened(table: np.ndarray) -> np.ndarray:
            missing = width - table.shape[1]
            return np.pad(table, ((0, 0), (0, missing)), "edge") if missing else table

        tables = ([widened(getattr(part, field.name)) for part in parts] for field in fields(cls))
        return cls(*(np.concatenate(table)[order] for table in tables))


@dataclass(frozen=True)
class Scan:
    """A model, and families that share its critical value. Their rows are numbered in one run."""

    model: Model
    families: tuple[Family, ...]  # an earlier one wins a tie
    most_rows: int = ROWS_PER_BLOCK  # in a block; fewer if each is slow, so that Cancel is noticed

    @classmethod
    def of(cls, layout: Layout, model: Model, most_rows: int = ROWS_PER_BLOCK) -> Scan:
        """With the families that every analysis tries."""
        return cls(model, (Circles(layout),), most_rows)

    @cached_property
    def first_rows(self) -> np.ndarray:
        return np.cumsum([0, *(family.rows for family in self.families[:-1])])

    def family_of(self, row: int) -> tuple[Family, int]:
        """A row's family, and its number there."""
        index = int(self.first_rows.searchsorted(row, "right")) - 1
        return self.families[index], row - int(self.first_rows[index])

    def disjoint(
        self, candidates: Candidates, eligible: np.ndarray, taken: np.ndarray, progress: Progress
    ) -> Iterator[tuple[tuple[int, int], np.ndarray]]:
        """Index and sites of the best eligible candidate that holds no site `taken`, then of the
        best that overlaps neither, and so on."""
        remaining = np.where(eligible, candidates.statistic, 0)
        best = remaining.max(axis=1)
        while best.any():
            for family, first in zip(self.families, self.first_rows) if len(taken) else ():
                in_play = np.flatnonzero(best[first : first + family.rows])
                for own_rows, extent in family.overlaps(taken, in_play):
                    progress(0)
                    rows = first + own_rows
                    remaining[rows] *= candidates.extent[rows] < extent[:, None]
                    best[rows] = remaining[rows].max(axis=1)
            if best.any():
                row = int(best.argmax())
                index, (family, own_row) = (row, int(remaining[row].argmax())), self.family_of(row)
                taken = family.members(own_row, candidates.extent[index])
                yield index, taken


@dataclass(frozen=True)
class ScanTask:
    around: Surroundings
    sizes: np.ndarray
    tried: np.ndarray  # (rows × sizes)
    allowed: range  # of points, for ties can make a candidate larger than was asked
    score: Score  # like the resamples, for the members alone
    resamples: Resamples
    largest: np.ndarray  # in each resample, among blocks that are done. It only saves work
    is_first: np.ndarray | None  # whether each member is the first at its place, if links are due


def scan_block(task: ScanTask) -> tuple[np.ndarray, Candidates, np.ndarray | None]:
    """Each resample's largest statistic, the observed candidates, and any `nearest_places`."""
    dense, focal = task.around.distances(), task.around.focal
    links = None
    if task.is_first is not None:
        links = nearest_places(dense, task.around.members, task.is_first)
    dense[np.arange(len(focal)), focal] = -1.0  # a row starts with its own site
    members, joins_at = neighbour_table(dense)
    order = np.argsort(joins_at, axis=1)
    members, joins_at = (np.take_along_axis(table, order, axis=1) for table in (members, joins_at))
    # A row stops at the largest size that it tries.
    wanted = np.minimum(task.sizes, np.where(task.tried, task.sizes, 1).max(axis=1, keepdims=True))
    extent, sizes = _extents(np.maximum(joins_at, 0), wanted)
    is_candidate = task.tried & (sizes >= task.allowed.start) & (sizes < task.allowed.stop)
    rows = list(_nested_rows(members, sizes, is_candidate))
    score, largest = task.score.for_block(members, sizes, is_candidate), task.largest.copy()
    candidates = Candidates(
        statistic=np.full(sizes.shape, -np.inf, dtype=np.float32),
        points=sizes.astype(np.int32),
        extent=extent,
        column=np.zeros(sizes.shape, dtype=np.int32),
        sign=np.ones(sizes.shape, dtype=np.int8),
    )
    for batch in task.resamples.batches():
        observed = np.zeros((*sizes.shape, len(batch.columns)), dtype=np.float32)
        for nested in rows:
            observed[nested.row, : len(nested.sizes)], maxima = score.evaluate(
                nested, batch, largest
            )
            np.maximum(largest, maxima, out=largest)
        column = turned(observed.copy(), score.signs).argmax(axis=2)
        best = np.take_along_axis(observed, column[:, :, None], axis=2)[:, :, 0]
        sign, best = np.where(best < 0, -1, 1), turned(best, score.signs)
        better = best > candidates.statistic
        candidates.statistic[better], candidates.sign[better] = best[better], sign[better]
        candidates.column[better] = score.columns_at(batch.columns[column], focal, batch)[better]
    return largest, candidates, links


def _nested_rows(members: np.ndarray, sizes: np.ndarray, is_scored: np.ndarray) -> Iterator[Nested]:
    """Each stops at its first scored candidate that holds the whole row, if it has one."""
    for row, stop in enumerate((2 * sizes + is_scored).argmax(axis=1) + 1):
        yield Nested(members[row, : sizes[row, -1]], sizes[row, :stop], is_scored[row, :stop], row)


def _extents(joins_at: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(rows × sizes) extents, and the points within them. Points that tie join together."""
    last = np.minimum(sizes, np.isfinite(joins_at).sum(axis=1, keepdims=True)) - 1
    extent = np.take_along_axis(joins_at, last, axis=1) * WITHIN
    return extent, np.array([row.searchsorted(to, "right") for row, to in zip(joins_at, extent)])


def nearest_places(distances: np.ndarray, members: np.ndarray, is_first: np.ndarray) -> np.ndarray:
    """(focal × `LINKS`): the first point at each of the nearest other places, or -1."""
    elsewhere = np.where(is_first & (distances > 0), distances, np.inf)
    elsewhere = np.pad(elsewhere, ((0, 0), (0, LINKS)), constant_values=np.inf)
    nearest = np.argpartition(elsewhere, LINKS - 1, axis=1)[:, :LINKS]
    linked = np.isfinite(np.take_along_axis(elsewhere, nearest, axis=1))
    return np.where(linked, members.take(nearest, mode="clip"), -1)

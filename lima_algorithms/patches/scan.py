"""Kulldorff's scan: the statistic of every candidate, and the largest in each resample."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ..design import Layout
from ..scores import Model, NestedBlock, Resamples, Score, turned
from ..space import WITHIN
from ..support import Progress
from .families import ROWS_PER_BLOCK, Block, Circles, Family, SpacedCircles
from .ovals import ovals

MOST_FULLY_SCANNED = 1_000  # places, where each candidate is scored in every window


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
    def stacked(cls, parts: Sequence[Candidates], rows: Sequence[np.ndarray]) -> Candidates:
        """Each part at its rows. Short rows repeat their last candidate."""
        shape = sum(map(len, rows)), max(part.points.shape[1] for part in parts)
        tables = []
        for field in fields(cls):
            tables.append(table := np.empty(shape, getattr(parts[0], field.name).dtype))
            for part, own in zip(parts, rows):
                table[own] = getattr(part, field.name).take(np.arange(shape[1]), 1, mode="clip")
        return cls(*tables)


def families_of(layout: Layout) -> tuple[Family, ...]:
    is_slow = layout.sites.periods is not None and layout.sites.count > MOST_FULLY_SCANNED
    circles = SpacedCircles if is_slow and not layout.options.poisson else Circles
    return (circles(layout), *(ovals(layout) if layout.sites.tries_ovals else ()))


@dataclass(frozen=True)
class Scan:
    """A model, and families that share its critical value. Their rows are numbered in one run."""

    model: Model
    families: tuple[Family, ...]  # an earlier one wins a tie
    most_rows: int = ROWS_PER_BLOCK  # in a block; fewer if each is slow, so that Cancel is noticed

    @classmethod
    def of(cls, layout: Layout, model: Model, most_rows: int = ROWS_PER_BLOCK) -> Scan:
        return cls(model, families_of(layout), most_rows)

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
        remaining = np.where(eligible, candidates.statistic.clip(0), 0)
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
    block: Block
    sizes: np.ndarray
    tried: np.ndarray  # (rows × sizes)
    allowed: range  # of points, for ties can make a candidate larger than was asked
    score: Score  # like the resamples, for the members alone
    resamples: Resamples
    largest: np.ndarray  # in each resample, among blocks that are done. It only saves work


def scan_block(task: ScanTask) -> tuple[np.ndarray, Candidates, np.ndarray | None]:
    """Each resample's largest statistic, the observed candidates, and any `nearest_places`."""
    ordered, focal = task.block.in_order(), task.block.around.focal
    # A row stops at the largest size that it tries.
    wanted = np.minimum(task.sizes, np.where(task.tried, task.sizes, 1).max(axis=1, keepdims=True))
    extent, sizes = _extents(ordered.joins_at, wanted)
    is_candidate = task.tried & (sizes >= task.allowed.start) & (sizes < task.allowed.stop)
    block, score, largest = NestedBlock(ordered.near, sizes, is_candidate), task.score, task.largest
    candidates = Candidates(
        statistic=np.full(sizes.shape, -np.inf, dtype=np.float32),
        points=sizes.astype(np.int32),
        extent=extent,
        column=np.zeros(sizes.shape, dtype=np.int32),
        sign=np.ones(sizes.shape, dtype=np.int8),
    )
    for batch in task.resamples.batches():
        observed, largest = score.evaluate_block(block, batch, largest)
        column = turned(observed.copy(), score.signs).argmax(axis=2)
        best = np.take_along_axis(observed, column[:, :, None], axis=2)[:, :, 0]
        sign, best = np.where(best < 0, -1, 1), turned(best, score.signs)
        better = best > candidates.statistic
        candidates.statistic[better], candidates.sign[better] = best[better], sign[better]
        candidates.column[better] = score.columns_at(batch.columns[column], focal, batch)[better]
    return largest, candidates, ordered.links


def _extents(joins_at: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(rows × sizes) extents, and the points within them. Points that tie join together."""
    last = np.minimum(sizes, np.isfinite(joins_at).sum(axis=1, keepdims=True)) - 1
    extent = np.take_along_axis(joins_at, last, axis=1) * WITHIN
    sizes = last + 1
    after = np.take_along_axis(joins_at, np.minimum(sizes, joins_at.shape[1] - 1), axis=1)
    for row in np.flatnonzero(((after <= extent) & (sizes < joins_at.shape[1])).any(axis=1)):
        sizes[row] = joins_at[row].searchsorted(extent[row], "right")
    return extent, sizes

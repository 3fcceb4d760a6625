"""A scan's model: a statistic for candidates, and the resamples that it is compared with.

Resample 0 is always the observed data. A model knows nothing of the candidates' shape.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Callable, Protocol

import numpy as np

from ..support import Progress

FEWEST_IN_A_PATCH = 3
LADDER = 1.2  # each size of candidate is this many times the last
MOST_CANDIDATES = 5_000_000  # of every size; each holds about 60 bytes until patches are chosen
MOST_CANDIDATES_BY_WINDOWS = 50_000_000


@dataclass(frozen=True)
class Sizes:
    """The numbers of points that a candidate may hold."""

    fewest: int = FEWEST_IN_A_PATCH
    most: float = 0.5  # as a share of the points
    every_size_to: int = 0  # beyond this, sizes climb the ladder

    def up_to(self, neighbours: int, count: int) -> np.ndarray:
        """The sizes to try for a point with so many neighbours, among `count` points."""
        largest = min(neighbours + 1, int(count * self.most))
        every = np.arange(self.fewest, min(self.every_size_to, largest) + 1)
        return np.union1d(every, ladder(largest))


def ladder(largest: int) -> np.ndarray:
    steps = np.arange(np.log(max(largest, FEWEST_IN_A_PATCH)) / np.log(LADDER) + 1)
    sizes = np.minimum(np.round(FEWEST_IN_A_PATCH * LADDER**steps), max(largest, FEWEST_IN_A_PATCH))
    return np.unique(sizes).astype(np.intp)


@dataclass(frozen=True)
class Nested:
    """Candidates that each hold the one before, smallest first."""

    near: np.ndarray  # indices into the block's members, in the order in which they join
    sizes: np.ndarray  # a candidate is the first so many of `near`
    is_candidate: np.ndarray  # the others must score 0
    row: int  # its number in the block

    @property
    def inside(self) -> np.ndarray:
        """Whether each candidate holds each point, as (candidates × near)."""
        return np.arange(len(self.near)) < self.sizes[:, None]


@dataclass(frozen=True)
class NestedBlock:
    """Rows of nested candidates. Each array has a row for each, with the meaning of `Nested`."""

    near: np.ndarray
    sizes: np.ndarray
    is_candidate: np.ndarray

    def rows(self) -> Iterator[Nested]:
        """Each stops at its first scored candidate that holds the whole row, if it has one."""
        sizes, is_scored = self.sizes, self.is_candidate
        for row, stop in enumerate((2 * sizes + is_scored).argmax(axis=1) + 1):
            yield Nested(
                self.near[row, : sizes[row, -1]], sizes[row, :stop], is_scored[row, :stop], row
            )

    def totals(self, values: np.ndarray) -> np.ndarray:
        """Each candidate's sum of a value for each member, as (rows × sizes)."""
        running = values.take(self.near[:, : self.sizes.max()]).cumsum(axis=1)
        return running.take(self.sizes + (running.shape[1] * np.arange(len(running)) - 1)[:, None])


@dataclass(frozen=True)
class ResampleBatch:
    """Resampled values for a block's points, for some of the columns that are scanned."""

    columns: np.ndarray  # their numbers
    values: np.ndarray  # (columns × members × resamples)
    totals: np.ndarray = field(default_factory=lambda: np.empty(0))  # of counts, in each resample


class Resamples(Protocol):
    """The observed data, and the data under the null hypothesis."""

    def around(self, members: np.ndarray) -> Resamples:
        """Only what one block needs. It may be sent to another process."""

    def batches(self) -> Iterator[ResampleBatch]:
        """A few columns at a time, which bounds memory."""


class Chance(Protocol):
    """The random numbers from which a resample is made."""

    @property
    def permutations(self) -> int: ...

    @property
    def progress(self) -> Progress: ...

    def labels(self) -> np.ndarray:
        """(points × resamples): whose value each point gets, in shuffles within the strata."""

    def generator(self, part: int = 0) -> np.random.Generator:
        """An independent stream for this part, for resamples that are simulated."""

    def in_parts(self, work: Callable[[int], None], parts: int) -> None:
        """Call `work` with each part's number, on threads."""


class Score:
    """The statistic of a candidate. Larger is more unusual."""

    signs: tuple[int, ...]  # 1 looks for high values, -1 for low ones

    def around(self, members: np.ndarray) -> Score:
        """Only what one block needs. It may be sent to another process."""
        return self

    def evaluate_block(
        self, block: NestedBlock, batch: ResampleBatch, maxima: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """As `evaluate`, for every row: the observed scores are (rows × sizes × columns)."""
        observed = np.zeros((*block.sizes.shape, len(batch.columns)), dtype=np.float32)
        for nested in block.rows():
            observed[nested.row, : len(nested.sizes)], highest = self.evaluate(
                nested, batch, maxima
            )
            maxima = np.maximum(maxima, highest)
        return observed, maxima

    def evaluate(
        self, nested: Nested, batch: ResampleBatch, maxima: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Observed scores as (candidates × columns), negative where low; each resample's largest.

        `maxima` has each resample's largest so far, so nothing below it need be worked out.
        """
        raise NotImplementedError

    def columns_at(
        self, columns: np.ndarray, centres: np.ndarray, batch: ResampleBatch
    ) -> np.ndarray:
        """The column or category to report for the best `columns`, as (rows × sizes)."""
        return columns

    def exactly(self, candidate: np.ndarray, rough: float) -> float:
        """These points' statistic in 64 bits, where `rough`, the scan's, will not do."""
        return rough

    def contrary(self, inside: np.ndarray, sign: int) -> np.ndarray:
        """The points to drop from a patch so that its figures agree with its sign."""
        return inside[:0]


class Edges(Protocol):
    """The evidence by which single points join or leave a patch."""

    @property
    def widest(self) -> float:
        """The largest spread that `signed` is assumed to have within a patch."""

    def signed(self, column: np.ndarray, sign: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Standard scores, turned so that a patch of this column and sign has high ones."""


@dataclass(frozen=True)
class Model:
    """A score and the resampling that belongs to it.

    Only `score` and the resamples go to the workers, each cut down to one block.
    """

    sizes: Sizes
    score: Score
    resample: Callable[[Chance], Resamples]
    edges: Edges | None  # None leaves the candidates as they are

    def exhaustive(self, count: int, windows: int = 1) -> Model:
        """With every size about each of `count` centres, as in SaTScan, so far as is affordable."""
        affordable = min(MOST_CANDIDATES, MOST_CANDIDATES_BY_WINDOWS // windows) // count
        every = max(self.sizes.every_size_to, affordable)
        return replace(self, sizes=Sizes(self.sizes.fewest, 1, every))


def signs_for(alternative: str) -> tuple[int, ...]:
    return {"greater": (1,), "less": (-1,)}.get(alternative, (1, -1))


def turned(sums: np.ndarray, signs: tuple[int, ...]) -> np.ndarray:
    """The sums, negated or made absolute in place, so that large is unusual."""
    return np.abs(sums, out=sums) if len(signs) == 2 else np.multiply(sums, signs[0], out=sums)

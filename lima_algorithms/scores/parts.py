"""The three parts of a scan: its candidates, its score and its dealing.

Dealing 0 is always the observed data. `patches` runs any combination of the three.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Callable, Protocol

import numpy as np

from ..support import Progress

FEWEST_IN_A_PATCH = 3
LADDER = 1.2  # each size of ball is this many times the last
MOST_BALLS = 5_000_000  # of every size; each holds about 60 bytes until patches are chosen
MOST_BALLS_BY_WINDOWS = 50_000_000


@dataclass(frozen=True)
class Candidates:
    """Which balls of nearest points are tried about each centre."""

    fewest: int = FEWEST_IN_A_PATCH
    most: float = 0.5  # as a share of the points
    every_size_to: int = 0  # beyond this, sizes climb the ladder

    def exhaustive(self, count: int, windows: int = 1) -> Candidates:
        """Every size about each of `count` centres, as SaTScan tries, so far as is affordable."""
        affordable = min(MOST_BALLS, MOST_BALLS_BY_WINDOWS // windows) // count
        return Candidates(self.fewest, 1, max(self.every_size_to, affordable))

    def sizes(self, neighbours: int, count: int) -> np.ndarray:
        largest = min(neighbours + 1, int(count * self.most))
        every = np.arange(self.fewest, min(self.every_size_to, largest) + 1)
        return np.union1d(every, ladder(largest))


def ladder(largest: int) -> np.ndarray:
    steps = np.arange(np.log(max(largest, FEWEST_IN_A_PATCH)) / np.log(LADDER) + 1)
    sizes = np.minimum(np.round(FEWEST_IN_A_PATCH * LADDER**steps), max(largest, FEWEST_IN_A_PATCH))
    return np.unique(sizes).astype(np.intp)


@dataclass(frozen=True)
class Nest:
    """The balls about one centre, smallest first."""

    near: np.ndarray  # places among the block's members: the centre, then the nearest
    sizes: np.ndarray  # a ball is the first so many of `near`
    is_candidate: np.ndarray  # the others must score 0
    centre: int  # its number in the block

    @property
    def inside(self) -> np.ndarray:
        """(balls × near)."""
        return np.arange(len(self.near)) < self.sizes[:, None]


@dataclass(frozen=True)
class Hand:
    """What is dealt to a block's members, for some of the columns that are scanned."""

    columns: np.ndarray  # their numbers
    values: np.ndarray  # (columns × members × dealings)
    totals: np.ndarray = field(default_factory=lambda: np.empty(0))  # of counts, in each dealing


class Dealing(Protocol):
    """The observed data, and the data that chance would give."""

    def around(self, members: np.ndarray) -> Dealing:
        """Only what one block needs. It may be sent to another process."""

    def hands(self) -> Iterator[Hand]:
        """A few columns at a time, which bounds memory."""


class Chance(Protocol):
    """The random numbers from which a dealing is made."""

    @property
    def permutations(self) -> int: ...

    @property
    def progress(self) -> Progress: ...

    def labels(self) -> np.ndarray:
        """(points × dealings): whose value each point gets, in shuffles within the strata."""

    def generator(self, part: int = 0) -> np.random.Generator:
        """Numbers of its own, for a dealing that is no shuffle."""

    def in_parts(self, work: Callable[[int], None], parts: int) -> None:
        """Call it with each part's number, on threads."""


class Score:
    """How unusual a ball is. Larger is more so."""

    signs: tuple[int, ...]  # 1 looks for high values, -1 for low ones

    def around(self, members: np.ndarray) -> Score:
        """Only what one block needs. It may be sent to another process."""
        return self

    def for_balls(self, near: np.ndarray, sizes: np.ndarray, is_candidate: np.ndarray) -> Score:
        """With what is best worked out for a whole block at once. Each row is a `Nest`'s."""
        return self

    def weigh(self, nest: Nest, hand: Hand, bar: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The observed (balls × hand's columns), negative where low; and each dealing's largest.

        `bar` is each dealing's largest so far, so nothing below it need be worked out.
        """
        raise NotImplementedError

    def columns_at(self, columns: np.ndarray, centres: np.ndarray, hand: Hand) -> np.ndarray:
        """What the best `columns` of (centres × balls) stand for."""
        return columns

    def exactly(self, ball: np.ndarray, rough: float) -> float:
        """The statistic of these points to every digit, where users compare it with others'."""
        return rough

    def contrary(self, inside: np.ndarray, sign: int) -> np.ndarray:
        """The points that a patch must lose for its figures to agree with its side."""
        return inside[:0]


class Edges(Protocol):
    """The evidence by which single points join or leave a patch."""

    @property
    def widest(self) -> float:
        """The largest spread that `signed` is assumed to have within a patch."""

    def signed(self, column: np.ndarray, sign: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Standard scores, turned so that a patch of this column and sign has high ones."""


@dataclass(frozen=True)
class Scan:
    candidates: Candidates
    score: Score
    deal: Callable[[Chance], Dealing]
    edges: Edges | None  # None leaves the balls as they are
    most_centres: int = 256  # in a block; fewer if each is slow, so that Cancel is noticed
    may_vary_too_little: bool = False  # its dealings; those of chance alone are then a floor


def signs_for(alternative: str) -> tuple[int, ...]:
    return {"greater": (1,), "less": (-1,)}.get(alternative, (1, -1))


def turned(sums: np.ndarray, signs: tuple[int, ...]) -> np.ndarray:
    """In place, so that large is unusual."""
    return np.abs(sums, out=sums) if len(signs) == 2 else np.multiply(sums, signs[0], out=sums)

"""Places by periods, as observed and as expected; and what any test of change must offer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..grouping import Strata
from ..scores import Model, scores_within
from .windows import Windows

HIGH_THROUGHOUT = 1.96  # standard deviations above a random set of as many places
ROUNDING = 1e-12


@dataclass(frozen=True)
class Panel:
    observed: np.ndarray
    expected: np.ndarray
    sets: Strata  # of places that are compared with each other
    population: np.ndarray | None = None  # None for values; all 1 for counts that have none

    @property
    def are_counts(self) -> bool:
        return self.population is not None

    @property
    def excess(self) -> np.ndarray:
        """Observed less expected; exactly 0 where they differ only by rounding."""
        excess = self.observed - self.expected
        return excess * (np.abs(excess) > ROUNDING * np.abs(self.observed).max(axis=1)[:, None])

    @property
    def weights(self) -> np.ndarray:
        """In proportion to the variance of a place in each period."""
        return self.expected if self.are_counts else np.ones_like(self.expected)

    def part(self, members: np.ndarray) -> Panel:
        population = None if self.population is None else self.population[members]
        sets = Strata(self.sets.of[members])
        return Panel(self.observed[members], self.expected[members], sets, population)

    def is_high(self, members: np.ndarray, first: int, last: int) -> bool:
        """Whether these places are clearly high, both overall and outside the window."""
        people = np.ones_like(self.observed) if self.population is None else self.population
        totals, sizes, of = self.observed.sum(axis=1), people.sum(axis=1), self.sets.of
        usual = (np.bincount(of, totals) / np.bincount(of, sizes))[of] * sizes
        outside = np.r_[:first, last + 1 : people.shape[1]]
        without = self.observed[:, outside].sum(axis=1) / people[:, outside].sum(axis=1)
        scores = scores_within(np.column_stack([totals / sizes, without]), self.sets)
        least = HIGH_THROUGHOUT * np.sqrt(len(members) * (1 - len(members) / len(of)))
        is_clear = (scores[:, members].sum(axis=1) > least).all()
        return bool(is_clear and (totals - usual)[members].sum() > 0)


class Method(Protocol):
    """A way to test a panel."""

    @property
    def name(self) -> str: ...

    @property
    def degree(self) -> int:
        """The scan's statistic grows roughly as this power of a candidate's excess."""

    @property
    def panel(self) -> Panel: ...

    @property
    def strata(self) -> Strata:
        """The strata within which whole places are permuted, if they are."""

    def model(self, windows: Windows, signs: tuple[int, ...]) -> Model:
        """A model with a column for each window. Signs refer to the window as it is reported."""

    def strength(self, members: np.ndarray, windows: Windows) -> np.ndarray:
        """The departure in each window as reported, roughly in standard deviations, unclipped."""

    def contrast(self, members: np.ndarray, windows: Windows) -> np.ndarray:
        """The same, against the members' own other periods, so that those count as evidence too."""

"""Dated events, the tables that shuffling their dates gives, and whether places drift."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..grouping import Strata
from ..support import Progress, refuse_over

VALUES_PER_CHUNK = 2_000_000
MOST_EVENTS = 20_000_000
LONG_SPANS = 6
DRIFT_SHUFFLES = 199
MOST_DRIFT = 3.0  # standard deviations
MOST_SET_ASIDE = 5  # places


@dataclass(frozen=True)
class Events:
    """In the order of their strata, within which dates are shuffled."""

    place: np.ndarray
    period: np.ndarray
    stratum: np.ndarray
    shape: tuple[int, int]  # places, periods

    @classmethod
    def of(
        cls, place: np.ndarray, period: np.ndarray, alike: list[np.ndarray], shape: tuple[int, int]
    ) -> Events:
        """Events that are equal in all of `alike` share a stratum. Their order does not matter."""
        stratum = np.zeros(len(place), dtype=np.intp)
        for codes in alike:
            stratum = np.unique(stratum * (codes.max() + 1) + codes, return_inverse=True)[1]
        order = np.lexsort((period, place, stratum))
        return cls(place[order], period[order], stratum[order], shape)

    @classmethod
    def counted_in(cls, table: np.ndarray, sets: Strata) -> Events:
        refuse_over(table.sum(), MOST_EVENTS, "the sum of the counts", "Set `poisson=off`.")
        cells = np.repeat(np.arange(table.size), table.ravel().astype(np.intp))
        place, period = np.divmod(cells, table.shape[1])
        return cls.of(place, period, [sets.of[place]], (len(table), table.shape[1]))

    @cached_property
    def table(self) -> np.ndarray:
        return self._tables(self.period[None])[0].astype(float)

    @cached_property
    def expected(self) -> np.ndarray:
        """A place's total times a period's share, in each stratum."""
        strata = self.stratum[-1] + 1
        by_place, by_period = (
            np.bincount(self.stratum * size + codes, minlength=strata * size).reshape(strata, size)
            for codes, size in zip((self.place, self.period), self.shape)
        )
        return by_place.T @ (by_period / by_period.sum(axis=1, keepdims=True))

    def shuffled(self, count: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """(shuffles × places × periods), a few at a time."""
        step = max(1, VALUES_PER_CHUNK // max(len(self.place), self.shape[0] * self.shape[1]))
        edges = np.cumsum(np.bincount(self.stratum))[:-1]
        for start in range(0, count, step):
            periods = np.tile(self.period, (min(step, count - start), 1))
            for alike in np.split(periods, edges, axis=1):
                rng.permuted(alike, axis=1, out=alike)
            yield self._tables(periods)

    def drift(self, rng: np.random.Generator, progress: Progress) -> float:
        """How far places stray from their usual share, in standard deviations of the shuffles.

        It is Pearson's χ² of places against a few long spans, or else against single periods. The
        few places that stray most are set aside, or a large outbreak would pass for drift.
        """
        found, done = [self._strayed(self.table[None])], 0
        for tables in self.shuffled(DRIFT_SHUFFLES, rng):
            found.append(self._strayed(tables))
            progress((done := done + len(tables)) / DRIFT_SHUFFLES)
        squares = np.concatenate(found, axis=1)  # (2 × tables × places)
        scores = squares - squares[:, 1:].mean(axis=1, keepdims=True)
        kept = self.shape[0] - min(self.shape[0] // 20, MOST_SET_ASIDE)
        totals = np.sort(scores, axis=2)[:, :, :kept].sum(axis=2)
        spread = np.maximum(totals[:, 1:].std(axis=1), 1e-6)
        return float(((totals[:, 0] - totals[:, 1:].mean(axis=1)) / spread).max())

    def _strayed(self, tables: np.ndarray) -> np.ndarray:
        periods = self.shape[1]
        spans = np.unique(np.arange(LONG_SPANS) * periods // LONG_SPANS)
        excess = tables - self.expected
        in_spans = (np.add.reduceat(one, spans, axis=-1) for one in (excess, self.expected))
        return np.stack([_chi_squared(*in_spans), _chi_squared(excess, self.expected)])

    def _tables(self, periods: np.ndarray) -> np.ndarray:
        size = self.shape[0] * self.shape[1]
        cells = periods + self.place * self.shape[1] + size * np.arange(len(periods))[:, None]
        return np.bincount(cells.ravel(), minlength=size * len(periods)).reshape(-1, *self.shape)


def _chi_squared(excess: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return (excess**2 / np.where(expected > 0, expected, 1)).sum(axis=-1)

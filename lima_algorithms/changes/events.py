"""Dated events, and the tables that shuffling their dates gives."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..grouping import Strata
from ..support import refuse_over, tr

VALUES_PER_CHUNK = 2_000_000
MOST_EVENTS = 20_000_000


@dataclass(frozen=True)
class Events:
    """Events by place and period, sorted by the strata within which dates are permuted."""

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
        refuse_over(table.sum(), MOST_EVENTS, tr("the sum of the counts"), tr("Set `poisson=off`."))
        cells = np.repeat(np.arange(table.size), table.ravel().astype(np.intp))
        place, period = np.divmod(cells, table.shape[1])
        return cls.of(place, period, [sets.of[place]], (len(table), table.shape[1]))

    def without(self, places: np.ndarray) -> Events:
        kept = ~np.isin(self.place, places)
        return Events.of(self.place[kept], self.period[kept], [self.stratum[kept]], self.shape)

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
        """Counts with permuted dates, in batches of (permutations × places × periods)."""
        step = max(1, VALUES_PER_CHUNK // max(len(self.place), self.shape[0] * self.shape[1]))
        edges = np.cumsum(np.bincount(self.stratum))[:-1]
        for start in range(0, count, step):
            periods = np.tile(self.period, (min(step, count - start), 1))
            for alike in np.split(periods, edges, axis=1):
                rng.permuted(alike, axis=1, out=alike)
            yield self._tables(periods)

    def _tables(self, periods: np.ndarray) -> np.ndarray:
        size = self.shape[0] * self.shape[1]
        cells = periods + self.place * self.shape[1] + size * np.arange(len(periods))[:, None]
        return np.bincount(cells.ravel(), minlength=size * len(periods)).reshape(-1, *self.shape)

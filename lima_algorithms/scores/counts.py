"""Counts against what is expected of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..grouping import Strata, bands
from ..support import require, tr


@dataclass(frozen=True)
class Counts:
    """Observed and expected counts by place. The variance is E + φE², where φ is `dispersion`."""

    observed: np.ndarray
    population: np.ndarray
    expected: np.ndarray
    dispersion: float
    fitted: float = 1  # the degrees of freedom that went into `expected`
    reported: np.ndarray | None = None  # if `observed` was rearranged for a test

    @classmethod
    def of(
        cls, observed: np.ndarray, population: np.ndarray, expected: np.ndarray, free: float
    ) -> Counts:
        """Counts with the φ that makes Pearson's χ² equal to `free`, its degrees of freedom."""
        squares, free = (observed - expected) ** 2 / expected, max(free, 1)

        def too_large(log_dispersion: float) -> float:
            return float((squares / (1 + np.exp(log_dispersion) * expected)).sum() - free)

        dispersion = 0.0
        if too_large(-60) > 0:
            root = require("scipy.optimize", tr("Counts")).brentq(too_large, -60, 200, xtol=1e-12)
            dispersion = float(f"{np.exp(root):.10g}")
        return cls(observed, population, expected, dispersion, len(observed) - free)

    @classmethod
    def in_proportion(
        cls, observed: np.ndarray, population: np.ndarray, exposure: np.ndarray
    ) -> Counts:
        """With the cases expected in proportion to `exposure`."""
        expected = exposure * (observed.sum() / exposure.sum())
        return cls.of(observed, population, expected, len(observed) - 1)

    @property
    def excess(self) -> np.ndarray:
        """As reported, which a patch's side must agree with."""
        return (self.observed if self.reported is None else self.reported) - self.expected

    @cached_property
    def weight(self) -> np.ndarray:
        """Each place's weight, 1 / (1 + φE). Beyond 1 / φ expected cases, size adds little."""
        return 1 / (1 + self.dispersion * self.expected)

    @cached_property
    def spread(self) -> np.ndarray:
        return np.sqrt(self.expected / self.weight)

    @cached_property
    def residuals(self) -> np.ndarray:
        # Rounding lets places tie that are alike, whatever the population's unit.
        return np.round((self.observed - self.expected) / self.spread, 10)

    @property
    def ratio(self) -> np.ndarray:
        """The empirical Bayes ratio of observed to expected, shrunk towards 1."""
        return (1 + self.dispersion * self.observed) / (1 + self.dispersion * self.expected)

    def bands(self) -> np.ndarray:
        """A stratum for each place, in which expected counts are within a factor of 2."""
        everywhere = Strata(np.zeros(len(self.expected), dtype=np.intp))
        return bands(np.round(np.log2(self.expected), 9), everywhere, 1 + 1e-8)

    def by_row(self, label: np.ndarray) -> Counts:
        """These counts for each input row, by its place's `label`; NaN where that is -1."""
        columns = (self.observed, self.population, self.expected)
        observed, population, expected = (np.append(column, np.nan)[label] for column in columns)
        return Counts(observed, population, expected, self.dispersion)

    def without(self, places: np.ndarray) -> Counts:
        """The rest, expected to share their own total."""
        kept = np.ones(len(self.observed), dtype=bool)
        kept[places] = False
        observed, expected = self.observed[kept], self.expected[kept]
        expected = expected * (max(observed.sum(), 1e-9) / expected.sum())
        return Counts.of(observed, self.population[kept], expected, kept.sum() - self.fitted)

"""Counts against what is expected of them, and the two models of that.

One allows for each place's own extra variation. The other, SaTScan's, allows for chance alone.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..grouping import Strata, bands
from ..support import require, tr
from .model import Chance, Model, Sizes
from .normal import OwnScores, scores_within
from .poisson import PoissonRatio
from .resamples import Tabled

EVERY_SIZE_TO = 50
CELLS_PER_CHUNK = 1_000_000
DRAWS_PER_PART = 200_000  # each part has random numbers of its own


@dataclass(frozen=True)
class Counts:
    """Observed and expected counts by place. The variance is E + φE², where φ is `dispersion`."""

    observed: np.ndarray
    population: np.ndarray
    expected: np.ndarray
    dispersion: float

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
        return cls(observed, population, expected, dispersion)

    @classmethod
    def in_proportion(
        cls, observed: np.ndarray, population: np.ndarray, exposure: np.ndarray
    ) -> Counts:
        """With the cases expected in proportion to `exposure`."""
        expected = exposure * (observed.sum() / exposure.sum())
        return cls.of(observed, population, expected, len(observed) - 1)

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

    def by_chance_alone(self) -> Counts:
        return replace(self, dispersion=0.0)

    def by_row(self, label: np.ndarray) -> Counts:
        """These counts for each input row, by its place's `label`; NaN where that is -1."""
        columns = (self.observed, self.population, self.expected)
        observed, population, expected = (np.append(column, np.nan)[label] for column in columns)
        return Counts(observed, population, expected, self.dispersion)

    def score(self, signs: tuple[int, ...]) -> PoissonRatio:
        load, excess = self.expected / self.expected.sum(), self.observed - self.expected
        counted = self.weight * self.observed
        return PoissonRatio(signs, float(counted.sum()), self._shares, counted, load, excess)

    @cached_property
    def _shares(self) -> np.ndarray:
        return self.weight * self.expected / (self.weight @ self.expected)

    def shuffled(self, chance: Chance) -> Tabled:
        """Resamples that permute the residuals within strata, and turn them back into counts."""
        labels, rows = chance.labels(), max(1, CELLS_PER_CHUNK // (chance.permutations + 1))
        table = labels.view(np.float32)  # each label is read before its cell is written
        residuals = (self.observed - self.expected) / self.spread
        scale, level = self.weight * self.spread, self.weight * self.expected
        totals = np.zeros(labels.shape[1])
        for start in range(0, len(labels), rows):
            chance.progress(1)
            part = slice(start, start + rows)
            weighted = residuals.take(labels[part]) * scale[part, None]
            np.maximum(weighted, -level[part, None], out=weighted)  # no count is below 0
            totals += weighted.sum(axis=0)
            table[part] = weighted
        for start in range(0, len(labels), rows):
            chance.progress(1)
            part = slice(start, start + rows)
            table[part] -= np.outer(self._shares[part], totals)
        return Tabled(table[None], np.maximum(totals + level.sum(), 0).astype(np.float32))

    def drawn(self, chance: Chance) -> Tabled:
        """Multinomial resamples of the total, in proportion to the expected counts."""
        total, resamples = self.observed.sum(), chance.permutations + 1
        cases, expected = max(round(total), 1), self._shares * total
        table = np.empty((len(expected), resamples), dtype=np.float32)
        table[:, 0], step = self.observed - expected, max(1, DRAWS_PER_PART // len(table))

        def draw(part: int) -> None:
            columns = table[:, 1 + part * step : 1 + (part + 1) * step]
            counts = chance.generator(part).multinomial(cases, self._shares, columns.shape[1])
            columns[:] = (counts * (total / cases) - expected).T

        chance.in_parts(draw, -(-chance.permutations // step))
        return Tabled(table[None], np.full(resamples, total, dtype=np.float32))


def extra_variation_model(counts: Counts, strata: Strata, signs: tuple[int, ...]) -> Model:
    edges = OwnScores(scores_within(counts.residuals[:, None], strata))
    # Events shared among a junction's arms vary less than chance, and rise and fall together.
    are_shared = not counts.dispersion and bool((counts.observed % 1).any())
    score = counts.score(signs)
    return Model(Sizes(most=1), score, counts.shuffled, edges, may_vary_too_little=are_shared)


def chance_alone_model(counts: Counts, signs: tuple[int, ...]) -> Model:
    plain = counts.by_chance_alone()
    return Model(Sizes(1, 1, EVERY_SIZE_TO), plain.score(signs), plain.drawn, None)

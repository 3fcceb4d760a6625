"""Kulldorff's space-time permutation test: the Poisson ratio, against shuffles of the dates."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..grouping import Strata
from ..scores import Chance, Model, Nested, ResampleBatch, Score, Sizes, likelihood_ratio, turned
from ..support import limits, refuse_over, tr
from .events import VALUES_PER_CHUNK
from .panel import Panel
from .windows import Windows, growth, running_sums

EVERY_SIZE_TO = 50
NEWTON_STEPS = 3
WORTH_RENEWING = 1.15  # the rise in the maxima at which the harmless counts are worked out again

Tables = Callable[[int, np.random.Generator], Iterator[np.ndarray]]


@dataclass(frozen=True)
class ShuffledDates:
    panel: Panel
    tables: Tables  # so many that chance would give, a few at a time
    name: str = "dates"
    degree: int = 2

    @property
    def strata(self) -> Strata:
        return Strata(np.zeros(len(self.panel.observed), dtype=np.intp))

    def model(self, windows: Windows, signs: tuple[int, ...]) -> Model:
        total = int(self.panel.observed.sum())
        score = WindowRatio(signs, windows, running_sums(self.panel.expected), total)
        resample = functools.partial(self._resample, len(windows))
        return Model(Sizes(fewest=1, every_size_to=EVERY_SIZE_TO), score, resample, None)

    def strength(self, members: np.ndarray, windows: Windows) -> np.ndarray:
        return self._deviates(members, windows, self.panel.observed.sum())

    def contrast(self, members: np.ndarray, windows: Windows) -> np.ndarray:
        return self._deviates(members, windows, self.panel.observed[members].sum())

    def _deviates(self, members: np.ndarray, windows: Windows, total: np.ndarray) -> np.ndarray:
        part = self.panel.part(members)
        excess, expected = (
            windows.sums(table.sum(axis=0)) for table in (part.excess, part.expected)
        )
        ratios = likelihood_ratio(excess, expected, total)
        return windows.turn * np.sign(excess) * np.sqrt(2 * np.maximum(ratios, 0))

    def _resample(self, columns: int, chance: Chance) -> RunningCounts:
        observed, resamples = self.panel.observed, chance.permutations + 1
        kind = np.min_scalar_type(int(observed.sum(axis=1).max()))
        what = tr("places × periods × permutations")
        remedy = tr("Set a longer `step`, or lower `permutations`.")
        refuse_over(observed.size * resamples, limits.MOST_LABELS // kind.itemsize, what, remedy)
        counts = np.zeros((len(observed), observed.shape[1] + 1, resamples), dtype=kind)
        counts[:, 1:, 0], done = observed.cumsum(axis=1), 1
        for tables in self.tables(chance.permutations, chance.generator()):
            running = tables.cumsum(axis=2).astype(kind)
            counts[:, 1:, done : done + len(tables)] = running.transpose(1, 2, 0)
            chance.progress((done := done + len(tables)) / resamples)
        return RunningCounts(counts, np.arange(len(counts)), columns)


def drawn_tables(panel: Panel, count: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Batches of tables with each place's total drawn over its expected counts.

    Dates cannot be permuted where populations change.
    """
    totals, step = panel.observed.sum(axis=1), max(1, VALUES_PER_CHUNK // panel.observed.size)
    shares = panel.expected / np.maximum(panel.expected.sum(axis=1, keepdims=True), 1e-300)
    for start in range(0, count, step):
        size = min(step, count - start)
        yield np.stack([rng.multinomial(int(n), p, size) for n, p in zip(totals, shares)], axis=1)


@dataclass(frozen=True)
class RunningCounts:
    """Cumulative counts over time. A window's count is the difference of two."""

    counts: np.ndarray  # (places × periods + 1 × resamples)
    members: np.ndarray
    columns: int

    def around(self, members: np.ndarray) -> RunningCounts:
        return replace(self, members=members)

    def batches(self) -> Iterator[ResampleBatch]:
        yield ResampleBatch(np.arange(self.columns), self.counts[self.members])

    def __reduce__(self) -> tuple[type, tuple[np.ndarray, np.ndarray, int]]:
        """Another process is sent only the places that it needs."""
        own = np.arange(len(self.members))
        return RunningCounts, (self.counts[self.members], own, self.columns)


@dataclass(frozen=True)
class WindowRatio(Score):
    """The Poisson log-likelihood ratio of a candidate in each window.

    No resample changes what is expected, so only counts beyond known limits need a logarithm.
    """

    signs: tuple[int, ...]
    windows: Windows
    expected: np.ndarray  # (places × periods + 1), running
    total: int

    def around(self, members: np.ndarray) -> WindowRatio:
        return replace(self, expected=self.expected[members])

    def evaluate(
        self, nested: Nested, batch: ResampleBatch, maxima: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        start, stop, maxima = self.windows.start, self.windows.stop, maxima.copy()
        running = np.cumsum(self.expected[nested.near], axis=0)[nested.sizes - 1]
        expected = np.maximum(running[:, stop] - running[:, start], 0)
        allowed = nested.is_candidate & (running[:, -1] <= self.total / 2 + 1e-6)
        counts = np.zeros(batch.values.shape[1:], np.min_scalar_type(2 * self.total + 2))
        observed, floor = expected.copy(), -1.0
        for candidate, added in growth(nested, allowed):
            for place in added:
                counts += batch.values[place]
            observed[candidate] = counts[stop, 0] - counts[start, 0]
            if maxima.min() > WORTH_RENEWING * floor:
                floor = float(maxima.min())
                low, width = (
                    limit.astype(counts.dtype) for limit in self._harmless(expected, floor)
                )
            self._raise(maxima, counts, expected[candidate], low[candidate], width[candidate])
        return self._ratios(observed, expected, self.windows.turn), maxima

    def _raise(
        self,
        maxima: np.ndarray,
        running: np.ndarray,
        expected: np.ndarray,
        low: np.ndarray,
        width: np.ndarray,
    ) -> None:
        for some, counts in self.windows.differences(running):
            counts -= low[some, None]  # one below it wraps round, and so is beyond the width too
            cells = np.flatnonzero(counts > width[some, None])
            if len(cells):
                window, resample = np.divmod(cells + some.start * len(maxima), len(maxima))
                beyond = counts.ravel()[cells] + low[window]
                ratios = self._ratios(beyond, expected[window], self.windows.turn[window])
                better = turned(ratios, self.signs) > maxima[resample]
                np.maximum.at(maxima, resample[better], ratios[better].astype(maxima.dtype))

    def _ratios(self, counts: np.ndarray, expected: np.ndarray, turn: np.ndarray) -> np.ndarray:
        excess = counts - expected
        ratios = np.maximum(likelihood_ratio(excess, expected, np.asarray(self.total)), 0)
        return turn * np.sign(excess) * ratios

    def _harmless(self, expected: np.ndarray, floor: float) -> tuple[np.ndarray, np.ndarray]:
        """The least count that cannot beat `floor`, and how many more cannot either."""
        total, sides = np.asarray(self.total), np.outer(self.signs, self.windows.turn)
        # The ratio never exceeds Pearson's χ². For high counts that is loose, so it is improved.
        safe = np.sqrt(floor * expected * (1 - expected / total).clip(0))
        excess = np.sqrt(2) * safe + floor
        with np.errstate(all="ignore"):
            for _ in range(NEWTON_STEPS):
                slope = np.log1p(excess / expected) - np.log1p(-excess / (total - expected))
                excess -= (likelihood_ratio(excess, expected, total) - floor) / slope
            high = np.floor(expected + excess)
            is_safe = likelihood_ratio(high - expected, expected, total) <= floor
        high = np.where(is_safe, high, np.floor(expected + safe))
        high = np.where((sides > 0).any(axis=0), np.minimum(high, total), total)
        low = np.where((sides < 0).any(axis=0), np.ceil(expected - safe).clip(0), 0)
        # If no count is harmless, none is within a width of 0 of one that cannot occur.
        return np.where(high < low, total + 1, low), np.maximum(high - low, 0)

"""The test that permutes whole curves, and so holds whatever their correlation in time."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..grouping import Strata, bands, renumbered
from ..scores import (
    Chance,
    Model,
    Nested,
    OwnScores,
    ResampleBatch,
    Score,
    Sizes,
    scores_within,
    turned,
)
from .panel import Panel
from .usual import Rhythm, banded
from .windows import Windows, growth, running_sums

ENOUGH_EVENTS = 16  # in all, for a curve of counts to look like any other
LEVEL_BANDS = 5
BORROWED_PERIODS = 3  # the weight of places of like level in a place's own spread
FURTHEST = 3.0  # standard deviations: the most that one place counts for in any window
QUARTILE = 0.6745  # of the standard normal distribution
TINY = 1e-300


@dataclass(frozen=True)
class WholeCurves:
    panel: Panel
    tested: Panel  # the same, but transformed if that was asked
    rhythm: Rhythm
    degree: int = 1

    @property
    def name(self) -> str:
        return "counts" if self.panel.are_counts else "values"

    @cached_property
    def strata(self) -> Strata:
        """The places' sets, with curves of very few events in bands of their own.

        Bands of level would hide a change in a hot spot, or one that makes its places a hot spot.
        """
        table = self.panel.observed
        totals = table.sum(axis=1)
        if not self.panel.are_counts and (table.min() < 0 or (table % 1).any()):
            totals = ENOUGH_EVENTS * table.any(axis=1)
        return Strata(bands(np.log2(totals.clip(0.25, ENOUGH_EVENTS)), self.panel.sets, 0.99))

    def model(self, windows: Windows, signs: tuple[int, ...]) -> Model:
        """The model of window sums. An extreme curve is scaled down, or it would swamp them."""
        factors = self._factors(windows)
        own = windows.sums(self._deviations) * factors
        # Correlation in time widens some windows. A change at many places must not.
        widening = np.maximum(np.median(np.abs(own - np.median(own, axis=0)), axis=0) / QUARTILE, 1)
        wildness = np.maximum(np.abs(own / widening).max(axis=1, keepdims=True) / FURTHEST, 1)
        curves = self._deviations / wildness
        curves -= self.strata.means(curves)[self.strata.of]
        running, factors = running_sums(curves), factors / widening
        score = WindowSums(signs, windows, running.astype(np.float32), factors.astype(np.float32))
        edges = OwnScores(scores_within(own, self.strata))
        return Model(Sizes(), score, functools.partial(Labels.of, len(windows)), edges)

    def strength(self, members: np.ndarray, windows: Windows) -> np.ndarray:
        total = self._deviations[members].sum(axis=0)
        return windows.sums(total) * self._factors(windows) / np.sqrt(len(members))

    def contrast(self, members: np.ndarray, windows: Windows) -> np.ndarray:
        return self.strength(members, windows)

    def _factors(self, windows: Windows) -> np.ndarray:
        """Factors that standardise a place's window sums, if its periods are independent."""
        weights = self.tested.weights.sum(axis=0)
        share = windows.sums(weights / weights.sum())
        variance = share * (1 - share)
        return windows.turn * (variance > 1e-9) / np.sqrt(np.maximum(variance, 1e-9))

    @cached_property
    def _deviations(self) -> np.ndarray:
        """The excess in units of each place's own spread, so noisy places do not stand out."""
        excess, sizes = self._evened(), self.tested.weights.sum(axis=1) + TINY
        free = excess.shape[1] - 1
        own = (excess**2).sum(axis=1) / sizes * (free + 1) / free
        alike = banded(np.median(self.tested.observed, axis=1), self.strata, LEVEL_BANDS)
        usual = np.array([np.median(own[members]) for members in alike.members])
        pooled = (free * own + BORROWED_PERIODS * usual[alike.of]) / (free + BORROWED_PERIODS)
        return excess / np.sqrt(pooled * sizes + TINY)[:, None]

    def _evened(self) -> np.ndarray:
        """The excess, rescaled to vary alike at each weekday or hour.

        A district that reports its weekend on Monday also varies most on Mondays.
        """
        excess, weights = self.tested.excess, self.tested.weights
        squares, sizes = (excess**2).sum(axis=1) + TINY, weights.sum(axis=1) + TINY
        for alike in Strata(renumbered(self.rhythm.of)).members:
            free, share = len(alike) - 1, weights[:, alike].sum() / weights.sum()
            seen = (excess[:, alike] ** 2).sum(axis=1) / squares
            likely = weights[:, alike].sum(axis=1) / sizes
            excess[:, alike] *= np.sqrt(share * (free + 1) / (free * seen + likely + TINY))[:, None]
        return excess


@dataclass(frozen=True)
class Labels:
    """Whose curve each place gets. One batch serves every window."""

    labels: np.ndarray  # (places × resamples)
    columns: int

    @classmethod
    def of(cls, columns: int, chance: Chance) -> Labels:
        return cls(chance.labels(), columns)

    def around(self, members: np.ndarray) -> Labels:
        return replace(self, labels=self.labels[members])

    def batches(self) -> Iterator[ResampleBatch]:
        yield ResampleBatch(np.arange(self.columns), self.labels)


@dataclass(frozen=True)
class WindowSums(Score):
    """A candidate's sum in a window, in standard deviations of a random candidate of its size.

    Its curves are added up first, so that the work for a window does not grow with its size.
    """

    signs: tuple[int, ...]
    windows: Windows
    running: np.ndarray  # (labels × periods + 1)
    factors: np.ndarray  # for each window

    def evaluate(
        self, nested: Nested, batch: ResampleBatch, maxima: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        count, observed = len(self.running), np.zeros((len(nested.sizes), len(self.windows)))
        total = np.zeros((len(maxima), self.running.shape[1]), dtype=np.float32)
        for candidate, added in growth(nested, nested.is_candidate):
            for labels in batch.values[added]:
                total += self.running.take(labels, axis=0)
            size = int(nested.sizes[candidate])
            factors = self.factors * ((count - 1) / (size * (count - size))) ** 0.5
            for some, sums in self.windows.differences(np.ascontiguousarray(total.T)):
                sums *= factors[some, None]
                observed[candidate, some] = sums[:, 0]
                maxima = np.maximum(maxima, turned(sums, self.signs).max(axis=0))
        return observed, maxima

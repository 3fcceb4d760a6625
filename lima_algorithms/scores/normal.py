"""Normal scores, and a candidate's sum of them in standard deviations of a random set's."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from ..grouping import Strata
from ..support import multiply, require, tr
from .detrended import Detrended, StandardisedSum
from .model import Model, Nested, NestedBlock, ResampleBatch, Score, Sizes, turned
from .nested_sums import nested_sums
from .resamples import Shuffled

FEW_RESAMPLES = 100  # beyond this, a dense product for each row is quicker than running sums


def normal_model(columns: np.ndarray, strata: Strata, signs: tuple[int, ...]) -> Model:
    """Of (points × columns), whose rows are shuffled within the strata."""
    values, count = scores_within(columns, strata), len(columns)
    if strata.trend is not None:
        resample = functools.partial(Detrended.by, values, strata.trend)
        return Model(Sizes(), StandardisedSum(signs), resample, OwnScores(values))
    sizes = np.arange(count + 1)
    spread = np.sqrt(np.maximum(sizes * (count - sizes), 1) / (count - 1))
    score = NormalSum(signs, (1 / spread).astype(np.float32))
    return Model(Sizes(), score, functools.partial(Shuffled.by, values), OwnScores(values))


def mean_ranks(values: np.ndarray) -> np.ndarray:
    """From 1; ties share their mean rank."""
    return require("scipy.stats", tr("Ranking")).rankdata(values)


def normal_scores(values: np.ndarray) -> np.ndarray:
    """With mean 0 and variance 1, or all 0 if the values are equal."""
    ndtri = require("scipy.special", tr("Normal scores")).ndtri
    scores = ndtri((mean_ranks(values) - 0.5) / len(values))
    scores -= scores.mean()
    return scores / (scores.std() or 1.0)


def scores_within(columns: np.ndarray, strata: Strata) -> np.ndarray:
    """(columns × points): the normal scores of (points × columns) within each stratum."""
    values = np.empty(columns.T.shape, dtype=np.float32)
    for members in strata.members:
        # Rounding lets values tie that are equal but for it.
        values[:, members] = [normal_scores(_rounded(column[members])) for column in columns.T]
    return values


@dataclass(frozen=True)
class NormalSum(Score):
    signs: tuple[int, ...]
    factors: np.ndarray  # for each size of candidate

    def around(self, members: np.ndarray) -> NormalSum:
        return replace(self, factors=self.factors[: len(members) + 1])

    def evaluate_block(
        self, block: NestedBlock, batch: ResampleBatch, maxima: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        if len(maxima) > FEW_RESAMPLES:
            return super().evaluate_block(block, batch, maxima)
        observed = np.zeros((block.sizes.size, len(batch.values)), dtype=np.float32)
        factors = self.factors.take(block.sizes).ravel()
        for column, values in enumerate(batch.values):
            for index, sums in nested_sums(block, block.is_candidate, values):
                sums *= factors[index, None]
                observed[index, column] = sums[:, 0]
                maxima = np.maximum(maxima, turned(sums, self.signs).max(axis=0))
        return observed.reshape(*block.sizes.shape, -1), maxima

    def evaluate(
        self, nested: Nested, batch: ResampleBatch, maxima: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        weights = nested.inside * (self.factors[nested.sizes] * nested.is_candidate)[:, None]
        observed = np.empty((len(weights), len(batch.values)), dtype=np.float32)
        for column, values in enumerate(batch.values):
            sums = multiply(weights, values.take(nested.near, axis=0))
            observed[:, column] = sums[:, 0]
            maxima = np.maximum(maxima, turned(sums, self.signs).max(axis=0))
        return observed, maxima


@dataclass(frozen=True)
class OwnScores:
    values: np.ndarray  # (columns × points)
    widest: float = 1.0

    def signed(self, column: np.ndarray, sign: np.ndarray, points: np.ndarray) -> np.ndarray:
        return sign * self.values[column, points]


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.round((values - values.min()) / (np.ptp(values) or 1.0), 13)

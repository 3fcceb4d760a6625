"""A ball's sum of normal scores, in standard deviations of a random ball of its size."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from ..grouping import Strata
from ..support import multiply
from .dealings import Shuffled
from .detrended import Detrended, StandardisedSum
from .parts import Candidates, Hand, Nest, Scan, Score, turned
from .ranks import normal_scores


def normal_scan(columns: np.ndarray, strata: Strata, signs: tuple[int, ...]) -> Scan:
    """Of (points × columns), whose rows are shuffled within the strata."""
    values, count = scores_within(columns, strata), len(columns)
    if strata.trend is not None:
        deal = functools.partial(Detrended.by, values, strata.trend)
        return Scan(Candidates(), StandardisedSum(signs), deal, OwnScores(values))
    sizes = np.arange(count + 1)
    spread = np.sqrt(np.maximum(sizes * (count - sizes), 1) / (count - 1))
    score = NormalSum(signs, (1 / spread).astype(np.float32))
    return Scan(Candidates(), score, functools.partial(Shuffled.by, values), OwnScores(values))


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
    factors: np.ndarray  # for each size of ball

    def around(self, members: np.ndarray) -> NormalSum:
        return replace(self, factors=self.factors[: len(members) + 1])

    def weigh(self, nest: Nest, hand: Hand, bar: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        weights = nest.inside * (self.factors[nest.sizes] * nest.is_candidate)[:, None]
        observed = np.empty((len(weights), len(hand.values)), dtype=np.float32)
        for column, values in enumerate(hand.values):
            sums = multiply(weights, values.take(nest.near, axis=0))
            observed[:, column] = sums[:, 0]
            bar = np.maximum(bar, turned(sums, self.signs).max(axis=0))
        return observed, bar


@dataclass(frozen=True)
class OwnScores:
    values: np.ndarray  # (columns × points)
    widest: float = 1.0

    def signed(self, column: np.ndarray, sign: np.ndarray, points: np.ndarray) -> np.ndarray:
        return sign * self.values[column, points]


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.round((values - values.min()) / (np.ptp(values) or 1.0), 13)

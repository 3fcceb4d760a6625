"""The binomial log-likelihood ratio of the centre's category, where it is in excess.

A standard score would let a rare category's chance pairs set the critical value for all. A
candidate is scored only for the category of its first point, so their number costs nothing.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from ..grouping import Strata
from ..support import multiply
from .model import Model, Nested, ResampleBatch, Score, Sizes
from .resamples import Shuffled


def category_model(codes: np.ndarray, strata: Strata) -> Model:
    shares = strata.shares(codes)
    score = CentresCategory(strata.of, shares.astype(np.float32))
    resample = functools.partial(Shuffled.by, codes.astype(np.int32)[None])
    return Model(Sizes(), score, resample, Membership(codes, strata.of, shares))


@dataclass(frozen=True)
class CentresCategory(Score):
    stratum: np.ndarray
    shares: np.ndarray  # (strata × categories)
    signs: tuple[int, ...] = (1,)

    def around(self, members: np.ndarray) -> CentresCategory:
        return replace(self, stratum=self.stratum[members])

    def evaluate(
        self, nested: Nested, batch: ResampleBatch, maxima: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        codes, weights = batch.values[0].take(nested.near, axis=0), nested.inside.astype(np.float32)
        sizes, tiny = weights.sum(axis=1, keepdims=True), np.float32(1e-6)
        matches = multiply(weights, (codes == codes[0]).astype(np.float32))
        if len(self.shares) == 1:
            by_stratum = sizes * self.shares
        else:
            by_stratum = multiply(weights, self.shares[self.stratum[nested.near]])
        expected = np.minimum(by_stratum.take(codes[0], axis=1), matches)
        rest = (sizes - matches + tiny) / (sizes - expected + tiny)
        ratios = matches * np.log(matches / expected) + (sizes - matches) * np.log(rest)
        ratios *= nested.is_candidate[:, None]
        return ratios[:, :1], ratios.max(axis=0)

    def columns_at(
        self, columns: np.ndarray, centres: np.ndarray, batch: ResampleBatch
    ) -> np.ndarray:
        return np.broadcast_to(batch.values[0, centres, :1], columns.shape)


@dataclass(frozen=True)
class Membership:
    codes: np.ndarray
    stratum: np.ndarray
    shares: np.ndarray
    widest: float = np.inf

    def signed(self, column: np.ndarray, sign: np.ndarray, points: np.ndarray) -> np.ndarray:
        share = self.shares[self.stratum[points], column]
        spread = np.sqrt(np.maximum(share * (1 - share), 1e-9))
        return ((self.codes[points] == column) - share) / spread

"""The binomial log-likelihood ratio of the centre's category, where it is in excess.

A standard score would let a rare category's chance pairs set the bar for all. A category is scanned
for at each ball's centre alone, so their number costs nothing.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from ..grouping import Strata
from ..support import multiply
from .dealings import Shuffled
from .parts import Candidates, Hand, Nest, Scan, Score


def category_scan(codes: np.ndarray, strata: Strata) -> Scan:
    shares = strata.shares(codes)
    score = CentresCategory(strata.of, shares.astype(np.float32))
    deal = functools.partial(Shuffled.by, codes.astype(np.int32)[None])
    return Scan(Candidates(), score, deal, Membership(codes, strata.of, shares))


@dataclass(frozen=True)
class CentresCategory(Score):
    stratum: np.ndarray
    shares: np.ndarray  # (strata × categories)
    signs: tuple[int, ...] = (1,)

    def around(self, members: np.ndarray) -> CentresCategory:
        return replace(self, stratum=self.stratum[members])

    def weigh(self, nest: Nest, hand: Hand, bar: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        codes, weights = hand.values[0].take(nest.near, axis=0), nest.inside.astype(np.float32)
        sizes, tiny = weights.sum(axis=1, keepdims=True), np.float32(1e-6)
        found = multiply(weights, (codes == codes[0]).astype(np.float32))
        if len(self.shares) == 1:
            by_stratum = sizes * self.shares
        else:
            by_stratum = multiply(weights, self.shares[self.stratum[nest.near]])
        expected = np.minimum(by_stratum.take(codes[0], axis=1), found)
        rest = (sizes - found + tiny) / (sizes - expected + tiny)
        ratios = found * np.log(found / expected) + (sizes - found) * np.log(rest)
        ratios *= nest.is_candidate[:, None]
        return ratios[:, :1], ratios.max(axis=0)

    def columns_at(self, columns: np.ndarray, centres: np.ndarray, hand: Hand) -> np.ndarray:
        return np.broadcast_to(hand.values[0, centres, :1], columns.shape)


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

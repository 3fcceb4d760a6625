"""Kulldorff's Poisson log-likelihood ratio of a ball's count against what is expected of it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support import multiply
from .parts import Hand, Nest, Score, turned

MOST_EXPECTED = 0.5 + 1e-12  # the share that one ball may hold
SMALL_BALL = 64  # a product for these alone skips the far neighbours
TINY = 1e-300


def likelihood_ratio(excess: np.ndarray, expected: np.ndarray, total: np.ndarray) -> np.ndarray:
    """For a count of `expected + excess` out of `total`, high or low."""
    inside = np.maximum(expected + excess, TINY)
    outside = np.maximum(total - inside, TINY)
    return inside * np.log(inside / np.maximum(expected, TINY)) + outside * np.log(
        outside / np.maximum(total - expected, TINY)
    )


@dataclass(frozen=True)
class PoissonRatio(Score):
    """Its hand holds each place's count less its `share` of the dealing's total."""

    signs: tuple[int, ...]
    share: np.ndarray
    counted: np.ndarray  # as observed, and weighted like `share`
    load: np.ndarray  # the share before any weighting, for the limit on a ball
    excess: np.ndarray  # the count less what is expected, before any weighting

    def around(self, members: np.ndarray) -> PoissonRatio:
        columns = (self.share, self.counted, self.load, self.excess)
        return PoissonRatio(self.signs, *(column[members] for column in columns))

    def weigh(self, nest: Nest, hand: Hand, bar: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        last = nest.sizes - 1
        share = np.cumsum(self.share[nest.near])[last]
        allowed = nest.is_candidate & (np.cumsum(self.load[nest.near])[last] <= MOST_EXPECTED)
        spread = np.sqrt(np.maximum(share * (1 - share), 1e-30))
        weights = nest.inside * (allowed / spread).astype(np.float32)[:, None]
        sums = _banded_product(weights, hand.values[0].take(nest.near, axis=0), nest.sizes)

        # The ratio never exceeds Pearson's χ², so few sums can beat the bar and need a logarithm.
        needed = turned(sums.copy(), self.signs) > np.sqrt(bar * hand.totals, dtype=np.float32)
        needed[:, 0] = allowed
        cells = np.flatnonzero(needed)
        ball, dealing = np.divmod(cells, sums.shape[1])
        excess, total = sums.ravel()[cells] * spread[ball], hand.totals[dealing]
        ratios = np.copysign(likelihood_ratio(excess, share[ball] * total, total), excess)
        observed = np.zeros((len(sums), 1))
        observed[allowed, 0] = ratios[dealing == 0]
        # A ball of small places may be high for them, and yet have fewer than were expected.
        observed[observed[:, 0] * np.cumsum(self.excess[nest.near])[last] <= 0] = 0
        return observed, _largest_by(dealing, turned(ratios, self.signs), len(bar))

    def exactly(self, ball: np.ndarray, rough: float) -> float:
        total = self.counted.sum()
        expected = self.share[ball].sum() * total
        return float(likelihood_ratio(self.counted[ball].sum() - expected, expected, total))

    def contrary(self, inside: np.ndarray, sign: int) -> np.ndarray:
        """One large place may outweigh many small ones, which count for more in the scan."""
        inside = inside[np.argsort(sign * self.excess[inside], kind="stable")]
        from_here_on = np.cumsum(sign * self.excess[inside[::-1]])[::-1]
        return inside[: np.append(from_here_on > 0, True).argmax()]


def _banded_product(weights: np.ndarray, values: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    small, sums = (
        int(sizes.searchsorted(SMALL_BALL)),
        np.empty_like(values, shape=(len(sizes), values.shape[1])),
    )
    if small:
        multiply(weights[:small, :SMALL_BALL], values[:SMALL_BALL], sums[:small])
    if small < len(sizes):
        multiply(weights[small:], values, sums[small:])
    return sums


def _largest_by(dealing: np.ndarray, ratios: np.ndarray, dealings: int) -> np.ndarray:
    largest = np.zeros(dealings, dtype=np.float32)
    np.maximum.at(largest, dealing, ratios.astype(np.float32))
    return largest

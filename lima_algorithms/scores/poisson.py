"""Kulldorff's Poisson log-likelihood ratio of a candidate's count against its expected count."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from .model import NestedBlock, ResampleBatch, Score
from .nested_sums import nested_sums

MOST_EXPECTED = 0.5 + 1e-12  # the share that one candidate may hold
TINY = 1e-300


def likelihood_ratio(
    excess: np.ndarray, expected: np.ndarray, total: np.ndarray | float
) -> np.ndarray:
    """The Poisson log-likelihood ratio of a count of `expected + excess` out of `total`."""
    inside = np.maximum(expected + excess, TINY)
    outside = np.maximum(total - inside, TINY)
    return inside * np.log(inside / np.maximum(expected, TINY)) + outside * np.log(
        outside / np.maximum(total - expected, TINY)
    )


def _growing(count: int, is_under_way: bool) -> list[slice]:
    """At first there is nothing to beat, so a few candidates are taken to raise the maxima."""
    edges = [0, count] if is_under_way else [0, count // 64, count // 8, count]
    return [slice(*ends) for ends in zip(edges, edges[1:])]


class CountScore(Score):
    """A statistic of counts, which can be worked out for any set of places."""

    excess: np.ndarray  # the count less what is expected, before any weighting

    def signed(self, candidate: np.ndarray) -> float:
        """These places' statistic in 64 bits, negative if they are low."""
        raise NotImplementedError

    def exactly(self, candidate: np.ndarray, rough: float) -> float:
        return abs(self.signed(candidate))

    def contrary(self, inside: np.ndarray, sign: int) -> np.ndarray:
        """The places to drop so that the patch's unweighted excess has its sign.

        Small places count for more in the scan, so one large place can outweigh them in the sum.
        """
        inside = inside[np.argsort(sign * self.excess[inside], kind="stable")]
        from_here_on = np.cumsum(sign * self.excess[inside[::-1]])[::-1]
        return inside[: np.append(from_here_on > 0, True).argmax()]


@dataclass(frozen=True)
class PoissonRatio(CountScore):
    """The ratio for resamples that hold each place's count less its `share` of the total."""

    signs: tuple[int, ...]
    total: float  # of `counted`
    share: np.ndarray
    counted: np.ndarray  # as observed, and weighted like `share`
    load: np.ndarray  # the share before any weighting, for the limit on a candidate
    excess: np.ndarray  # the count less what is expected, before any weighting

    def around(self, members: np.ndarray) -> PoissonRatio:
        columns = (self.share, self.counted, self.load, self.excess)
        return PoissonRatio(self.signs, self.total, *(column[members] for column in columns))

    def evaluate_block(
        self, block: NestedBlock, batch: ResampleBatch, maxima: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """A ratio is at most Pearson's χ², or about half that for an excess, so few sums need their
        logarithm."""
        share, counted, load, excess = map(
            block.totals, (self.share, self.counted, self.load, self.excess)
        )
        allowed = block.is_candidate & (load <= MOST_EXPECTED)
        above = counted - share * self.total
        observed = np.copysign(likelihood_ratio(above, share * self.total, self.total), above)
        # A candidate of small places may be high for them, and yet have fewer than were expected.
        observed *= allowed & (above * excess > 0)
        inside, outside = np.maximum(share, 1e-30), np.maximum(1 - share, 1e-30)
        scales = [
            (sign * np.sqrt((0.5 if sign > 0 else 1) / inside + 1 / outside)).astype(np.float32)
            for sign in self.signs
        ]
        maxima = maxima.copy()
        for index, sums in nested_sums(block, allowed, batch.values[0]):
            for scale, part in itertools.product(scales, _growing(len(index), bool(maxima.all()))):
                least = np.sqrt(maxima * batch.totals)
                cells = np.flatnonzero(sums[part] * scale.take(index[part])[:, None] > least)
                cells += part.start * len(maxima)
                candidate, resample = np.divmod(cells, len(maxima))
                total = batch.totals.take(resample).astype(float)
                expected = share.take(index.take(candidate)) * total
                ratios = likelihood_ratio(sums.take(cells), expected, total).astype(np.float32)
                higher = np.flatnonzero(ratios > maxima.take(resample))
                higher = higher[np.argsort(ratios.take(higher))]
                maxima[resample.take(higher)] = ratios.take(higher)  # the last, and largest, stays
        return observed[:, :, None].astype(np.float32), maxima

    def signed(self, candidate: np.ndarray) -> float:
        expected = self.share[candidate].sum() * self.total
        above = self.counted[candidate].sum() - expected
        return float(np.copysign(likelihood_ratio(above, expected, self.total), above))

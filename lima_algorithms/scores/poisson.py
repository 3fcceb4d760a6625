"""Kulldorff's Poisson log-likelihood ratio of a candidate's count against its expected count."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..support import multiply
from .model import Nested, ResampleBatch, Score

MOST_EXPECTED = 0.5 + 1e-12  # the share that one candidate may hold
SMALL_CANDIDATE = 52  # a product for these alone skips the far neighbours
MOST_IN_A_PRODUCT = 100  # sizes; running sums are quicker for more
CELLS_AT_ONCE = 5_000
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


@dataclass(frozen=True)
class PoissonRatio(Score):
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

    def for_block(self, near: np.ndarray, sizes: np.ndarray, is_candidate: np.ndarray) -> Score:
        share, counted, load, excess = (
            np.take_along_axis(np.cumsum(column[near], axis=1), sizes - 1, axis=1)
            for column in (self.share, self.counted, self.load, self.excess)
        )
        allowed, above = is_candidate & (load <= MOST_EXPECTED), counted - share * self.total
        observed = np.copysign(likelihood_ratio(above, share * self.total, self.total), above)
        # A candidate of small places may be high for them, and yet have fewer than were expected.
        observed *= allowed & (above * excess > 0)
        spread = np.sqrt(np.maximum(share * (1 - share), 1e-30))
        scale = (allowed / spread).astype(np.float32)
        return _BlockOfRatios(self.signs, observed[:, :, None], share, spread, scale)

    def exactly(self, candidate: np.ndarray, rough: float) -> float:
        expected = self.share[candidate].sum() * self.total
        return float(
            likelihood_ratio(self.counted[candidate].sum() - expected, expected, self.total)
        )

    def contrary(self, inside: np.ndarray, sign: int) -> np.ndarray:
        """The places to drop so that the patch's unweighted excess has its sign.

        Small places count for more in the scan, so one large place can outweigh them in the sum.
        """
        inside = inside[np.argsort(sign * self.excess[inside], kind="stable")]
        from_here_on = np.cumsum(sign * self.excess[inside[::-1]])[::-1]
        return inside[: np.append(from_here_on > 0, True).argmax()]


@dataclass
class _BlockOfRatios(Score):
    """A block's ratios, with tables of (rows × sizes).

    A ratio is at most Pearson's χ², so few sums need their logarithm. Those wait until there are
    enough to be worth a call, or until the block's last row.
    """

    signs: tuple[int, ...]
    observed: np.ndarray
    share: np.ndarray
    spread: np.ndarray
    scale: np.ndarray  # gives χ, times the root of the total; 0 for no candidate
    waiting: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)  # cells and sums
    count: int = 0
    least: np.ndarray | None = None  # the sum that could beat each resample's maximum

    def evaluate(
        self, nested: Nested, batch: ResampleBatch, maxima: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        row, candidates = nested.row, len(nested.sizes)
        if self.least is None:
            self.least = np.sqrt(maxima * batch.totals)
        scale = self.scale[row, :candidates, None]
        if candidates > MOST_IN_A_PRODUCT:
            sums = _running_sums(nested, scale, batch.values[0])
        else:
            values = batch.values[0].take(nested.near, axis=0)
            sums = _banded_product(nested.inside * scale, values, nested.sizes)
        (cells,) = self._may_beat(sums, self.least).ravel().nonzero()
        self.waiting.append((cells + row * self.scale.shape[1] * len(maxima), sums.take(cells)))
        self.count += len(cells)
        if self.count >= CELLS_AT_ONCE or row == len(self.scale) - 1:
            maxima = self._raised(maxima, batch.totals)
        return self.observed[row, :candidates], maxima

    def _raised(self, maxima: np.ndarray, totals: np.ndarray) -> np.ndarray:
        cells, sums = map(np.concatenate, zip(*self.waiting))
        self.waiting, self.count, self.least = [], 0, None
        candidate, resample = np.divmod(cells, len(maxima))
        excess, total = sums * self.spread.take(candidate), totals.take(resample)
        ratios = likelihood_ratio(excess, self.share.take(candidate) * total, total).astype(
            np.float32
        )
        higher, raised = np.flatnonzero(ratios > maxima.take(resample)), maxima.copy()
        np.maximum.at(raised, resample.take(higher), ratios.take(higher))
        return raised

    def _may_beat(self, sums: np.ndarray, least: np.ndarray) -> np.ndarray:
        if len(self.signs) == 2:
            return np.abs(sums) > least
        return sums > least if self.signs[0] > 0 else sums < -least


def _banded_product(weights: np.ndarray, values: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    sums = np.empty((len(sizes), values.shape[1]), dtype=values.dtype)
    if small := int(sizes.searchsorted(SMALL_CANDIDATE)):
        near = sizes[small - 1]
        multiply(weights[:small, :near], values[:near], sums[:small])
    if small < len(sizes):
        multiply(weights[small:], values, sums[small:])
    return sums


def _running_sums(nested: Nested, scale: np.ndarray, values: np.ndarray) -> np.ndarray:
    """(candidates × resamples) times `scale`, as far as the last candidate."""
    sizes = nested.sizes[: np.flatnonzero(scale).max(initial=0) + 1]
    running = values.take(nested.near[: sizes[-1]], axis=0)
    for before, row in zip(running, running[1:]):  # NumPy's cumsum is slow down the rows
        row += before
    sums = running.take(sizes - 1, axis=0)
    sums *= scale[: len(sizes)]
    return sums

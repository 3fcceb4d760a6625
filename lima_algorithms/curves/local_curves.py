"""Every shuffled curve of a batch of points: kernel weights times scores, as matrix products."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..space import Smoothing, Surroundings
from ..support import chosen_way
from .block_resamples import BlockResamples
from .centring import Centring
from .neighbourhoods import Batch, batches
from .precision import COARSE_ROUNDING, ExactValues, Ties
from .schemes import Conditional, Shuffler, Total

SCORES_PER_PRODUCT = 500_000  # bounds memory where points have thousands of neighbours


@dataclass(frozen=True)
class Curves:
    values: np.ndarray  # (points × r × curves), the observed curve first
    offset: np.ndarray  # (points,) still to be added
    defined: np.ndarray  # (points × r)
    ties: Ties
    exact: ExactValues | None = None  # where the values are only close


@dataclass(frozen=True)
class CurveTask:
    """All that one block's curves depend on."""

    around: Surroundings
    smoothing: Smoothing
    resamples: BlockResamples
    scheme: str
    centring: Centring | None
    is_coarse: bool = False  # 32-bit floats

    def __iter__(self) -> Iterator[tuple[Batch, Curves]]:
        resamples = (
            self.resamples if self.resamples.terms.times == 1 else self.resamples.compacted()
        )
        precision = np.float32 if self.is_coarse else np.float64
        shuffler: Shuffler
        if self.scheme == "total":
            shuffler = Total(resamples, self.centring, precision)
        else:
            shuffler = Conditional(resamples, self.around.focal, self.centring, precision)
        by_slot = isinstance(shuffler, Conditional) and shuffler.shares_one_product
        for batch in batches(
            self.around, self.smoothing, resamples.curves, resamples.slot_order, by_slot
        ):
            if isinstance(shuffler, Conditional) and by_slot:
                values = shuffler.in_one_product(batch)
            else:
                values = _weighted_scores(batch, shuffler, resamples.curves)
            typical = shuffler.finish(batch, values)
            ties = Ties(self.smoothing.rounding, np.repeat(typical, values.shape[1]))
            offset, exact = resamples.terms.offset[resamples.own[batch.focal]], None
            if self.is_coarse and self.scheme == "conditional":
                exact, ties = (
                    ExactValues(resamples, batch, ties),
                    Ties(COARSE_ROUNDING, ties.typical),
                )
            yield batch, Curves(values, offset, batch.defined, ties, exact)

    def only(self, focal: np.ndarray, *, is_coarse: bool) -> CurveTask:
        return replace(self, around=replace(self.around, focal=focal), is_coarse=is_coarse)


def _weighted_scores(batch: Batch, shuffler: Shuffler, curves: int) -> np.ndarray:
    """The batch's curves, one point at a time so that its scores stay in the cache."""
    weights, product = shuffler.scaled_weights(batch), chosen_way()
    values = np.empty((*batch.defined.shape, curves), weights.dtype)
    for point, scores_in in enumerate(shuffler.scorers(batch)):
        step = max(1, SCORES_PER_PRODUCT // max(1, batch.sizes[point]))
        for start in range(0, curves, step):
            columns = slice(start, start + step)
            scores = scores_in(columns)
            for r, first, stop in batch.bands:
                near = slice(first[point], stop[point])
                product(weights[point, r, near], scores[near], values[point, r, columns])
    return values

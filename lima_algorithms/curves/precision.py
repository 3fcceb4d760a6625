"""Rounding: which values tie, when curves may be worked out in 32 bits, and exact single values."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..design import CurveLayout
from ..marks import Terms
from .block_resamples import BlockResamples
from .neighbourhoods import Batch

FEWEST_PAIRS = {"total": 250_000, "conditional": 2_000_000}
# Relative, as in `Ties`. A sum of n terms errs by about √n / 3 of 6e-8, so this is ample.
COARSE_ROUNDING = 8e-6
# Beyond these, so many values nearly tie that settling them costs more than 32 bits save.
MOST_CURVES, COMMONEST_MARK = 2_500, 0.05
FEWEST_CURVES = 800  # below this, ranking them all is quicker than ranking their tails


@dataclass(frozen=True)
class Ties:
    """Values are tied if they differ by at most relative × (their size + typical)."""

    relative: float
    typical: np.ndarray  # for each row: the size of terms that may have cancelled

    def margin(self, values: np.ndarray, rows: np.ndarray | None = None) -> np.ndarray:
        """For one value in each row, or for values in the given rows."""
        typical = self.typical if rows is None else self.typical[rows]
        return self.relative * (np.abs(values) + typical)


def suits_32_bits(layout: CurveLayout, terms: Terms, scheme: str, curves: int) -> bool:
    """Whether 32 bits are safe and quicker: a large layer, with numbers of moderate size."""
    if layout.most_neighbours.sum() < FEWEST_PAIRS[scheme] or layout.function.centred_by_distance:
        return False
    sizes = np.abs([terms.values, terms.slope]).max(axis=(1, 2))
    if terms.times > 1 or not (
        ((sizes > 1e-12) & (sizes < 1e12)).all() and 1e-8 < sizes.prod() < 1e8
    ):
        return False
    if scheme == "total":
        return terms.pair is None or layout.sites.marks.kind.pairs_in_32_bits
    commonest = np.unique(terms.values, return_counts=True)[1].max() / len(terms.values)
    return bool(
        terms.pair is None
        and FEWEST_CURVES <= curves <= MOST_CURVES
        and commonest <= COMMONEST_MARK
    )


@dataclass(frozen=True)
class ExactValues:
    """Single values of a batch's conditional curves, in 64 bits."""

    resamples: BlockResamples
    batch: Batch
    ties: Ties

    def observed(self) -> np.ndarray:
        terms, own = self.resamples.terms, self.resamples.own
        means = self.batch.mean_of(terms.values[own[self.batch.neighbours], 0])
        return means * terms.slope[own[self.batch.focal]]

    def at(self, cells: np.ndarray) -> np.ndarray:
        """For flat places in (points × r × curves)."""
        resamples, batch = self.resamples, self.batch
        point, r, curve = np.unravel_index(cells, (*batch.defined.shape, resamples.curves))
        focal, column = batch.focal[point], curve[:, None]
        # Padding has no weight, so it may sit anywhere.
        labels = resamples.table.take(batch.rows[point] * resamples.curves + column, mode="clip")
        stand_in = resamples.table[resamples.focal_rows(focal), curve]
        labels = np.where(labels == resamples.own[focal, None], stand_in[:, None], labels)
        labels[curve == 0] = resamples.own[batch.neighbours[point[curve == 0]]]
        means = np.einsum(
            "cn,cn->c", batch.weights[point, r], resamples.terms.values[:, 0].take(labels)
        )
        return means * resamples.terms.slope[resamples.own[focal], 0]

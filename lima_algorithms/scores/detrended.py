"""A candidate's sum of what a trend leaves, in the data and in each shuffle alike.

What the fitted trend missed is smooth, and would look like a patch. Fitting once more takes most of
it away, and doing the same to every shuffle keeps the comparison fair.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..grouping import Strata, Trend
from ..support import multiply
from .model import Chance, Nested, ResampleBatch, Score, turned
from .resamples import Shuffled

LEAST_VARIANCE = (
    0.05  # of a plain candidate's: where the trend takes nearly all, little can be seen
)
POINTS_AT_ONCE = 2_000
RESAMPLES_AT_ONCE = 100


@dataclass(frozen=True)
class Detrended:
    """Shuffled values, less the surface that is fitted to each resample."""

    shuffled: Shuffled
    cell: np.ndarray  # each point's
    terms: np.ndarray  # (points × terms)
    pieces: np.ndarray  # (cells × columns × terms × resamples)

    @classmethod
    def by(cls, values: np.ndarray, trend: Trend, chance: Chance) -> Detrended:
        shuffled, terms = Shuffled.by(values, chance), trend.terms.astype(np.float32)
        weighted = terms * trend.weights.astype(np.float32)[:, None]
        resamples, cells = shuffled.labels.shape[1], trend.cells
        pieces = np.zeros((len(cells.sizes), len(values), terms.shape[1], resamples), np.float32)
        for moments, members in zip(pieces, cells.members):
            chance.progress.finished(0)
            for start in range(0, len(members), POINTS_AT_ONCE):
                some = members[start : start + POINTS_AT_ONCE]
                for sums, column in zip(moments, values):
                    sums += multiply(weighted[some].T, column.take(shuffled.labels[some]))
        for moments in pieces.swapaxes(0, 1):
            for start in range(0, resamples, RESAMPLES_AT_ONCE):
                chance.progress.finished(0)
                part = moments[:, :, start : start + RESAMPLES_AT_ONCE]
                part[:] = trend.pieces(part)
        return cls(shuffled, cells.of, terms, pieces)

    def around(self, members: np.ndarray) -> Detrended:
        used, cell = np.unique(self.cell[members], return_inverse=True)
        return Detrended(
            self.shuffled.around(members), cell, self.terms[members], self.pieces[used]
        )

    def batches(self) -> Iterator[ResampleBatch]:
        cells = Strata(self.cell).members
        for batch in self.shuffled.batches():
            for column, values in zip(batch.columns, batch.values):
                for members, piece in zip(cells, self.pieces[:, column]):
                    values[members] -= multiply(self.terms[members], piece)
            yield batch


@dataclass(frozen=True)
class StandardisedSum(Score):
    """A candidate's sum over its own spread in all resamples, since the trend takes more from wide
    candidates and from those at an edge."""

    signs: tuple[int, ...]

    def evaluate(
        self, nested: Nested, batch: ResampleBatch, maxima: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        weights = (nested.inside & nested.is_candidate[:, None]).astype(np.float32)
        observed = np.empty((len(weights), len(batch.values)), dtype=np.float32)
        for column, values in enumerate(batch.values):
            sums = multiply(weights, values.take(nested.near, axis=0))
            variance = np.einsum("bd,bd->b", sums, sums) / sums.shape[1]
            sums *= (
                np.maximum(variance, LEAST_VARIANCE * nested.sizes, dtype=np.float32)[:, None]
                ** -0.5
            )
            observed[:, column] = sums[:, 0]
            maxima = np.maximum(maxima, turned(sums, self.signs).max(axis=0))
        return observed, maxima

"""Local Schlather's centre: the pattern-wide mean mark at each distance, in each shuffle."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..design import CurveLayout
from ..marks import Terms
from ..space import Smoothing, Surroundings
from ..support import Progress, Runner, multiply, work
from .block_resamples import BlockResamples
from .neighbourhoods import Batch, total_weights

CELLS_PER_CHUNK = 2_000_000


@dataclass(frozen=True)
class Centring:
    """mu(r) is a weighted mean of all marks, each weighted by its share of the pairs at r."""

    means: np.ndarray  # (times × r × curves)
    shares: np.ndarray  # (points × r)
    members: np.ndarray | None = None  # rows of `shares` for the surrounding points
    holders: np.ndarray | None = None  # (members × curves): who draws each member's mark

    def in_total_shuffles(self, resamples: BlockResamples, batch: Batch) -> np.ndarray:
        """(points × r × curves) to subtract."""
        slopes = resamples.terms.slope[resamples.focal_labels(batch)]
        return np.einsum("pct,trc->prc", slopes, self.means)

    def in_conditional_shuffles(self, resamples: BlockResamples, batch: Batch) -> np.ndarray:
        """(points × r × curves) to subtract, allowing for the swap that keeps the focal mark."""
        if self.members is None or self.holders is None:
            raise RuntimeError("conditional shuffles need the holders of each mark")
        own = resamples.own[batch.focal, None]
        gain = resamples.terms.scores(own, own) - resamples.terms.scores(
            own, resamples.focal_labels(batch)
        )
        moved = self.shares[self.holders[batch.focal]]
        moved -= self.shares[self.members[batch.focal], None]
        moved *= gain[:, :, None]
        centre = np.tensordot(resamples.terms.slope[own[:, 0]], self.means, axes=1)
        centre -= moved.transpose(0, 2, 1)
        return centre

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Another process is sent only the shares that it needs."""
        if self.members is None or self.holders is None:
            return Centring, (self.means, self.shares[:0])
        used, rows = np.unique(np.append(self.members, self.holders), return_inverse=True)
        members, holders = np.split(rows.astype(np.int32), [len(self.members)])
        return Centring, (self.means, self.shares[used], members, holders.reshape(len(members), -1))


def pattern_centring(
    layout: CurveLayout, terms: Terms, table: np.ndarray, runner: Runner, progress: Progress
) -> Centring:
    count, curves = table.shape
    steps = progress.steps(work.CENTRING)
    plan = layout.plan(np.arange(count), 1, progress, labels_for_all=False)
    shares = np.empty((count, len(layout.smoothing.r)))
    tasks = (
        (around, layout.smoothing.around(around.members)) for around in layout.surroundings(plan)
    )
    by_block = runner.map(_pair_weights, tasks, plan.costs, steps["weights"])
    for block, weights in zip(plan.blocks, by_block):
        shares[block] = weights
    shares /= np.maximum(shares.sum(axis=0), 1e-300)

    def partial_means(rows: slice) -> np.ndarray:
        return np.array(
            [multiply(shares[rows].T, column.take(table[rows])) for column in terms.values.T]
        )

    step = max(1, CELLS_PER_CHUNK // curves)
    chunks = [slice(start, start + step) for start in range(0, count, step)]
    parts = runner.on_threads().map(partial_means, chunks, [1] * len(chunks), steps["means"])
    return Centring(np.asarray(sum(parts)), shares)


def _pair_weights(task: tuple[Surroundings, Smoothing]) -> np.ndarray:
    around, smoothing = task
    return total_weights(around.distances(), around.focal, smoothing)

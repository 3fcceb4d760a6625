"""The shuffles of a few points, pooled so that the others can borrow them.

In standard deviations, a weighted mean of shuffled marks has nearly the same distribution wherever
the squared weights have the same sum.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..curves import Stream, batches, shuffles
from ..design import CurveLayout, evenly_spread
from ..support import Progress, multiply

LENDERS, SHUFFLES, BANDS = 400, 250, 20
SHUFFLED_MARKS = 2_000_000
POOLS_PER_DOUBLING, POOLS, SMALLEST_POOL = 3, 45, 5_000
CELLS_PER_SD, FURTHEST = 50, 12  # a standard score is known by its cell
MIDDLE = CELLS_PER_SD * FURTHEST
CELLS = 2 * MIDDLE + 1


def pool_of(squares: np.ndarray) -> np.ndarray:
    # The shift keeps a lone neighbour, and two with equal weights, off a pool's edge.
    pool = 0.01 - POOLS_PER_DOUBLING * np.log2(squares)
    return np.minimum(pool.astype(np.intp), POOLS - 1)


def cell_of(z: np.ndarray) -> np.ndarray:
    return (np.clip(z, -FURTHEST, FURTHEST) * CELLS_PER_SD + (MIDDLE + 0.5)).astype(np.intp)


def spread_of_mean(squares: np.ndarray, count: int) -> np.ndarray:
    """The standard deviation of a weighted mean, drawn from `count` marks of variance 1."""
    return np.sqrt(np.maximum(squares * count - 1, 1e-9) / (count - 1))


@dataclass(frozen=True)
class Lenders:
    tails: (
        np.ndarray
    )  # (sides × pools × cells): chances of so far out, on either side or up and down
    band_starts: np.ndarray  # in neighbours. Points with fewer than the first may not borrow
    smallest: list[np.ndarray]  # for each band, (sides × curves): their least tails, sorted

    @classmethod
    def of(
        cls, layout: CurveLayout, marks: np.ndarray, fewest: int, progress: Progress
    ) -> Lenders | None:
        """None if too few points have the `fewest` neighbours."""
        able = np.flatnonzero(layout.most_neighbours >= fewest)
        able = able[np.argsort(layout.most_neighbours[able], kind="stable")]
        lent = _shuffled_cells(layout, able[evenly_spread(len(able), LENDERS)], marks, progress)
        lent = sorted((one for one in lent if one[0] >= fewest), key=lambda one: one[0])
        if len(lent) < LENDERS / 2:
            return None
        tails = _tails(
            np.concatenate([cells.ravel() for _, cells in lent]), layout.options.alternative
        )
        flat = tails.reshape(len(tails), -1)
        least = np.array([[side.take(cells).min(axis=0) for side in flat] for _, cells in lent])
        bands = np.array_split(np.arange(len(lent)), BANDS)
        return cls(
            tails,
            np.array([fewest, *(lent[band[0]][0] for band in bands[1:])]),
            [np.sort(np.hstack(list(least[band]))) for band in bands],
        )

    def test(
        self,
        z: np.ndarray,
        squares: np.ndarray,
        neighbours: np.ndarray,
        side: np.ndarray,
        alpha: float,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each curve's p-value, and the envelope in standard deviations. `z` is NaN where unknown.

        A curve leaves its envelope just where its p is at most `alpha`.
        """
        pool, band = pool_of(squares), self.band_starts.searchsorted(neighbours, "right") - 1
        tail = self.tails[side[:, None], pool, cell_of(np.nan_to_num(z))]
        least = np.where(np.isnan(z), 1, tail).min(axis=1)
        p, (lower, upper) = np.empty(len(z)), np.empty((2, *z.shape))
        for number, which in {*zip(band.tolist(), side.tolist())}:
            rows, by_chance = (band == number) & (side == which), self.smallest[number][which]
            possible = np.arange(1, len(by_chance) + 2) / (len(by_chance) + 1)
            p[rows] = possible[by_chance.searchsorted(least[rows], "right")]
            rejected = possible.searchsorted(alpha, "right")
            is_inside = self.tails[which] >= (by_chance[rejected - 1] if rejected else 0)
            for bound, cells, sign in ((lower, is_inside, -1), (upper, is_inside[:, ::-1], 1)):
                first = cells.argmax(axis=1)
                edge = np.where(first, (MIDDLE + 0.5 - first) / CELLS_PER_SD, np.inf)
                bound[rows] = sign * edge[pool[rows]]
        return p, lower, upper


def _shuffled_cells(
    layout: CurveLayout, lenders: np.ndarray, marks: np.ndarray, progress: Progress
) -> list[tuple[int, np.ndarray]]:
    """For each lender, its neighbours, and (r × shuffles) cells numbered on through the pools."""
    seed, count = layout.options.seed, len(marks)
    # Any stretch of a shuffled row is a draw without replacement.
    rows = np.tile((marks - marks.mean()) / marks.std(), (-(-SHUFFLED_MARKS // count), 1))
    shuffles.generator(seed, Stream.LENDERS).permuted(rows, axis=1, out=rows)
    lent = {}
    plan = layout.plan(lenders, SHUFFLES, progress.paused, labels_for_all=False, fewest=4, most=4)
    for done, around in enumerate(layout.surroundings(plan)):
        progress(done / len(plan.blocks))
        for batch in batches(around, layout.smoothing.around(around.members), 1, None, True):
            for point, size in enumerate(batch.sizes.tolist()):
                weights = batch.weights[point, batch.defined[point], :size]
                if not len(weights):
                    continue
                # A stream for each, since NumPy's version settles the order of the blocks.
                label = int(around.members[batch.focal[point]])
                rng = shuffles.generator(seed, Stream.LENDERS, label + 1)
                row, start = (rng.random((2, SHUFFLES)) * [[len(rows)], [count - size]]).astype(int)
                drawn = sliding_window_view(rows, size, axis=1)[row, start]
                squares = np.square(weights).sum(axis=1, keepdims=True)
                z = multiply(weights / spread_of_mean(squares, count), drawn.T.copy())
                cells = (cell_of(z) + CELLS * pool_of(squares)).astype(np.int32)
                lent[label] = int(batch.counts[point]), cells
    return [lent[label] for label in sorted(lent)]


def _tails(cells: np.ndarray, alternative: str) -> np.ndarray:
    counts = np.bincount(cells, minlength=POOLS * CELLS).reshape(POOLS, CELLS)
    sizes = counts.sum(axis=1)
    rich = np.flatnonzero(sizes >= min(SMALLEST_POOL, sizes.max()))
    counts = counts[rich[np.abs(np.arange(POOLS)[:, None] - rich).argmin(axis=1)]]
    total = counts.sum(axis=1, keepdims=True)
    lower = counts.cumsum(axis=1)
    upper = total - lower + counts
    return (
        np.array([np.minimum(lower, upper)] if alternative == "two-sided" else [upper, lower])
        / total
    )

"""The quick local test: which points may borrow the lenders' shuffles, and their results."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..curves import KERNEL, KernelMeans
from ..design import CurveLayout
from ..marks import Terms
from ..space import Smoothing, Surroundings
from ..support import Progress
from .blocks import BlockResult, block_result
from .envelope import Envelopes, Level
from .gauge import Gauge
from .lenders import Lenders, spread_of_mean

FEWEST_POINTS, FEWEST_NEIGHBOURS = 2_000, 10
# Where most values are the same, a mean moves in steps unless it has many of the others.
NEIGHBOURS_PER_TIE = 10
LEAST_ALPHA = 0.005  # the lenders' curves resolve no less


def suits_borrowing(layout: CurveLayout, terms: Terms) -> bool:
    """Whether many points' curves are weighted means of marks that are all shuffled alike."""
    options, marks = layout.options, layout.sites.marks
    is_mean = terms.times == 1 and terms.pair is None and not layout.function.centred_by_distance
    return (
        is_mean
        and marks.kind.is_plain
        and marks.counts is None
        and layout.strata.is_plain
        and not options.trend
        and (options.scheme, options.kernel) == ("conditional", KERNEL)
        and layout.sites.count >= FEWEST_POINTS
        and options.alpha >= LEAST_ALPHA
        and options.permutations > 0
    )


@dataclass(frozen=True)
class Borrowing:
    """The lenders, and the other marks as each point sees them."""

    lenders: Lenders
    terms: Terms
    others_mean: np.ndarray
    others_spread: np.ndarray
    others: int
    extremes: tuple[float, float]  # of the marks, which no mean can pass

    @classmethod
    def of(cls, layout: CurveLayout, terms: Terms, progress: Progress) -> Borrowing | None:
        """None where it would not hold its level."""
        if not suits_borrowing(layout, terms):
            return None
        count = layout.sites.count
        values = terms.values[:, 0]
        tied = np.unique(values, return_counts=True)[1].max()
        fewest = FEWEST_NEIGHBOURS + int(NEIGHBOURS_PER_TIE * tied / max(count - tied, 1))
        if fewest >= count or (lenders := Lenders.of(layout, values, fewest, progress)) is None:
            return None
        deviation = values - values.mean()
        squares = deviation @ deviation - deviation**2 * count / (count - 1)
        spread = np.sqrt(squares.clip(0) / (count - 1))
        mean = values.mean() - deviation / (count - 1)
        return cls(lenders, terms, mean, spread, count - 1, (values.min(), values.max()))

    @property
    def fewest(self) -> int:
        """The neighbours that a point needs."""
        return int(self.lenders.band_starts[0])

    def around(self, members: np.ndarray) -> Borrowing:
        mean, spread = self.others_mean[members], self.others_spread[members]
        return replace(
            self, terms=self.terms.subset(members), others_mean=mean, others_spread=spread
        )


def borrow_for_block(
    job: tuple[Surroundings, Smoothing, Borrowing, Level, float, Gauge, str],
) -> BlockResult:
    """For those of the block's points that have enough neighbours."""
    around, smoothing, borrowing, level, least_p, gauge, similar_side = job
    terms = borrowing.terms
    seen = KernelMeans.of(around, smoothing, terms.values[:, 0], gauge.values[:, 0])
    kept = seen.neighbours >= borrowing.fewest
    focal, squares, (mean, near) = around.focal[kept], seen.squares[kept], seen.means
    slope, defined = terms.slope[focal], seen.defined[kept] & terms.defined[focal, None]
    mean, centre = np.where(defined, mean[kept], np.nan), borrowing.others_mean[focal, None]
    spread = borrowing.others_spread[focal, None] * spread_of_mean(squares, borrowing.others)
    z = np.divide(mean - centre, spread, out=np.full(mean.shape, np.nan), where=slope * spread != 0)

    # A negative slope turns the curve over.
    is_upper = (slope[:, 0] > 0) == (level.alternative == "greater")
    side = (~is_upper & (level.alternative != "two-sided")).astype(np.intp)
    neighbours = seen.neighbours[kept]
    p, low, high = borrowing.lenders.test(z, squares, neighbours, side, level.alpha)
    outside = np.sign(slope).astype(np.int8) * ((z > high).astype(np.int8) - (z < low))
    bounds = [
        slope * np.clip(centre + np.clip(edge, -1e9, 1e9) * spread, *borrowing.extremes)
        for edge in (low, high)
    ]
    lower, upper = np.minimum(*bounds), np.maximum(*bounds)
    if level.alternative != "two-sided":
        open_side, end = (lower, -np.inf) if level.alternative == "greater" else (upper, np.inf)
        open_side[:] = end
    central, lower, upper = (
        np.where(defined, one, np.nan) for one in (slope * centre, lower, upper)
    )
    p = np.where(defined.any(axis=1), np.maximum(p, least_p), np.nan)
    tested = Envelopes(p, slope * mean, central, lower, upper, outside, np.zeros(len(p), bool))
    expected = np.broadcast_to(gauge.others_level(focal), z.shape)
    about = focal, terms.offset[focal, None], neighbours, z * np.sign(slope), near[kept], expected
    return block_result([(about, tested)], around.members, smoothing.r, gauge, similar_side)

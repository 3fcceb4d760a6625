"""The extreme rank length envelope test (Myllymäki et al. 2017). It knows nothing of marks."""

from __future__ import annotations

import math
import numbers
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..curves import FEWEST_CURVES, ExactValues, Ties
from ..data import CHOICES, Options
from ..support import LimaError, Setting, checks, explained, tr, trn
from .ranking import doubled_ranks
from .tails import tail_ranks

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class EnvelopeResult:
    """A p-value, the mean simulated curve and the envelope, whose open side is infinite."""

    p: float
    central: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


@dataclass(frozen=True)
class Level:
    alpha: float
    alternative: str

    def __post_init__(self) -> None:
        checks.one_of("alternative", self.alternative, CHOICES["alternative"])
        if not isinstance(self.alpha, numbers.Real) or not 0 < self.alpha < 1:
            raise LimaError(
                tr(
                    "`alpha` is {alpha}. Give a number between 0 and 1, like 0.05.",
                    alpha=repr(self.alpha),
                )
            )

    @classmethod
    def of(cls, options: Options) -> Level:
        """Raises if there are too few permutations to reach `alpha`."""
        level = cls(options.alpha, options.alternative)
        for setting in ("permutations", "refine"):
            if getattr(options, setting):
                level.check_enough(getattr(options, setting), setting)
        return level

    def most_rejected(self, curves: int) -> int:
        """The largest count with count / curves <= alpha, just as that comparison rounds."""
        count = round(self.alpha * curves)
        return count if count / curves <= self.alpha else count - 1

    def check_enough(self, permutations: int, setting: str = "permutations") -> None:
        if self.most_rejected(permutations + 1) < 1:
            raise LimaError(
                trn(
                    "With {n} permutation p cannot fall below {smallest:.3g}, so nothing could be "
                    "significant at {alpha:g}. Raise {setting} to at least {needed}, or raise "
                    "`alpha`.",
                    "With {n} permutations p cannot fall below {smallest:.3g}, so nothing could be "
                    "significant at {alpha:g}. Raise {setting} to at least {needed}, or raise "
                    "`alpha`.",
                    permutations,
                    smallest=1 / (permutations + 1),
                    alpha=self.alpha,
                    setting=Setting(setting),
                    needed=math.ceil(1 / self.alpha) - 1,
                )
            )


@dataclass(frozen=True)
class Envelopes:
    """Tests of several sets of curves. All but `p` are (sets × r)."""

    p: np.ndarray
    observed: np.ndarray
    central: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    outside: np.ndarray  # 1 in an upper range, -1 in a lower one, else 0
    in_doubt: np.ndarray  # (sets,): 32 bits were too few, so the rest is not to be used


@explained(
    observed=("(r,) array | The curve to test."),
    simulated=("(permutations, r) array | The curves that chance gave."),
)
def envelope_test(
    observed: ArrayLike,
    simulated: ArrayLike,
    *,
    alpha: float = 0.05,
    alternative: str = "two-sided",
) -> EnvelopeResult:
    """Test one curve against simulated ones, by extreme rank length.

    An r at which any curve is NaN is left out. Values that differ only by rounding are ties.

    Parameters
    ----------
    observed : array of shape (r,)
        The curve to test.
    simulated : array of shape (permutations, r)
        Curves drawn under the null hypothesis.
    alpha : float
        The significance level of the envelope.
    alternative : {"two-sided", "greater", "less"}
        The side on which a departure counts.

    Returns
    -------
    EnvelopeResult
        The p-value, the mean of the simulated curves, and the envelope's bounds.

    Examples
    --------
    >>> simulated = np.random.default_rng(1).normal(size=(99, 5))
    >>> envelope_test([9, 9, 9, 9, 9], simulated).p
    0.01
    """
    level = Level(alpha, alternative)
    observed, simulated = checks.floats("observed", observed), checks.floats("simulated", simulated)
    if observed.ndim != 1 or simulated.ndim != 2 or simulated.shape[1] != len(observed):
        raise LimaError(
            tr(
                "`observed` has shape {observed} and `simulated` {simulated}. Give one curve, and "
                "one row of the same length for each simulated curve.",
                observed=observed.shape,
                simulated=simulated.shape,
            )
        )
    level.check_enough(len(simulated))
    curves = np.ascontiguousarray(np.column_stack([observed, simulated.T]))
    if np.isinf(curves).any():
        raise LimaError(tr("The curves hold infinite values. Use NaN where a curve is undefined."))
    defined = ~np.isnan(curves).any(axis=1)
    if not defined.any():
        raise LimaError(
            tr("There is no r at which every curve has a value. Remove the empty curves.")
        )
    curves[~defined] = 0.0
    ties = Ties(16 * sys.float_info.epsilon, np.median(np.abs(curves), axis=1))
    tested = rank_envelopes(curves[None], defined[None], ties, level)
    return EnvelopeResult(float(tested.p[0]), tested.central[0], tested.lower[0], tested.upper[0])


def shuffled_mean(curves: np.ndarray) -> np.ndarray:
    shuffles = curves.shape[2] - 1
    return curves @ np.append(0.0, np.full(shuffles, 1 / max(shuffles, 1))).astype(curves.dtype)


def rank_envelopes(
    curves: np.ndarray,
    defined: np.ndarray,
    ties: Ties,
    level: Level,
    *,
    central: np.ndarray | None = None,
    by_tails: bool = False,
    exact: ExactValues | None = None,
) -> Envelopes:
    """Test (sets × r × curves), with the observed curve first. Overwrites `curves`.

    `by_tails` is quicker if most sets are extreme. Curves in 32 bits need it, and `exact`.
    """
    sets, _, count = curves.shape
    observed = np.where(defined, curves[:, :, 0] if exact is None else exact.observed(), np.nan)
    if count == 1:
        nothing, outside = np.full_like(observed, np.nan), np.zeros(observed.shape, dtype=np.int8)
        return Envelopes(
            nothing[:, 0], observed, nothing, nothing, nothing, outside, np.zeros(sets, bool)
        )
    central = shuffled_mean(curves) if central is None else central
    cut = level.most_rejected(count)
    if by_tails and count >= FEWEST_CURVES:
        ranks, order, in_doubt = _order_by_tails(
            curves, defined, ties, level.alternative, cut, exact
        )
    else:
        ranks, in_doubt = _all_ranks(curves, defined, ties), np.zeros(sets, dtype=bool)
        order = _extremeness_order(ranks, level.alternative, cut)
    p = (order <= order[:, :1]).sum(axis=1) / count
    rejected = order < np.partition(order, cut, axis=1)[:, cut, None]
    central, lower, upper = np.array([central, *_bounds_without(curves, rejected)], dtype=float)
    if level.alternative == "greater":
        lower[:] = -np.inf
    if level.alternative == "less":
        upper[:] = np.inf
    for curve in (central, lower, upper):
        curve[~defined] = np.nan

    margin = ties.margin(observed.ravel()).reshape(sets, -1)
    outside = (observed > upper + margin).astype(np.int8) - (observed < lower - margin)
    if exact is not None:
        grazing = np.minimum(np.abs(observed - upper), np.abs(observed - lower)) <= margin
        in_doubt |= rejected[:, 0] & grazing.any(axis=1)
        inside = ~rejected[:, 0]  # so rounding must not leave the exact curve outside
        np.minimum(lower, observed, out=lower, where=inside[:, None])
        np.maximum(upper, observed, out=upper, where=inside[:, None])
    touching = rejected[:, 0] & ~outside.any(axis=1)
    if touching.any():
        own_ranks = ranks[touching, :, 0]
        outside[touching] = _most_extreme_sides(own_ranks, defined[touching], count, level)
    p[~defined.any(axis=1)] = np.nan
    return Envelopes(p, observed, central, lower, upper, outside, in_doubt)


def _all_ranks(curves: np.ndarray, defined: np.ndarray, ties: Ties) -> np.ndarray:
    rows = curves.reshape(-1, curves.shape[2])
    return doubled_ranks(rows, ties, defined.ravel()).reshape(curves.shape)


def _order_by_tails(
    curves: np.ndarray,
    defined: np.ndarray,
    ties: Ties,
    alternative: str,
    cut: int,
    exact: ExactValues | None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Ranks and order from the tails alone, and which sets are still in doubt.

    In 64 bits, sets that the tails leave in doubt are ranked in full.
    """
    ranks = tail_ranks(curves, defined, ties, alternative, exact)
    order = _extremeness_order(ranks, alternative, cut)
    at_cut = np.partition(order, cut, axis=1)[:, cut, None]
    doubtful = ((order == order[:, :1]).sum(axis=1) > 1) | ((order < at_cut).sum(axis=1) < cut)
    if doubtful.any() and exact is None:
        their_ties = Ties(ties.relative, ties.typical.reshape(defined.shape)[doubtful].ravel())
        ranks[doubtful] = _all_ranks(curves[doubtful], defined[doubtful], their_ties)
        order[doubtful] = _extremeness_order(ranks[doubtful], alternative, cut)
    return ranks, order, doubtful & (exact is not None)


def _depth(ranks: np.ndarray, count: int, alternative: str) -> np.ndarray:
    """The doubled rank counted from the end that matters: small is extreme."""
    if alternative == "less":
        return ranks
    from_top = ranks.dtype.type(2 * count + 2) - ranks
    return from_top if alternative == "greater" else np.minimum(ranks, from_top)


def _extremeness_order(ranks: np.ndarray, alternative: str, cut: int) -> np.ndarray:
    """(sets × curves) numbers that compare like the curves' sorted ranks wherever that matters.

    A curve's most extreme rank settles nearly every comparison. Only curves level with the
    observed one, or with the one at the envelope's cut, need their other ranks looked at.
    """
    count = ranks.shape[2]
    extremes = np.stack([ranks.min(axis=1), ranks.max(axis=1)])
    first = _depth(extremes, count, alternative).min(axis=0).astype(np.int32)
    at_cut = np.partition(first, cut, axis=1)[:, cut, None]
    all_tied = (extremes == count + 1).all(axis=(0, 2))
    which, curve = np.nonzero(((first == first[:, :1]) | (first == at_cut)) & ~all_tied[:, None])
    depths = _depth(ranks[which, :, curve], count, alternative).astype(np.int32, order="C")
    depths.sort(axis=1)
    order = first.astype(np.int64) << 32
    order[which, curve] += _lexicographic_places(depths)
    return order


def _lexicographic_places(rows: np.ndarray) -> np.ndarray:
    """Equal rows share a place. Big-endian bytes sort like the numbers, in one pass."""
    words = rows.astype(">u4").view(f"S{4 * rows.shape[1]}").ravel()
    return np.unique(words, return_inverse=True)[1]


def _bounds_without(curves: np.ndarray, rejected: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and greatest of the kept curves. Overwrites the rejected, which is quicker."""
    which, curve = np.nonzero(rejected)
    kept = curves[np.arange(len(curves)), :, rejected.argmin(axis=1)]
    curves[which, :, curve] = kept[which]
    return curves.min(axis=2), curves.max(axis=2)


def _most_extreme_sides(
    ranks: np.ndarray, defined: np.ndarray, count: int, level: Level
) -> np.ndarray:
    """The ranges of a significant curve that ties leave touching its envelope."""
    depth = np.where(defined, _depth(ranks, count, level.alternative), 2 * count + 2)
    side = {"greater": 1, "less": -1}.get(level.alternative, np.where(ranks > count + 1, 1, -1))
    return (depth == depth.min(axis=1, keepdims=True)) * side

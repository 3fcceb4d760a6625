"""Groups and covariates that explain nothing, or leave nothing to test."""

from __future__ import annotations

import numpy as np

from ..data import Covariate, Participants
from ..grouping import renumbered
from ..scores import normal_scores
from ..support import LimaError, MarkError, rounded
from .trend import Smoother

SMALL_GROUP = 5
FEWEST_UNDER_A_TREND = 8


def usable_covariates(
    points: Participants, levels: list[np.ndarray]
) -> tuple[list[Covariate], tuple[str, ...]]:
    """Those that vary, and warnings. None may rank the points as one of `levels` does."""
    warnings = [] if points.groups is None else _check_sizes(points.groups, "`groups`")
    usable = []
    for covariate in points.covariates:
        name = f"Covariate “{covariate.name}”"
        if not np.ptp(covariate.values):
            warnings.append(f"{name} is the same at every point, so it explains nothing.")
            continue
        if covariate.is_factor:
            warnings += _check_sizes(renumbered(covariate.values), name)
        elif any(_rank_alike(covariate.values, level) for level in levels):
            raise LimaError(
                f"{name} is the mark itself, or ranks the points just as it does, so nothing is "
                "left to test. Take it out of `covariates`."
            )
        usable.append(covariate)
    return usable, tuple(warnings)


def trend_warnings(smoother: Smoother | None) -> tuple[str, ...]:
    if smoother is None or smoother.under_kernel >= FEWEST_UNDER_A_TREND:
        return ()
    return (
        f"At a scale of `{rounded(smoother.scale)}`, the trend rests on so few points that it "
        "follows single values, and little can be found. A wider scale would find more.",
    )


def check_variation(values: np.ndarray, of: np.ndarray, within: str) -> None:
    first = np.unique(of, return_index=True)[1]
    if (values == values[first[of]]).all():
        raise MarkError(
            f"The marks are constant within {within}, so no shuffle changes anything. Leave that "
            "setting out, or choose marks that vary there."
        )


def _rank_alike(one: np.ndarray, other: np.ndarray) -> bool:
    return bool(abs(normal_scores(one) @ normal_scores(other)) > 0.9999 * len(one))


def _check_sizes(codes: np.ndarray, name: str) -> list[str]:
    size, count = np.bincount(codes)[codes], len(codes)
    if (alone := int((size == 1).sum())) > count / 2:
        raise LimaError(
            f"{name} is nearly unique: {alone:,} of {count:,} points have a value to themselves, "
            "so there is little to shuffle. Choose a field with fewer, larger groups."
        )
    if (few := int((size < SMALL_GROUP).sum())) > count / 4:
        return [
            f"{name} puts {few:,} of {count:,} points in groups of under {SMALL_GROUP}. Their "
            "values barely move, so little can be found. Broader groups would find more."
        ]
    return []

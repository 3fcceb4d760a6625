"""Groups and covariates that explain nothing, or leave nothing to test."""

from __future__ import annotations

import numpy as np

from ..data import Covariate, Sites
from ..grouping import renumbered
from ..scores import normal_scores
from ..support import (
    Distance,
    LimaError,
    MarkError,
    Message,
    Remedy,
    Setting,
    sentences,
    tr,
    warning,
)
from .trend import Smoother

SMALL_GROUP = 5
FEWEST_UNDER_A_TREND = 8


def usable_covariates(
    sites: Sites, levels: list[np.ndarray]
) -> tuple[list[Covariate], tuple[Message, ...]]:
    """Those that vary, and warnings. None may rank the sites as one of `levels` does."""
    messages = [] if sites.groups is None else _check_sizes(sites.groups, Setting("groups"))
    usable = []
    for covariate in sites.covariates:
        name = tr("Covariate “{name}”", name=covariate.name)
        if not np.ptp(covariate.values):
            fact = tr("{name} is the same at every point, so it explains nothing.", name=name)
            messages.append(warning(fact))
            continue
        if covariate.is_factor:
            messages += _check_sizes(renumbered(covariate.values), name)
        elif any(_rank_alike(covariate.values, level) for level in levels):
            raise LimaError(
                tr(
                    "{name} is the mark itself, or ranks the points just as it does, so nothing is "
                    "left to test. Take it out of `covariates`.",
                    name=name,
                )
            )
        usable.append(covariate)
    return usable, tuple(messages)


def trend_warnings(smoother: Smoother | None) -> list[Message]:
    if smoother is None or smoother.under_kernel >= FEWEST_UNDER_A_TREND:
        return []
    fact = tr(
        "At a scale of {scale}, the trend rests on so few points that it follows single values, "
        "and little can be found.",
        scale=Distance(smoother.scale),
    )
    return [warning(fact, tr("A wider scale would find more."), Remedy(choose="trend_scale"))]


def check_variation(values: np.ndarray, of: np.ndarray, cause: str) -> None:
    first = np.unique(of, return_index=True)[1]
    if (values == values[first[of]]).all():
        raise MarkError(
            sentences(cause, tr("Leave that setting out, or choose marks that vary there."))
        )


def _rank_alike(one: np.ndarray, other: np.ndarray) -> bool:
    return bool(abs(normal_scores(one) @ normal_scores(other)) > 0.9999 * len(one))


def _check_sizes(codes: np.ndarray, name: str | Setting) -> list[Message]:
    size, count = np.bincount(codes)[codes], len(codes)
    if (alone := int((size == 1).sum())) > count / 2:
        raise LimaError(
            tr(
                "{name} is nearly unique: {alone:,} of {count:,} points have a value to "
                "themselves, so there is little to shuffle. Choose a field with fewer, larger "
                "groups.",
                name=name,
                alone=alone,
                count=count,
            )
        )
    if (few := int((size < SMALL_GROUP).sum())) <= count / 4:
        return []
    fact = tr(
        "{name} puts {few:,} of {count:,} points in groups of under {size}. Their values barely "
        "move, so little can be found.",
        name=name,
        few=few,
        count=count,
        size=SMALL_GROUP,
    )
    return [warning(fact, tr("Broader groups would find more."))]

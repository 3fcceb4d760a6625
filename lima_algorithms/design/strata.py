"""Fair shuffles: marks are exchanged only within strata of points that are expected to be alike.

A stored result is recomputed from its strata, so the rules here are part of the stored format.
"""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import Callable

import numpy as np

from ..grouping import Strata, bands, renumbered
from ..marks import Marks, normal_scores
from ..support import LimaError, MarkError, Progress
from .columns import Covariate
from .options import Options
from .participants import Participants
from .trend import Smoother

TREND_SCALE = 1.5  # of the largest distance
STRATUM_WIDTH = 0.5  # in residual standard deviations
SMALL_GROUP = 5
BACKFITS = 25
REWEIGHTINGS = 6  # the first backfits


def choose_strata(
    points: Participants, options: Options, max_distance: float, progress: Progress
) -> Strata:
    groups, warnings = np.zeros(points.count, dtype=np.intp), []
    if points.groups is None and not points.covariates and not options.trend:
        return Strata(groups)
    marks = points.marks.of_neighbours
    if points.groups is not None:
        groups = points.groups
        warnings += _check_sizes(groups, "`groups`")
        _check_variation(marks, groups, "every group of `groups`")
    scores = normal_scores(marks.kind.summary(marks))
    covariates = _useful(points.covariates, scores, warnings)
    smoother = None
    if options.trend:
        is_automatic = isinstance(options.trend, (bool, np.bool_))
        scale = TREND_SCALE * max_distance if is_automatic else float(options.trend)
        smoother = Smoother(points.space.surface.to_chart(points.coordinates), scale)
    of = groups
    if covariates or smoother is not None:
        fitted = _fit(scores, groups, covariates, smoother, progress)
        of = bands(fitted, Strata(groups), STRATUM_WIDTH * float((scores - fitted).std()))
        _check_variation(marks, of, "each set of points with like `covariates` or `trend`")
    return Strata(of, explained_by(Strata(of), marks), tuple(warnings))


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


def _check_variation(marks: Marks, of: np.ndarray, within: str) -> None:
    first = np.unique(of, return_index=True)[1]
    if (marks.values == marks.values[first[of]]).all():
        raise MarkError(
            f"The marks are constant within {within}, so no shuffle changes anything. Leave that "
            "setting out, or choose marks that vary there."
        )


def _useful(
    covariates: list[Covariate], scores: np.ndarray, warnings: list[str]
) -> list[Covariate]:
    """With factors renumbered, and numbers as normal scores."""
    useful = []
    for covariate in covariates:
        name, prepare = (
            f"Covariate {covariate.name}",
            renumbered if covariate.is_factor else normal_scores,
        )
        values = prepare(covariate.values)
        if not values.any():
            warnings.append(f"{name} is the same at every point, so it explains nothing.")
            continue
        if covariate.is_factor:
            warnings += _check_sizes(values, name)
        elif abs(values @ scores) > 0.9999 * len(scores):
            raise LimaError(
                f"{name} is the mark itself, or ranks the points just as it does, so nothing is "
                "left to test. Take it out of `covariates`."
            )
        useful.append(replace(covariate, values=values))
    return useful


def _fit(
    scores: np.ndarray,
    groups: np.ndarray,
    covariates: list[Covariate],
    smoother: Smoother | None,
    progress: Progress,
) -> np.ndarray:
    """Backfitting: each term in turn is fitted to what the others leave."""
    factors = [groups, *(one.values for one in covariates if one.is_factor)]
    terms: list[Callable[[np.ndarray], np.ndarray]] = [
        functools.partial(_means_by, f) for f in factors
    ]
    if numbers := [
        one.values - _means_by(groups, one.values) for one in covariates if not one.is_factor
    ]:
        table = np.column_stack(numbers)
        inverse = np.linalg.pinv(table, 1e-8)
        terms.append(lambda left: table @ (inverse @ left))
    weights = np.ones(len(scores))
    if smoother is not None:
        terms.append(lambda left: smoother.fitted(left, weights))
    parts, residual = np.zeros((len(terms), len(scores))), scores.copy()
    for turn in range(BACKFITS):
        progress(0)
        for part, term in zip(parts, terms):
            residual += part
            part[:] = term(residual)
            residual -= part
        if smoother is not None and turn < REWEIGHTINGS:
            weights[:] = smoother.weights_without_patches(residual)
    return np.round(scores - residual, 9)  # so that rounding cannot part equal fits


def _means_by(codes: np.ndarray, values: np.ndarray) -> np.ndarray:
    return (np.bincount(codes, values) / np.bincount(codes))[codes]


def explained_by(strata: Strata, marks: Marks) -> float:
    """Adjusted for the number of strata, which would otherwise explain some by chance."""
    if strata.is_plain:
        return 0.0
    within = marks.kind.squares_within(marks, strata)
    return max(0.0, float(1 - within / (marks.count - len(strata.sizes)) / marks.total_variance))

"""Expected counts under known causes: a Poisson regression, with the population as its offset."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data import Covariate, PoissonRegression
from ..scores import Counts
from ..support import Progress
from .trend import Smoother, WeightedSmoother

TREND_ROUNDS, REWEIGHTINGS = 12, 6


@dataclass(frozen=True)
class CountsFit:
    counts: Counts
    explained: float
    as_factor: dict[str, bool]  # by each covariate's name
    trend: WeightedSmoother | None


def fit_counts(
    plain: Counts,
    groups: np.ndarray,
    covariates: list[Covariate],
    smoother: Smoother | None,
    progress: Progress,
) -> CountsFit:
    """From `plain`, whose expected counts follow the population, and any strata."""
    fit = PoissonRegression.of(plain, groups, covariates, progress)
    trend = None if smoother is None else _add_trend(fit, plain, smoother, progress)
    counts = fit.counts(plain)
    return CountsFit(counts, explained_share(counts, fit.free), fit.as_factor, trend)


def _add_trend(
    fit: PoissonRegression, plain: Counts, smoother: Smoother, progress: Progress
) -> WeightedSmoother:
    trend, trust = np.zeros(len(plain.observed)), np.ones(len(plain.observed))
    for turn in range(TREND_ROUNDS):
        now = fit.counts(plain)
        weighted = smoother.weighted(trust * now.weight * now.expected)
        working = trend + now.observed / now.expected - 1
        step = np.clip(weighted.fitted(working) - trend, -1, 1)
        trend += step
        fit.expected = np.maximum(fit.expected * np.exp(step), fit.floor)
        fit.settle(progress)
        if turn < REWEIGHTINGS:
            trust = smoother.weights_without_patches(fit.counts(plain).residuals)
    return weighted


def explained_share(fitted: Counts, free: float) -> float:
    """Of the squared residuals about the overall rate, adjusted for what was fitted."""
    crude = Counts.in_proportion(fitted.observed, fitted.population, fitted.population)
    left = (((fitted.observed - fitted.expected) / crude.spread) ** 2).sum() / max(free, 1)
    return max(0.0, float(1 - left * (len(crude.expected) - 1) / (crude.residuals**2).sum()))

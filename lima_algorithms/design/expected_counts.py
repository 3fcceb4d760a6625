"""Expected counts under known causes: a Poisson regression, with the population as its offset."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..data import Covariate
from ..grouping import renumbered
from ..scores import Counts
from ..support import Progress
from .shapes import are_codes, hat_basis
from .trend import Smoother, WeightedSmoother

HATS = 5
MOST_ROUNDS, SETTLED = 100, 1e-8
TREND_ROUNDS, REWEIGHTINGS = 12, 6
NEGLIGIBLE = 1e-9  # of what the population alone expects, for a level with no case at all
RIDGE = 1e-2  # in cases, so that a stretch with none has a finite fit


@dataclass
class _Regression:
    """Each term in turn is fitted to what the others leave."""

    observed: np.ndarray
    expected: np.ndarray
    factors: list[np.ndarray]
    hats: np.ndarray
    slopes: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        self.floor = NEGLIGIBLE * self.expected
        self.slopes = np.zeros(self.hats.shape[1])

    def improve(self) -> float:
        """Returns the largest relative change."""
        before = self.expected
        gradient = self.hats.T @ (self.observed - before) - RIDGE * self.slopes
        curvature = (self.hats.T * before) @ self.hats + RIDGE * np.eye(len(self.slopes))
        step = np.linalg.solve(curvature, gradient)
        step /= max(1.0, np.abs(self.hats @ step).max())
        self.slopes, self.expected = self.slopes + step, before * np.exp(self.hats @ step)
        for codes in self.factors:
            ratio = np.bincount(codes, self.observed) / np.bincount(codes, self.expected)
            self.expected = np.maximum(self.expected * ratio[codes], self.floor)
        return float(np.abs(self.expected / before - 1).max())

    def settle(self, progress: Progress) -> None:
        for _ in range(MOST_ROUNDS):
            progress(0)
            if self.improve() < SETTLED:
                break

    def counts(self, plain: Counts) -> Counts:
        return Counts.of(self.observed, plain.population, self.expected, self.free)

    @property
    def free(self) -> float:
        """Degrees of freedom. A level with no case has none to give."""
        alive = self.expected > self.floor
        levels = sum(len(np.unique(codes[alive])) - 1 for codes in self.factors)
        return alive.sum() - levels - np.linalg.matrix_rank(self.hats.T @ self.hats)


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
    """From `plain`, whose expected counts follow the population alone."""
    factors, hats, as_factor = [groups], [np.ones((len(groups), 1))], {}
    for one in covariates:
        as_factor[one.name] = one.is_factor or (
            one.may_be_codes and are_codes(one.values, plain.residuals)
        )
        if as_factor[one.name]:
            factors.append(renumbered(one.values))
        else:
            hats.append(hat_basis(one.values, HATS)[:, 1:])
    fit = _Regression(plain.observed, plain.expected, factors, np.hstack(hats))
    fit.settle(progress)

    trend = None if smoother is None else _add_trend(fit, plain, smoother, progress)
    return CountsFit(fit.counts(plain), _explained(plain, fit), as_factor, trend)


def _add_trend(
    fit: _Regression, plain: Counts, smoother: Smoother, progress: Progress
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


def _explained(plain: Counts, fit: _Regression) -> float:
    """Of the squared residuals, on the plain ones' scale, and adjusted for what was fitted."""
    left = (((plain.observed - fit.expected) / plain.spread) ** 2).sum() / max(fit.free, 1)
    return max(0.0, float(1 - left * (len(fit.expected) - 1) / (plain.residuals**2).sum()))

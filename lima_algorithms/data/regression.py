"""A Poisson regression of counts on known causes, with what is expected so far as its offset."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..grouping import renumbered
from ..scores import Counts
from ..support import Progress
from .covariates import Covariate
from .shapes import are_codes, hat_basis

HATS = 5
MOST_ROUNDS, SETTLED = 100, 1e-8
NEGLIGIBLE = 1e-9  # of what the population alone expects, for a level with no case at all
RIDGE = 1e-2  # in cases, so that a stretch with none has a finite fit


@dataclass
class PoissonRegression:
    """Each term in turn is fitted to what the others leave."""

    observed: np.ndarray
    expected: np.ndarray
    factors: list[np.ndarray]
    hats: np.ndarray
    as_factor: dict[str, bool]  # by each covariate's name
    slopes: np.ndarray = field(init=False)

    @classmethod
    def of(
        cls, plain: Counts, groups: np.ndarray, covariates: Sequence[Covariate], progress: Progress
    ) -> PoissonRegression:
        factors, hats, as_factor = [groups], [np.ones((len(groups), 1))], {}
        for covariate in covariates:
            as_factor[covariate.name] = covariate.is_factor or (
                covariate.may_be_codes and are_codes(covariate.values, plain.residuals)
            )
            if as_factor[covariate.name]:
                factors.append(renumbered(covariate.values))
            else:
                hats.append(hat_basis(covariate.values, HATS)[:, 1:])
        fit = cls(plain.observed, plain.expected, factors, np.hstack(hats), as_factor)
        fit.settle(progress)
        return fit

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

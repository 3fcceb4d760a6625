"""What the known causes lead one to expect: an additive fit to each column's normal scores."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..data import Covariate, are_codes, hat_basis, hat_count
from ..grouping import merged, renumbered
from ..marks import Marks
from ..scores import normal_scores
from ..support import Progress
from .set_aside import standing_out
from .trend import LEAST_WEIGHT, Smoother, WeightedSmoother

MOST_COLUMNS = 12
LEAST_RESIDUAL = 0.1  # so that one column that is fitted exactly does not hide the others
BACKFITS = 25
DRAWING_OUT, REWEIGHTINGS = 5, 7  # rounds; the first draw patches out
SETTLED = 1e-3  # in standard deviations of a column

Term = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Fit:
    fitted: np.ndarray  # (points × columns), in residual standard deviations
    as_factor: dict[str, bool]  # by each covariate's name
    trend: WeightedSmoother | None


def fit_causes(
    marks: Marks,
    groups: np.ndarray,
    covariates: Sequence[Covariate],
    smoother: Smoother | None,
    progress: Progress,
) -> Fit:
    scores = np.hstack([_scores(one) for one in (marks, marks.other) if one])
    as_given = [one.is_factor for one in covariates]
    fit = _Backfit(scores, groups, covariates, as_given)
    # Before the trend, which would take over whatever the codes of districts explain.
    fit.settle(progress)
    as_factor = [
        one.is_factor or (one.may_be_codes and are_codes(one.values, fit.residual + part))
        for one, part in zip(covariates, fit.parts_of_covariates())
    ]
    if as_factor != as_given:
        fit = _Backfit(scores, groups, covariates, as_factor)
        fit.settle(progress)
    trend = None if smoother is None else fit.add_trend(smoother, progress)
    fitted = (scores - fit.residual) / np.maximum(fit.residual.std(axis=0), LEAST_RESIDUAL)
    return Fit(fitted, {one.name: taken for one, taken in zip(covariates, as_factor)}, trend)


def _scores(marks: Marks) -> np.ndarray:
    """(points × columns). A long curve or a wide row is cut down to its main components."""
    table = marks.kind.fitted_columns(marks)
    if table.shape[1] > MOST_COLUMNS:
        centred = table - table.mean(axis=0)
        sizes, axes = np.linalg.eigh(centred.T @ centred)
        axes = axes[:, sizes > 1e-9 * sizes[-1]][:, -MOST_COLUMNS // 2 :]
        table = np.round(centred @ axes / np.abs(centred).max(), 9)
    return np.column_stack([normal_scores(column) for column in table.T])


class _Backfit:
    """Each term in turn is fitted to what the others leave."""

    def __init__(
        self,
        scores: np.ndarray,
        groups: np.ndarray,
        covariates: Sequence[Covariate],
        as_factor: list[bool],
    ) -> None:
        numbers = [one.values for one, is_factor in zip(covariates, as_factor) if not is_factor]
        factors = [one.values for one, is_factor in zip(covariates, as_factor) if is_factor]
        self.as_factor, self.lines = as_factor, _BrokenLines(numbers, groups)
        self.terms: list[Term] = [self.lines.fitted]
        self.terms += [functools.partial(_means_by, renumbered(one)) for one in (groups, *factors)]
        self.parts, self.residual = [np.zeros(1) for _ in self.terms], scores
        # A yes or no is too far from normal for a circle's z to be trusted.
        self.is_graded = ((scores > scores.min(axis=0)) & (scores < scores.max(axis=0))).any(axis=0)

    def settle(self, progress: Progress, turns: int = BACKFITS) -> None:
        for _ in range(turns):
            progress(0)
            before = self.residual
            for number, term in enumerate(self.terms):
                left = self.residual + self.parts[number]
                self.parts[number] = term(left)
                self.residual = left - self.parts[number]
            if (self.residual - before).std() < SETTLED:
                break

    def add_trend(self, smoother: Smoother, progress: Progress) -> WeightedSmoother:
        trend = smoother.weighted(np.ones(len(self.residual)))
        self.terms.append(trend.fitted)
        self.parts.append(np.zeros(1))
        self.settle(progress, 1)
        is_out = standing_out(smoother, trend, self.residual[:, self.is_graded], progress)
        for turn in range(REWEIGHTINGS):
            is_early = turn < DRAWING_OUT
            weigh = (
                smoother.weights_against_clusters if is_early else smoother.weights_without_patches
            )
            trend = smoother.weighted(np.where(is_out, LEAST_WEIGHT, weigh(self.residual)))
            self.terms[-1] = trend.fitted
            self.settle(progress, 1 if turn < REWEIGHTINGS - 1 else BACKFITS)
        return trend

    def parts_of_covariates(self) -> list[np.ndarray]:
        of_numbers, of_factors = iter(self.lines.each(self.parts[0])), iter(self.parts[2:])
        return [next(of_factors if is_factor else of_numbers) for is_factor in self.as_factor]


class _BrokenLines:
    """All numbers are fitted at once, and within the groups, for they often go together."""

    def __init__(self, numbers: list[np.ndarray], groups: np.ndarray) -> None:
        self.bases = [hat_basis(values, hat_count(len(values))) for values in numbers]
        table = np.hstack([np.zeros((len(groups), 1)), *self.bases])
        self.table = table - _means_by(groups, table)
        products = self.table.T @ self.table
        # The ridge settles hats that add nothing to the others, or to the groups.
        self.inverse = np.linalg.inv(products + 1e-9 * len(groups) * np.eye(len(products)))

    def fitted(self, left: np.ndarray) -> np.ndarray:
        return self.table @ self._heights(left)

    def each(self, fitted: np.ndarray) -> list[np.ndarray]:
        starts = np.cumsum([1, *(basis.shape[1] for basis in self.bases)])
        heights = np.split(self._heights(fitted), starts)[1:]
        return [basis @ height for basis, height in zip(self.bases, heights)]

    def _heights(self, left: np.ndarray) -> np.ndarray:
        return self.inverse @ (self.table.T @ left)


def _means_by(codes: np.ndarray, table: np.ndarray) -> np.ndarray:
    return (merged(table, codes, "sum") / np.bincount(codes)[:, None])[codes]

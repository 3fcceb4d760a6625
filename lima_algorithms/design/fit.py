"""What the known causes lead one to expect: an additive fit to each column's normal scores."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..grouping import merged, renumbered
from ..marks import Marks
from ..scores import normal_scores
from ..support import Progress
from .columns import Covariate
from .shapes import are_codes, hat_basis, hat_count
from .trend import Smoother

MOST_COLUMNS = 12
LEAST_RESIDUAL = 0.1  # so that one column that is fitted exactly does not hide the others
BACKFITS = 25
REWEIGHTINGS = 6  # the first backfits
SETTLED = 1e-3  # in standard deviations of a column

Term = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Fit:
    fitted: np.ndarray  # (points × columns), in residual standard deviations
    as_factor: dict[str, bool]  # by each covariate's name


def fit_causes(
    marks: Marks,
    groups: np.ndarray,
    covariates: Sequence[Covariate],
    smoother: Smoother | None,
    progress: Progress,
) -> Fit:
    scores = np.hstack([_scores(one) for one in (marks, marks.other) if one])
    as_given = [one.is_factor for one in covariates]
    # Before the trend, which would take over whatever the codes of districts explain.
    residual, parts = _backfit(scores, groups, covariates, as_given, None, progress)
    as_factor = [
        one.is_factor or are_codes(one.name, one.values, residual + part)
        for one, part in zip(covariates, parts)
    ]
    if smoother is not None or as_factor != as_given:
        residual = _backfit(scores, groups, covariates, as_factor, smoother, progress)[0]
    fitted = (scores - residual) / np.maximum(residual.std(axis=0), LEAST_RESIDUAL)
    return Fit(fitted, {one.name: taken for one, taken in zip(covariates, as_factor)})


def _scores(marks: Marks) -> np.ndarray:
    """(points × columns). A long curve or a wide row is cut down to its main components."""
    table = marks.kind.fitted_columns(marks)
    if table.shape[1] > MOST_COLUMNS:
        centred = table - table.mean(axis=0)
        sizes, axes = np.linalg.eigh(centred.T @ centred)
        axes = axes[:, sizes > 1e-9 * sizes[-1]][:, -MOST_COLUMNS // 2 :]
        table = np.round(centred @ axes / np.abs(centred).max(), 9)
    return np.column_stack([normal_scores(column) for column in table.T])


def _backfit(
    scores: np.ndarray,
    groups: np.ndarray,
    covariates: Sequence[Covariate],
    as_factor: list[bool],
    smoother: Smoother | None,
    progress: Progress,
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The residual, and each covariate's part. Each term in turn fits what the others leave."""
    numbers = [one.values for one, is_factor in zip(covariates, as_factor) if not is_factor]
    factors = [one.values for one, is_factor in zip(covariates, as_factor) if is_factor]
    lines, weights = _BrokenLines(numbers, groups), np.ones(len(scores))
    terms: list[Term] = [lines.fitted]
    terms += [functools.partial(_means_by, renumbered(one)) for one in (groups, *factors)]
    if smoother is not None:
        terms.append(lambda left: smoother.fitted(left, weights))
    parts, residual = np.zeros((len(terms), *scores.shape)), scores.copy()
    for turn in range(BACKFITS):
        progress(0)
        before = residual.copy()
        for part, term in zip(parts, terms):
            residual += part
            part[:] = term(residual)
            residual -= part
        if smoother is not None and turn < REWEIGHTINGS:
            weights[:] = smoother.weights_without_patches(residual)
        elif (residual - before).std() < SETTLED:
            break
    of_numbers, of_factors = iter(lines.each(parts[0])), iter(parts[2:])
    return residual, [next(of_factors if one else of_numbers) for one in as_factor]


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

"""What is expected of a place in a period: its own level, moved as the whole map moved."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..data import Observations, Sites
from ..grouping import Strata, bands, place_numbers, renumbered
from ..scores import mean_ranks

COVARIATE_BANDS = 4
MOST_ROUNDS, SETTLED = 200, 1e-10


def alike_in(known: Observations | Sites, rows: np.ndarray) -> Strata:
    """Sets of these rows, by group and covariates, that may each take their own course."""
    factors = [np.zeros(len(rows)) if known.groups is None else known.groups[rows]]
    factors += [covariate.values[rows] for covariate in known.covariates if covariate.is_factor]
    sets = Strata(place_numbers(np.column_stack(factors)))
    for covariate in known.covariates:
        if not covariate.is_factor:
            sets = banded(covariate.values[rows], sets, COVARIATE_BANDS)
    return sets


def banded(values: np.ndarray, sets: Strata, count: int) -> Strata:
    """Each set cut into so many equal parts by these values, or fewer if it is small."""
    shares = np.empty(len(values))
    for members in sets.members:
        shares[members] = mean_ranks(values[members]) / len(members)
    return Strata(bands(shares, sets, 1 / count - 1 / len(values)))


def expected_values(table: np.ndarray, sets: Strata, rhythm: np.ndarray) -> np.ndarray:
    """The map's moves are added, or multiplied, or in between, as fits best.

    Where they multiply, a lasting hot spot rises further each summer than the rest, and that is no
    change.
    """
    expected = np.empty_like(table)
    for block in _blocks(sets, rhythm):
        values = table[block]
        level = values.mean(axis=1, keepdims=True)
        moves = (values - level).mean(axis=0)
        expected[block] = added = level + moves
        if values.min() >= 0 and values.any():
            further = (level / level.mean() - 1) * moves
            share = ((values - added) * further).sum() / ((further**2).sum() or 1.0)
            expected[block] = added + np.clip(share, 0, 1) * further
    return expected


def expected_counts(
    table: np.ndarray, population: np.ndarray, sets: Strata, rhythm: np.ndarray
) -> np.ndarray:
    """In proportion to the population, with each place's total and each period's as observed."""
    expected = np.empty_like(table)
    for block in _blocks(sets, rhythm):
        counts, fitted = table[block], population[block]
        for _ in range(MOST_ROUNDS):
            before = fitted
            for axis in (0, 1):
                totals = fitted.sum(axis, keepdims=True)
                fitted = fitted * counts.sum(axis, keepdims=True) / np.where(totals, totals, 1)
            if np.allclose(fitted, before, rtol=SETTLED, atol=0):
                break
        expected[block] = fitted
    return expected


def _blocks(sets: Strata, rhythm: np.ndarray) -> Iterator[tuple[np.ndarray, ...]]:
    alike_periods = Strata(renumbered(rhythm)).members
    return (np.ix_(places, periods) for places in sets.members for periods in alike_periods)

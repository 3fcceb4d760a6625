"""Indirect standardisation: what each part of a place would have at its stratum's own rate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..grouping import merged, renumbered
from ..scores import Counts
from ..support import SILENT
from .covariates import Covariate
from .regression import NEGLIGIBLE, PoissonRegression


def standardised(
    counts: np.ndarray, population: np.ndarray, stratum: np.ndarray, causes: Sequence[Covariate]
) -> np.ndarray:
    """The population, weighted by each part's risk against the whole map's in the same period.

    Tables are (parts × periods). `stratum` and the values of `causes` have an entry for each part.
    """
    part, period = np.nonzero(np.isfinite(counts) & (np.nan_to_num(population) > 0))
    observed, people = counts[part, period], population[part, period]
    level = renumbered(stratum[part] * counts.shape[1] + period)
    rate = np.bincount(level, observed).clip(0) / np.bincount(level, people)
    expected = people * rate[level]
    if causes and (observed := observed.clip(0)).any():
        plain = Counts.in_proportion(observed, people, people)
        of_cells = [replace(cause, values=cause.values[part]) for cause in causes]
        expected = PoissonRegression.of(plain, level, of_cells, SILENT).expected
    cases, everyone = (np.bincount(period, column)[period] for column in (expected, people))
    risk = np.divide(expected * everyone, cases * people, np.ones(len(cases)), where=cases > 0)
    exposure = population.copy()
    exposure[part, period] *= np.maximum(risk, NEGLIGIBLE)
    return exposure


def following_strata(counts: np.ndarray, stratum: np.ndarray) -> np.ndarray:
    """With no population: each part's total, spread over the periods as its stratum's cases are,
    against how all cases are."""
    counts = np.nan_to_num(counts)
    by_stratum = merged(counts, stratum, "sum").clip(0)
    everywhere = by_stratum.sum(axis=0) / (by_stratum.sum() or 1.0)
    shares = by_stratum / by_stratum.sum(axis=1, keepdims=True).clip(NEGLIGIBLE)
    course = np.divide(shares, everywhere, np.ones_like(shares), where=everywhere > 0)
    return np.maximum(counts.sum(axis=1, keepdims=True) * course[stratum], NEGLIGIBLE)

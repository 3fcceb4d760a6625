"""Known causes that are numbers or categories, as they are given and once rows are merged."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..grouping import merged, renumbered
from ..marks import read_categories
from ..support import LimaError, Setting, checks, frames, tr

MOST_AVERAGED = 0.1  # of the points, whose merged rows had different values
MOST_LONE = 0.5  # of the distinct values: a measurement has many that occur once
MEAN_ROUNDING = 1e-13  # of the largest value
FEWEST_WITH_A_MIX = 5  # places that had the same several groups


@dataclass(frozen=True)
class Covariate:
    name: str
    values: np.ndarray
    levels: tuple[str, ...] = ()  # of a factor, whose values are places in this
    may_be_codes: bool = False  # of a number; settled once the rows that take part are known

    @property
    def is_factor(self) -> bool:
        return bool(self.levels)


def read_covariates(given: frames.Columns | None, count: int) -> list[Covariate]:
    named = _columns("covariates", given, count)
    return [_covariate(name, column, count) for name, column in named.items()]


def read_strata(given: frames.Columns | None, count: int) -> tuple[Covariate, ...]:
    """Always categories. An empty value is one too, so that its cases are not lost."""
    strata = []
    for name, column in _columns("strata", given, count).items():
        categories = read_categories("strata", column, count)
        codes = np.nan_to_num(categories.codes, nan=len(categories.names))
        strata.append(Covariate(name, codes, (*categories.names, "")))
    return tuple(strata)


def _columns(argument: str, given: Any, count: int) -> dict[str, Any]:
    if given is None:
        return {}
    if hasattr(given, "columns") or isinstance(given, Mapping):
        named = {str(name): given[name] for name in given}
    elif hasattr(given, "isna"):  # one column of pandas, whose type must not be lost
        named = {str(getattr(given, "name", None) or "column 1"): given}
    else:
        is_typed = isinstance(given, np.ndarray)
        table = given if is_typed else np.ma.filled(np.ma.asarray(given, dtype=object), "")
        if table.ndim not in (1, 2) or len(table) != count:
            raise LimaError(
                tr(
                    "{name} has shape {shape}, for {count:,} points. Give one row for each point.",
                    name=Setting(argument),
                    shape=table.shape,
                    count=count,
                )
            )
        named = {f"column {n}": column for n, column in enumerate(table.reshape(count, -1).T, 1)}
    return named


def _covariate(name: str, column: Any, count: int) -> Covariate:
    categories = read_categories("covariates", column, count)
    factor = Covariate(name, categories.codes, categories.names)
    if frames.is_categorical(column):
        return factor
    if getattr(getattr(column, "dtype", None), "kind", "") in ("m", "M"):
        return Covariate(name, checks.floats("covariates", column).ravel())
    try:
        numbers = np.array([*map(float, categories.names), np.nan])
    except ValueError:
        return factor
    return Covariate(name, numbers[np.nan_to_num(categories.codes, nan=-1).astype(np.intp)])


def merged_groups(groups: np.ndarray, place: np.ndarray) -> np.ndarray:
    """A merged point's group is the set of its rows' groups, since a mean of some years is not
    like a mean of others. Rare mixes are one group."""
    if place.max() + 1 == len(place):
        return renumbered(groups)
    sets: list[set[float]] = [set() for _ in range(place.max() + 1)]
    for number, group in zip(place.tolist(), groups.tolist()):
        sets[number].add(group)
    mixes = [frozenset(one) for one in sets]
    numbers = {
        mix: number if len(mix) == 1 or places >= FEWEST_WITH_A_MIX else -1
        for number, (mix, places) in enumerate(Counter(mixes).items())
    }
    return renumbered(np.array([numbers[mix] for mix in mixes]))


def merged_covariate(
    covariate: Covariate, kept: np.ndarray, place: np.ndarray, old_codes: bool
) -> Covariate:
    given = covariate.values[kept]
    values = merged(given[:, None], place, "commonest" if covariate.is_factor else "mean")[:, 0]
    if covariate.is_factor:
        return replace(covariate, values=values)
    if old_codes:
        may_be_codes = format_3_may_be_codes(covariate.name, values)
        return replace(covariate, values=values, may_be_codes=may_be_codes)
    first = given[np.unique(place, return_index=True)[1]]
    is_averaged = np.bincount(place, given != first[place]) > 0
    values = _with_ties_restored(values, given) if is_averaged.any() else first
    return replace(covariate, values=values, may_be_codes=_repeat_like_codes(values, is_averaged))


def _repeat_like_codes(values: np.ndarray, is_averaged: np.ndarray) -> bool:
    if is_averaged.mean() > MOST_AVERAGED:
        return False
    uses = np.unique(values[~is_averaged], return_counts=True)[1]
    return bool(np.mean(uses == 1) <= MOST_LONE)


def _with_ties_restored(means: np.ndarray, given: np.ndarray) -> np.ndarray:
    """Rounding parts equal means in one unit and not in another, which would change their ranks."""
    distinct, which = np.unique(means, return_inverse=True)
    tolerance = min(MEAN_ROUNDING * np.abs(given).max(), np.diff(np.unique(given)).min() / 2)
    is_new = np.append(True, np.diff(distinct) > tolerance)
    return distinct[is_new][np.cumsum(is_new) - 1][which]


def format_3_may_be_codes(name: str, values: np.ndarray) -> bool:
    """Mostly whole numbers, unless they are named as ages or years, or look like years.

    Outputs of release 1.2.0 replay by this rule, so never change it.
    """
    words = {word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+", name)}
    if words & {"age", "ages", "year", "years", "yr"}:
        return False
    are_years = 1700 <= values.min() <= values.max() <= 2100
    return bool(np.mean(values == np.round(values)) >= 0.9 and not are_years)

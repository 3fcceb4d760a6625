"""What was allowed for, to show: the mark against each covariate, and what was expected."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data import HATS, Covariate, Sites
from ..grouping import Strata, renumbered
from ..scores import mean_ranks


@dataclass(frozen=True)
class Effect:
    """Its arrays have an entry for each point."""

    name: str
    taken_as: str  # "number", "categories", or "codes": numbers taken as categories
    covariate: np.ndarray  # unless a number, places in `levels`
    levels: tuple[str, ...]
    label: str  # of the mark's column that the covariate explains best; "" if there is but one
    mark: np.ndarray
    fitted: np.ndarray  # by all the known causes together


def effects_of(sites: Sites) -> tuple[Effect, ...]:
    strata = sites.strata
    used = [one for one in sites.covariates if one.name in strata.as_factor]
    if not used:
        return ()
    seen, expected, labels = sites.marks.kind.seen_and_expected(sites.marks, strata)
    effects = []
    for one in used:
        taken_as, values, levels = _as_taken(one, strata.as_factor[one.name])
        bins = values if levels else mean_ranks(values) * HATS // (len(values) + 1)
        best = _best_explained(seen, Strata(renumbered(bins)))
        effects.append(
            Effect(
                one.name, taken_as, values, levels, labels[best], seen[:, best], expected[:, best]
            )
        )
    return tuple(effects)


def _as_taken(covariate: Covariate, as_factor: bool) -> tuple[str, np.ndarray, tuple[str, ...]]:
    if not as_factor:
        return "number", covariate.values, ()
    present, places = np.unique(covariate.values, return_inverse=True)
    if covariate.is_factor:
        return "categories", places, tuple(covariate.levels[int(code)] for code in present)
    return "codes", places, tuple(f"{code:.15g}" for code in present)


def _best_explained(table: np.ndarray, bins: Strata) -> int:
    between = bins.means(table)[bins.of].var(axis=0)
    return int((between / np.maximum(table.var(axis=0), 1e-300)).round(9).argmax())

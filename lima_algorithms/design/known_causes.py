"""A study's groups, covariates and trend, for its kind of mark to allow for in its own way."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Union

import numpy as np

from ..data import Covariate, Sites
from ..grouping import Strata, renumbered, split_along
from ..marks import Marks
from ..scores import Counts
from ..support import LimaError, Message, Progress, tr
from .cause_checks import check_variation, trend_warnings, usable_covariates
from .expected_counts import explained_share, fit_counts
from .fit import fit_causes
from .format_2 import format_2_strata
from .trend import Smoother

TREND_SCALE = 1.5  # of the largest distance


class OldRule(Enum):
    FORMAT_2 = 2  # and 1


FORMAT_2 = OldRule.FORMAT_2
StoredStrata = Union[np.ndarray, OldRule]  # each input row's stratum, or the rule that made them


@dataclass(frozen=True)
class KnownCauses:
    sites: Sites
    max_distance: float
    progress: Progress
    stored: StoredStrata | None = None

    def strata(self, marks: Marks) -> Strata:
        values, groups = marks.of_neighbours.values, self.sites.group_numbers
        if self.stored is not None:
            strata = Strata(self._replayed(self.stored))
        elif not self._are_given:
            return Strata(groups)
        else:
            covariates, messages = self._checked([marks.of_neighbours.level])
            check_variation(
                values,
                groups,
                tr(
                    "The marks are constant within every group of `groups`, so no shuffle changes "
                    "anything."
                ),
            )
            strata = Strata(groups, messages=messages)
            if covariates or self._smoother is not None:
                fit = fit_causes(marks, groups, covariates, self._smoother, self.progress)
                of = split_along(fit.fitted, strata)
                check_variation(
                    values,
                    of,
                    tr(
                        "The marks are constant within each set of points with like `covariates` "
                        "or `trend`, so no shuffle changes anything."
                    ),
                )
                strata = replace(strata, of=of, as_factor=fit.as_factor, trend=fit.trend)
        return replace(strata, explained=_explained(marks.of_neighbours, strata))

    def expected_counts(self, plain: Counts) -> tuple[Counts, Strata]:
        counts, strata = plain, Strata(plain.bands())
        if self.sites.standardised_by:
            strata = replace(strata, explained=explained_share(plain, len(plain.observed) - 1))
        if self._are_given:
            groups, rates = self.sites.group_numbers, plain.observed / plain.population
            covariates, messages = self._checked([plain.observed, rates])
            check_variation(
                rates,
                groups,
                tr(
                    "The marks are constant within every group of `groups`, so no shuffle changes "
                    "anything."
                ),
            )
            fit = fit_counts(plain, groups, covariates, self._smoother, self.progress)
            counts = fit.counts
            strata = Strata(counts.bands(), fit.explained, messages, fit.as_factor, fit.trend)
        if self.stored is not None:
            strata = replace(strata, of=self._replayed(self.stored))
        return counts, strata

    def _checked(self, levels: list[np.ndarray]) -> tuple[list[Covariate], tuple[Message, ...]]:
        covariates, messages = usable_covariates(self.sites, levels)
        return covariates, (*messages, *trend_warnings(self._smoother))

    @property
    def _are_given(self) -> bool:
        return bool(
            self.sites.groups is not None or self.sites.covariates or self.sites.options.trend
        )

    @property
    def _scale(self) -> float | None:
        trend = self.sites.options.trend
        if not trend:
            return None
        is_automatic = isinstance(trend, (bool, np.bool_))
        return TREND_SCALE * self.max_distance if is_automatic else float(trend)

    @cached_property
    def _smoother(self) -> Smoother | None:
        return None if self._scale is None else Smoother(self.sites.chart, self._scale)

    def _replayed(self, stored: StoredStrata) -> np.ndarray:
        sites = self.sites
        if isinstance(stored, OldRule):
            return format_2_strata(sites, self._scale, self.progress)
        if stored.shape != sites.label.shape or not (stored[sites.rows] >= 0).all():
            raise LimaError(
                tr(
                    "The stored strata do not match the rows that take part. Run the analysis "
                    "again."
                )
            )
        return renumbered(stored[sites.rows])


def _explained(marks: Marks, strata: Strata) -> float:
    """Adjusted for the number of strata, which would otherwise explain some by chance."""
    if strata.is_plain:
        return 0.0
    within = marks.kind.squares_within(marks, strata)
    return max(0.0, float(1 - within / (marks.count - len(strata.sizes)) / marks.total_variance))

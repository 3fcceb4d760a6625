"""A study's groups, covariates and trend, for its kind of mark to allow for in its own way."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Union

import numpy as np

from ..grouping import Strata, renumbered
from ..marks import Marks
from ..scores import Counts
from ..support import LimaError, Progress
from .expected_counts import explained_share, fitted_counts
from .format_2 import format_2_strata
from .options import Options
from .participants import Participants
from .strata import TREND_SCALE, choose_strata, explained_by
from .trend import Smoother


class OldRule(Enum):
    FORMAT_2 = 2  # and 1


FORMAT_2 = OldRule.FORMAT_2
StoredStrata = Union[np.ndarray, OldRule]  # each input row's stratum, or the rule that made them


@dataclass(frozen=True)
class KnownCauses:
    points: Participants
    options: Options
    max_distance: float
    progress: Progress
    stored: StoredStrata | None = None

    def strata(self, marks: Marks) -> Strata:
        if self.stored is not None:
            of = self._replayed(self.stored)
            return Strata(of, explained_by(Strata(of), marks.of_neighbours))
        points = replace(self.points, marks=marks)
        return choose_strata(points, self.options, self.max_distance, self.progress)

    def expected_counts(self, plain: Counts) -> tuple[Counts, Strata]:
        points, counts = self.points, plain
        if points.groups is not None or points.covariates or self.options.trend:
            counts = fitted_counts(
                plain, points.groups, points.covariates, self._smoother, self.progress
            )
        of = counts.bands() if self.stored is None else self._replayed(self.stored)
        return counts, Strata(of, explained_share(plain, counts))

    @property
    def _scale(self) -> float | None:
        trend = self.options.trend
        if not trend:
            return None
        is_automatic = isinstance(trend, (bool, np.bool_))
        return TREND_SCALE * self.max_distance if is_automatic else float(trend)

    @cached_property
    def _smoother(self) -> Smoother | None:
        return None if self._scale is None else Smoother(self.points.chart, self._scale)

    def _replayed(self, stored: StoredStrata) -> np.ndarray:
        points = self.points
        if isinstance(stored, OldRule):
            return format_2_strata(points, self._scale, self.progress)
        if stored.shape != points.label.shape or not (stored[points.rows] >= 0).all():
            raise LimaError(
                "The stored strata do not match the rows that take part. Run the analysis again."
            )
        return renumbered(stored[points.rows])

"""A study's groups, covariates and trend, for its kind of mark to allow for in its own way."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..grouping import Strata
from ..marks import Marks
from ..scores import Counts
from ..support import Progress
from .expected_counts import explained_share, fitted_counts
from .options import Options
from .participants import Participants
from .strata import TREND_SCALE, choose_strata
from .trend import Smoother


@dataclass(frozen=True)
class KnownCauses:
    points: Participants
    options: Options
    max_distance: float
    progress: Progress

    def strata(self, marks: Marks) -> Strata:
        points = replace(self.points, marks=marks)
        return choose_strata(points, self.options, self.max_distance, self.progress)

    def expected_counts(self, plain: Counts) -> tuple[Counts, Strata]:
        points, trend, smoother = self.points, self.options.trend, None
        if points.groups is None and not points.covariates and not trend:
            return plain, Strata(plain.bands())
        if trend:
            is_automatic = isinstance(trend, (bool, np.bool_))
            scale = TREND_SCALE * self.max_distance if is_automatic else float(trend)
            smoother = Smoother(points.space.surface.to_chart(points.coordinates), scale)
        counts = fitted_counts(plain, points.groups, points.covariates, smoother, self.progress)
        return counts, Strata(counts.bands(), explained_share(plain, counts))

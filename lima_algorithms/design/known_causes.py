"""A study's groups, covariates and trend, for its kind of mark to allow for in its own way."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..grouping import Strata
from ..marks import Marks
from ..support import Progress
from .options import Options
from .participants import Participants
from .strata import choose_strata


@dataclass(frozen=True)
class KnownCauses:
    points: Participants
    options: Options
    max_distance: float
    progress: Progress

    def strata(self, marks: Marks) -> Strata:
        points = replace(self.points, marks=marks)
        return choose_strata(points, self.options, self.max_distance, self.progress)

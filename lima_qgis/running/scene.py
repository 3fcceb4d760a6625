"""The features that a run's map shows, and where they lie."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsWkbTypes

from ...lima_algorithms import Network
from ..common.ground import Ground
from ..kinds import Noun
from ..reading.lines import Lines
from ..reading.points import Points


@dataclass(frozen=True)
class Scene:
    points: Points
    lines: Lines | None
    ground: Ground
    coordinates: np.ndarray  # working coordinates of every feature
    network: Network | None
    used: np.ndarray  # whether each feature took part
    reach: float  # the largest distance

    @property
    def noun(self) -> Noun:
        return Noun.of(QgsWkbTypes.geometryType(self.points.source.features.wkbType()))

    def box(self, rows: np.ndarray) -> list[float]:
        """Round these features' places: xmin, ymin, xmax and ymax in the layer's CRS."""
        places = self.points.coordinates[rows]
        return [*places.min(axis=0).tolist(), *places.max(axis=0).tolist()]

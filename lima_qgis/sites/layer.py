"""The places that a run tests, as features on their ground or network."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...lima_algorithms import Cells, Network
from ...lima_algorithms.data import Places
from ..common.ground import Ground
from ..kinds import Noun
from ..reading.lines import Lines
from ..reading.points import Points


@dataclass(frozen=True)
class SiteLayer:
    points: Points  # a feature for each place
    ground: Ground
    coordinates: np.ndarray  # working coordinates of each
    noun: Noun
    lines: Lines | None = None
    network: Network | None = None
    places: Places | None = None  # unless each row is a place
    cells: Cells | None = None  # if those are the places
    names: list[str] = field(default_factory=list)  # of each cell's street or area, if known
    varying: tuple[str, ...] = ()  # fields that differ among a place's rows

    @property
    def size(self) -> float | None:
        """Of cells that were made for the run. Most pieces of street stop short, at a junction."""
        if self.cells is None or self.network is None:
            return None if self.cells is None else self.cells.size
        return float(np.median(self.cells.measure))

    def box(self, places: np.ndarray) -> list[float]:
        """Round these places: xmin, ymin, xmax and ymax in the layer's CRS."""
        coordinates = self.points.coordinates[places]
        return [*coordinates.min(axis=0).tolist(), *coordinates.max(axis=0).tolist()]

"""The places that a run tests, as features on their ground or network."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsProcessingException

from ...lima_algorithms import Cells, LimaError, Network
from ...lima_algorithms.data import Places
from ..common.ground import Ground, choose_ground
from ..common.log import Log
from ..kinds import Noun
from ..reading.crs_checks import check_coordinates
from ..reading.lines import Lines
from ..reading.points import Points
from ..reading.sources import Source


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
    names_origin: str = ""  # a sentence
    line_names: list[str] = field(default_factory=list)  # of each of the `lines`, if known
    window: list[np.ndarray] | None = None  # the plot's rings, in working coordinates
    varying: tuple[str, ...] = ()  # fields that differ among a place's rows

    @property
    def size(self) -> float | None:
        """The size of the cells that were made for the run, if any were."""
        if self.cells is None or self.network is None:
            return None if self.cells is None else self.cells.size
        return float(np.median(self.cells.measure))

    def box(self, places: np.ndarray) -> list[float]:
        """Round these places: xmin, ymin, xmax and ymax in the layer's CRS."""
        coordinates = self.points.coordinates[places]
        return [*coordinates.min(axis=0).tolist(), *coordinates.max(axis=0).tolist()]


def ground_for(
    coordinates: np.ndarray, source: Source, context: QgsCoordinateTransformContext, log: Log
) -> Ground:
    ground = choose_ground(coordinates, source.crs, context, source.name)
    log.dialog.unit = ground.unit
    log.info(ground.description)
    return ground


def place_points(
    points: Points, taking_part: np.ndarray, context: QgsCoordinateTransformContext, log: Log
) -> tuple[Ground, np.ndarray]:
    """Rows that take no part must not sway how the others are measured."""
    source, located = points.source, ~np.isnan(points.coordinates[:, 0])
    deciding = located & taking_part if (located & taking_part).any() else located
    check_coordinates(points.coordinates[deciding], source.crs, source.name, log)
    ground = ground_for(points.coordinates[deciding], source, context, log)
    working = np.full_like(points.coordinates, np.nan)
    working[deciding] = ground.working(points.coordinates[deciding], source.crs, source.name)
    with contextlib.suppress(QgsProcessingException, LimaError):
        idle = ground.working(points.coordinates[~deciding], source.crs, source.name)
        ground.surface.positions(idle[located[~deciding]])  # refuses impossible degrees
        working[~deciding] = idle
    return ground, working

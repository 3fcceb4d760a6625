"""The ground on which a layer is measured, and its points there."""

from __future__ import annotations

import contextlib

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsProcessingException

from ...lima_algorithms import LimaError
from ..common.ground import Ground, choose_ground
from ..common.log import Log
from ..reading.crs_checks import check_coordinates
from ..reading.points import Points
from ..reading.sources import Source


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

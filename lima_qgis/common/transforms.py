"""Coordinate transforms that either work or say that they did not.

QGIS caches each CRS with a PROJ object that belongs to the thread that first asked for it. When
that thread expires the object goes, but the CRS may stay cached and "valid", and every transform
to or from it then returns its input. So we ask first from the main thread, renew a CRS that is
dead all the same, and have GDAL confirm any transform that moves nothing.
"""

from __future__ import annotations

import os

import numpy as np
from osgeo import osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsProcessingException,
)

from ...lima_algorithms.support import tr
from . import wkb

VERTICES_PER_TRANSFORM = 200_000
# Without a datum grid, QGIS may rightly ignore a shift that GDAL makes.
MOST_DEGREES_IGNORED, MOST_UNITS_IGNORED = 0.02, 5.0


def wgs84() -> QgsCoordinateReferenceSystem:
    return alive(QgsCoordinateReferenceSystem("EPSG:4326"))


def has_crs(crs: QgsCoordinateReferenceSystem) -> bool:
    """GeoPackage stores "no CRS" as a CRS named Undefined, which some versions take at its word."""
    return crs.isValid() and not crs.description().lower().startswith("undefined")


def crs_name(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.authid() or crs.description() or tr("a custom CRS")


def alive(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    if not crs.isValid() or not crs.authid() or _wkt(crs):
        return crs
    forget_cached()
    return QgsCoordinateReferenceSystem(crs.authid())


def own_degrees(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """Staying on the CRS's own datum spares the user QGIS's questions about datum grids."""
    own = alive(QgsCoordinateReferenceSystem(alive(crs).geographicCrsAuthId()))
    in_degrees = own.isValid() and "+pm=" not in own.toProj() and 'UNIT["grad' not in _wkt(own)
    return own if in_degrees and own.isGeographic() else wgs84()


def claim_for_this_thread(crs: QgsCoordinateReferenceSystem) -> None:
    """Call on the main thread, which never expires, before a background task needs these."""
    wgs84()
    own_degrees(crs)


def transformed(
    coordinates: np.ndarray,
    source: QgsCoordinateReferenceSystem,
    target: QgsCoordinateReferenceSystem,
    context: QgsCoordinateTransformContext,
) -> np.ndarray:
    """Rows of NaN stay NaN. Raises QgsCsException if any other cannot be transformed."""
    finite = np.isfinite(coordinates).all(axis=1)
    if alive(source) == alive(target) or not has_crs(source) or not finite.any():
        return coordinates
    given, result = coordinates[finite], np.full(coordinates.shape, np.nan)
    for _ in range(2):
        try:
            result[finite] = _by_qgis(given, alive(source), alive(target), context)
        except QgsCsException:
            if _downloads_grids() and _fit_both(given, alive(source), alive(target), context):
                raise _no_grid(source, target) from None
            raise
        if (result[finite] != given).any() or _stays_put(given[0], alive(source), alive(target)):
            return result
        forget_cached()
    raise QgsProcessingException(
        tr(
            "QGIS's transform from {source} to {target} returned the coordinates unchanged, which "
            "would give wrong distances. Restart QGIS. If that does not help, reproject the "
            "layers to one CRS.",
            source=crs_name(source),
            target=crs_name(target),
        )
    )


def _by_qgis(
    coordinates: np.ndarray,
    source: QgsCoordinateReferenceSystem,
    target: QgsCoordinateReferenceSystem,
    context: QgsCoordinateTransformContext,
) -> np.ndarray:
    transform = QgsCoordinateTransform(source, target, context)
    if not transform.isValid():
        raise QgsCsException("no transformation")
    result = np.empty(coordinates.shape)
    for start in range(0, len(coordinates), VERTICES_PER_TRANSFORM):
        rows = slice(start, start + VERTICES_PER_TRANSFORM)
        line = wkb.line(coordinates[rows])
        line.transform(transform)
        result[rows] = wkb.vertices(bytes(line.asWkb()))
    if not np.isfinite(result).all():
        raise QgsCsException("outside the CRS's area")
    return result


def _downloads_grids() -> bool:
    if hasattr(osr, "GetPROJEnableNetwork"):  # from GDAL 3.4, and it knows of proj.ini too
        return bool(osr.GetPROJEnableNetwork())
    return os.environ.get("PROJ_NETWORK", "").upper() in ("ON", "YES", "TRUE")


def _fit_both(
    coordinates: np.ndarray,
    source: QgsCoordinateReferenceSystem,
    target: QgsCoordinateReferenceSystem,
    context: QgsCoordinateTransformContext,
) -> bool:
    """Whether each CRS takes the places on its own datum, so that only the shift can fail."""
    try:
        degrees = _by_qgis(coordinates, source, own_degrees(source), context)
        _by_qgis(degrees, own_degrees(target), target, context)
    except QgsCsException:
        return False
    return bool((np.abs(degrees) <= (360, 90)).all())


def _no_grid(
    source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> QgsProcessingException:
    return QgsProcessingException(
        tr(
            "The datum shift from {source} to {target} failed. PROJ is set to download its datum "
            "grids, and probably has no connection. Connect to the internet, or set the "
            "environment variable PROJ_NETWORK to OFF and restart QGIS.",
            source=crs_name(source),
            target=crs_name(target),
        )
    )


def _stays_put(
    place: np.ndarray, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> bool:
    """GDAL's second opinion. It shares none of QGIS's caches."""
    if not (_wkt(source) and _wkt(target)):
        return False
    try:
        systems = [osr.SpatialReference(_wkt(crs)) for crs in (source, target)]
        for system in systems:
            system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        moved = osr.CoordinateTransformation(*systems).TransformPoint(*place.tolist())[:2]
    except (RuntimeError, TypeError):  # as other plugins have set GDAL's errors
        return False
    limit = MOST_DEGREES_IGNORED if target.isGeographic() else MOST_UNITS_IGNORED
    return bool(np.abs(place - moved).max() <= limit)


def _wkt(crs: QgsCoordinateReferenceSystem) -> str:
    """Empty for a dead CRS. The default, WKT1, is also empty for one with heights, or a new one."""
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)


def forget_cached() -> None:
    QgsCoordinateReferenceSystem.invalidateCache()
    QgsCoordinateTransform.invalidateCache()

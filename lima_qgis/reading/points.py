"""A layer as arrays of points: its own, or one for each polygon or line."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsWkbTypes

from ...lima_algorithms.support import Progress, tr, translatable, warning
from ..common.log import Log
from .crs_checks import strays
from .sources import Source

# Stored in lima_note, so they are data and are not translated.
MULTIPOINT = translatable("Several points in one feature: run Multipart to singleparts")
NOT_A_POINT = translatable("Not a point: run Centroids")
STRAY = "At ({code:.10g}, {code:.10g}), far from the other points"
LINE = QgsWkbTypes.GeometryType.LineGeometry
POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry


@dataclass(frozen=True)
class Points:
    source: Source
    features: list[QgsFeature]
    coordinates: np.ndarray  # in the layer's CRS; NaN where a feature has no usable point
    problems: dict[int, str]  # rows with a geometry that cannot be used

    @property
    def reasons(self) -> np.ndarray:
        """Each row's problem, or ""."""
        reason = np.full(len(self.coordinates), "", dtype=object)
        reason[list(self.problems)] = list(self.problems.values())
        return reason

    @property
    def are_polygons(self) -> bool:
        return QgsWkbTypes.geometryType(self.source.features.wkbType()) == POLYGON

    @property
    def are_lines(self) -> bool:
        return QgsWkbTypes.geometryType(self.source.features.wkbType()) == LINE


def read_points(source: Source, log: Log, progress: Progress) -> Points:
    require_geometry(source, QgsWkbTypes.GeometryType.PointGeometry, LINE, POLYGON)
    features: list[QgsFeature] = []
    places, problems = [], {}
    for feature in source.read(progress):
        place = _place(feature.geometry())
        if isinstance(place, str):
            problems[len(features)], place = place, (np.nan, np.nan)
        features.append(feature)
        places.append(place)
    progress(1)
    coordinates = np.array(places, dtype=float).reshape(-1, 2)
    coordinates[~np.isfinite(coordinates).all(axis=1)] = np.nan
    if np.isnan(coordinates).all():
        remedy = tr("Check its filter and selection, and for a text file its x and y fields")
        cause = next(iter(problems.values()), remedy)
        raise source.refusal(
            tr("“{layer}” has no point that can be used. {cause}.", layer=source.name, cause=cause)
        )
    points = Points(source, features, coordinates, problems)
    if points.are_polygons:
        log.info(
            tr(
                "Each polygon is measured from its centroid, or if that is outside, from a point "
                "inside."
            )
        )
    if points.are_lines:
        log.info(tr("Each line is measured from halfway along it, or along its longest part."))
    return points


def without_strays(points: Points, taking_part: np.ndarray, log: Log) -> Points:
    rows = np.flatnonzero(strays(points.coordinates, taking_part))
    if not len(rows):
        return points
    codes = points.coordinates[rows, 0] + 0.0  # never -0
    fact = tr(
        "Points of “{layer}” at exactly {places}, far from the others: {count:,}. That usually "
        "means a missing location, so they are left out.",
        layer=points.source.name,
        places=", ".join(f"({code:.10g}, {code:.10g})" for code in np.unique(codes)),
        count=len(rows),
    )
    advice = tr("Move or delete them.")
    log.say(warning(fact, advice))
    coordinates = points.coordinates.copy()
    coordinates[rows] = np.nan
    problems = {
        **points.problems,
        **{row: STRAY.format(code=code) for row, code in zip(rows.tolist(), codes)},
    }
    return replace(points, coordinates=coordinates, problems=problems)


def is_stray_note(note: object) -> bool:
    return isinstance(note, str) and note.endswith(STRAY.rpartition(")")[2])


def require_geometry(source: Source, *wanted: QgsWkbTypes.GeometryType) -> None:
    kind = QgsWkbTypes.geometryType(source.features.wkbType())
    if kind in (*wanted, QgsWkbTypes.GeometryType.UnknownGeometry):
        return
    if wanted == (LINE,):
        text = tr(
            "“{layer}” is not a line layer. Choose lines, or run Polygons to lines.",
            layer=source.name,
        )
    elif wanted == (POLYGON,):
        text = tr(
            "“{layer}” is not a polygon layer. Choose polygons, or run Lines to polygons.",
            layer=source.name,
        )
    else:
        text = tr(
            "“{layer}” is a table with no geometry. Load it with Add Delimited Text Layer and "
            "choose its x and y fields, or run Create points layer from table. If its places are "
            "in another layer, join that under Advanced Parameters.",
            layer=source.name,
        )
    raise source.refusal(text)


def point_inside(shape: QgsGeometry) -> QgsGeometry:
    """The point that stands for a polygon or a line."""
    if shape.type() == LINE:
        longest = max(shape.asGeometryCollection(), key=QgsGeometry.length, default=shape)
        inside = longest.interpolate(longest.length() / 2)
    else:
        inside = shape.centroid()
        if inside.isEmpty() or not shape.contains(inside):
            inside = shape.pointOnSurface()
    return QgsGeometry(shape.vertexAt(0)) if inside.isEmpty() else inside  # it has no size


def _place(geometry: QgsGeometry) -> tuple[float, float] | str:
    if geometry.isEmpty():
        return np.nan, np.nan
    if geometry.type() in (LINE, POLYGON):
        geometry = point_inside(geometry)
    shape = geometry.constGet()
    if geometry.isMultipart():
        parts = [part for part in geometry.constParts() if not part.isEmpty()]
        if len(parts) > 1:
            return MULTIPOINT
        shape = parts[0]
    return (shape.x(), shape.y()) if hasattr(shape, "x") else NOT_A_POINT

"""A run's layers as plain coordinates, for the report's maps."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Callable

import numpy as np
from qgis.core import QgsGeometry

from ...lima_algorithms.plots import Sheet
from ..common import wkb
from ..reading.points import POLYGON
from ..sites.analysis import Analysis


def sheet_for(analysis: Analysis) -> Sheet:
    ground, lines, points, chart = (
        analysis.layer.ground,
        analysis.layer.lines,
        analysis.layer.points,
        _chart(analysis),
    )
    streets, shapes = np.empty((0, 2)), []
    if lines is not None:
        vertices = chart(ground.working(lines.vertices, lines.source.crs, lines.source.name))
        streets = np.insert(vertices, lines.stops, np.nan, axis=0)
    if points.are_polygons or points.are_lines:
        # One that took no part may lie anywhere, even where no chart reaches.
        used = analysis.layer.coordinates[analysis.used]
        is_near = (analysis.layer.coordinates >= used.min(axis=0)) & (
            analysis.layer.coordinates <= used.max(axis=0)
        )
        shown = zip(points.features, is_near.all(axis=1))
        own = (feature.geometry() if is_shown else QgsGeometry() for feature, is_shown in shown)
        shapes = on_chart(own, analysis)
    places = chart(analysis.layer.coordinates)
    return Sheet(places, analysis.used, streets, ground.unit, shapes, points.are_lines)


def on_chart(shapes: Iterable[QgsGeometry], analysis: Analysis) -> list[list[np.ndarray]]:
    """For each shape in the layer's CRS, the parts of a line or the rings of a polygon."""
    parts = [_parts(shape) for shape in shapes]
    flat, source = [part for own in parts for part in own], analysis.layer.points.source
    if not flat:
        return parts
    vertices = _chart(analysis)(
        analysis.layer.ground.working(np.vstack(flat), source.crs, source.name)
    )
    moved = iter(np.split(vertices, np.cumsum([len(part) for part in flat])))
    return [[next(moved) for _ in own] for own in parts]


def _parts(shape: QgsGeometry) -> list[np.ndarray]:
    if shape.isEmpty():
        return []
    if shape.type() == POLYGON:
        turned = shape.forceRHR()  # a hole stays open only if it runs the other way
        shape = QgsGeometry(turned.constGet().boundary())
    return [part for part in wkb.line_parts(shape) if len(part) > 1]


def _chart(analysis: Analysis) -> Callable[[np.ndarray], np.ndarray]:
    return analysis.layer.ground.chart_for(analysis.layer.coordinates[analysis.used])

"""A run's layers as plain coordinates, for the report's maps."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Callable

import numpy as np
from qgis.core import QgsGeometry

from ...lima_algorithms.plots import Sheet
from ..common import wkb
from ..running.preparation import Prepared


def sheet_for(prepared: Prepared) -> Sheet:
    ground, lines, points = prepared.ground, prepared.inputs.lines, prepared.inputs.points
    chart, used = _chart(prepared), prepared.study.points.rows
    streets, polygons = np.empty((0, 2)), []
    if lines is not None:
        vertices = chart(ground.working(lines.vertices, lines.source.crs, lines.source.name))
        streets = np.insert(vertices, lines.stops, np.nan, axis=0)
    if points.are_polygons:
        taking_part = zip(points.features, prepared.study.points.label >= 0)
        polygons = outer_rings(
            (one.geometry() if is_in else QgsGeometry() for one, is_in in taking_part), prepared
        )
    return Sheet(
        chart(prepared.coordinates), used, streets, prepared.study.r[-1], ground.unit, polygons
    )


def outer_rings(shapes: Iterable[QgsGeometry], prepared: Prepared) -> list[list[np.ndarray]]:
    """For each polygon in the layer's CRS, the outside of each of its parts."""
    rings = [
        [
            ring
            for part in shape.constParts()
            if not part.isEmpty()
            for ring in wkb.line_parts(QgsGeometry(part.exteriorRing().clone()))
        ]
        if not shape.isEmpty()
        else []
        for shape in shapes
    ]
    flat, source = [ring for one in rings for ring in one], prepared.inputs.points.source
    vertices = _chart(prepared)(prepared.ground.working(np.vstack(flat), source.crs, source.name))
    moved = iter(np.split(vertices, np.cumsum([len(ring) for ring in flat])))
    return [[next(moved) for _ in one] for one in rings]


def _chart(prepared: Prepared) -> Callable[[np.ndarray], np.ndarray]:
    return prepared.ground.chart_for(prepared.study.points.coordinates)

"""Patches as shapes on the map, in the layer's CRS. QGIS's own GEOS joins them."""

from __future__ import annotations

import functools
from collections.abc import Iterator

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ...lima_algorithms.grouping import Strata
from ...lima_algorithms.network import graph_of, snap
from ...lima_algorithms.patches import Outlines
from ...lima_algorithms.space import surface_for
from ..common import wkb
from ..reading.points import LINE, POLYGON
from ..sites.analysis import Analysis


def shape_type(analysis: Analysis) -> QgsWkbTypes.Type:
    types = QgsWkbTypes.Type
    return types.MultiLineString if analysis.layer.points.are_lines else types.MultiPolygon


def patch_shapes(analysis: Analysis, patch: np.ndarray) -> Iterator[QgsGeometry]:
    """Polygons and lines are joined; points get an outline. `patch` numbers each feature from 1."""
    if not patch.any():
        return
    has_own = analysis.layer.points.are_polygons or analysis.layer.points.are_lines
    for shape in _joined(analysis, patch) if has_own else _outlined(analysis, patch):
        if QgsWkbTypes.flatType(shape.wkbType()) == QgsWkbTypes.Type.GeometryCollection:
            shape.convertGeometryCollectionToSubclass(
                LINE if analysis.layer.points.are_lines else POLYGON
            )
        if shape.convertToMultiType():
            shape.get().dropZValue()
            shape.get().dropMValue()
        yield shape


def _joined(analysis: Analysis, patch: np.ndarray) -> Iterator[QgsGeometry]:
    features = analysis.layer.points.features
    for rows in Strata(patch).members[1:]:
        union = QgsGeometry.unaryUnion([features[row].geometry().makeValid() for row in rows])
        yield union.mergeLines() if union.type() == LINE else union


def _outlined(analysis: Analysis, patch: np.ndarray) -> Iterator[QgsGeometry]:
    places, streets = analysis.layer.coordinates[analysis.used], None
    surface = surface_for(places, analysis.layer.ground.geographic)
    if analysis.layer.network is not None:
        graph = graph_of(analysis.layer.network)
        snaps = snap(graph, places)
        surface, streets = graph.surface, graph.cut(snaps.segment, snaps.fraction)
    for loops in Outlines(
        places, patch[analysis.used], surface, analysis.study.reach, streets
    ).loops:
        parts = [
            wkb.polygon([analysis.layer.ground.in_layer_crs(loop)]).buffer(0, 1) for loop in loops
        ]
        yield functools.reduce(QgsGeometry.symDifference, parts) if parts else QgsGeometry()

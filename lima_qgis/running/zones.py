"""Ranges of distance as shapes on the map, in the layer's CRS."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from qgis.core import QgsGeometry, QgsRectangle

from ...lima_algorithms import Network, Ranges
from ...lima_algorithms.network import graph_of, snap, stretches
from ...lima_algorithms.space import WGS84_RADIUS, Globe
from ..common import wkb
from ..common.ground import Ground

_ANGLES = np.radians(np.arange(0, 361, 4) % 360)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def zone_shapes(
    ranges: Ranges, coordinates: np.ndarray, ground: Ground, network: Network | None
) -> Iterator[QgsGeometry]:
    """A multipolygon ring, or the multiline at that travel distance, for each range."""
    if not len(ranges):
        return
    centres = coordinates[ranges.point]
    if network is None:
        for centre, near, far in zip(centres, ranges.r_from, ranges.r_to):
            yield _ring(centre, near, far, ground)
        return
    snaps = snap(graph_of(network), centres)
    graph, nodes = graph_of(network).cut(snaps.segment, snaps.fraction)
    for pieces in stretches(graph, nodes, ranges.r_from, ranges.r_to):
        on_map = ground.in_layer_crs(pieces.reshape(-1, 2)).reshape(-1, 2, 2)
        shape = wkb.straight_pieces(on_map)
        yield _multi(shape.mergeLines()) if len(pieces) else shape


def _ring(centre: np.ndarray, near: float, far: float, ground: Ground) -> QgsGeometry:
    circles = [_circle(centre, radius, ground) for radius in (far, near) if radius > 0]
    circles[1:] = [circle[::-1] for circle in circles[1:]]
    if ground.geographic and np.abs(circles[0][:, 0]).max() > 180 and not ground.crs.isGeographic():
        return _split_at_antimeridian(wkb.polygon(circles), ground)
    return _multi(wkb.polygon([ground.in_layer_crs(circle) for circle in circles]))


def _circle(centre: np.ndarray, radius: float, ground: Ground) -> np.ndarray:
    if not ground.geographic:
        return centre + radius * _CIRCLE
    # On a stereographic chart, circles about the centre are true but drawn a little large.
    on_chart = 2 * WGS84_RADIUS * np.tan(min(radius / (2 * WGS84_RADIUS), 1.5))
    circle = Globe(*np.radians(centre)).from_chart(on_chart * _CIRCLE)
    circle[:, 0] = centre[0] + (circle[:, 0] - centre[0] + 180) % 360 - 180
    return circle


def _split_at_antimeridian(ring: QgsGeometry, ground: Ground) -> QgsGeometry:
    """Or a projection would draw the ring the long way round the world."""
    parts = []
    for shift in (-360, 0, 360):
        world = QgsGeometry.fromRect(QgsRectangle(shift - 180 + 1e-9, -90, shift + 180 - 1e-9, 90))
        inside = ring.intersection(world)
        for part in _multi(inside).asMultiPolygon() if inside.area() > 0 else []:
            outlines = [np.array([(p.x() - shift, p.y()) for p in outline]) for outline in part]
            parts.append(wkb.polygon([ground.in_layer_crs(outline) for outline in outlines]))
    return _multi(QgsGeometry.collectGeometry(parts))


def _multi(shape: QgsGeometry) -> QgsGeometry:
    shape.convertToMultiType()
    return shape

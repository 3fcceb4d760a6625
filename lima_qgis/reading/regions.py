"""Polygons that hold events or bound a study: what is inside them, and how large they are."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from qgis.core import QgsGeometry, QgsPoint

from ...lima_algorithms.space import Surface
from ...lima_algorithms.support import Progress, tr
from ..common import wkb
from .lines import Lines
from .points import LINE, POLYGON, require_geometry
from .sources import Source

Conversion = Callable[[np.ndarray], np.ndarray]
SIDES_ACROSS = 200  # a long side that is straight in one CRS bends in another
TESTS_PER_REPORT = 2_000


class Region:
    """One valid polygon or multipolygon, prepared for many questions."""

    def __init__(self, shape: QgsGeometry) -> None:
        self.shape = shape if shape.isGeosValid() else _parts_of(shape.makeValid(), POLYGON)
        self._engine = QgsGeometry.createGeometryEngine(self.shape.constGet())
        self._engine.prepareGeometry()

    def covers(self, places: np.ndarray, progress: Progress, *, edge: bool = True) -> np.ndarray:
        low, high = corners(self.shape)
        inside = ((places >= low) & (places <= high)).all(axis=1)
        test = self._engine.intersects if edge else self._engine.contains
        rows = np.flatnonzero(inside)
        for start in range(0, len(rows), TESTS_PER_REPORT):
            progress(start / len(rows))
            some = rows[start : start + TESTS_PER_REPORT]
            inside[some] = [test(QgsPoint(x, y)) for x, y in places[some].tolist()]
        return inside

    def clip(self, shape: QgsGeometry) -> QgsGeometry:
        """The part of a line or polygon that is inside. It may be empty."""
        if self._engine.contains(shape.constGet()):
            return shape
        if not self._engine.intersects(shape.constGet()):
            return QgsGeometry()
        # Cutting out the surroundings first is quick, however long the coast.
        box = shape.boundingBox()
        near = self.shape.clipped(box.buffered(max(box.width(), box.height()) / 10))
        near = near if near.isGeosValid() and not near.isEmpty() else self.shape
        return _parts_of(shape.intersection(near), shape.type())

    def converted(self, convert: Conversion) -> Region:
        step = float(np.ptp(corners(self.shape), axis=0).max()) / SIDES_ACROSS
        dense = self.shape.densifyByDistance(step)
        places = np.concatenate([ring for part in polygon_rings(dense) for ring in part])
        if np.array_equal(convert(places), places):
            return self
        return Region(converted(dense, convert))

    def clip_lines(self, lines: Lines, progress: Progress) -> Lines:
        parts: list[np.ndarray] = []
        feature_ids: list[int] = []
        for number, (part, owner) in enumerate(zip(lines.split(lines.vertices), lines.feature_ids)):
            progress(number / len(lines.stops))
            inside = self.clip(wkb.line(part)) if np.ptp(part, axis=0).any() else QgsGeometry()
            pieces = [] if inside.isEmpty() else wkb.line_parts(inside)
            parts += pieces
            feature_ids += [owner] * len(pieces)
        if not parts:
            raise lines.source.refusal(
                tr(
                    "No line of “{layer}” is inside the boundary. Check the CRS of both.",
                    layer=lines.source.name,
                )
            )
        stops = np.cumsum([len(part) for part in parts])
        return replace(lines, vertices=np.concatenate(parts), stops=stops, feature_ids=feature_ids)


@dataclass(frozen=True)
class ChartBoundary:
    """A region on a surface's chart, as the core's hexagons ask for it."""

    region: Region
    surface: Surface

    @property
    def area(self) -> float:
        return self.region.shape.area()

    @property
    def boxes(self) -> np.ndarray:
        return np.array([corners(part) for part in self.region.shape.asGeometryCollection()])

    def areas_within(self, rings: np.ndarray, progress: Progress) -> np.ndarray:
        areas = np.empty(len(rings))
        for number, ring in enumerate(rings):
            progress(number / len(rings))
            inside = self.region.clip(wkb.polygon([ring]))
            areas[number] = 0 if inside.isEmpty() else inside.area()
        return areas


def read_region(source: Source, progress: Progress) -> Region:
    """All of a layer's polygons, as one."""
    require_geometry(source, POLYGON)
    shapes = [feature.geometry() for feature in source.read(progress, attributes=False)]
    valid = [Region(shape).shape for shape in shapes if has_area(shape)]
    if not valid:
        text = tr("“{layer}” has no polygons. Check its filter and selection.", layer=source.name)
        raise source.refusal(text)
    return Region(converted(QgsGeometry.unaryUnion(valid), np.asarray))


def has_area(shape: QgsGeometry) -> bool:
    if shape.isEmpty() or shape.type() != POLYGON:
        return False
    return shape.area() > 0 or shape.makeValid().area() > 0  # a bow tie's halves cancel


def corners(shape: QgsGeometry) -> np.ndarray:
    box = shape.boundingBox()
    return np.array([(box.xMinimum(), box.yMinimum()), (box.xMaximum(), box.yMaximum())])


def polygon_rings(shape: QgsGeometry) -> list[list[np.ndarray]]:
    """Each part's outer ring and holes."""
    parts = (part for part in shape.asGeometryCollection() if not part.isEmpty())
    return [wkb.line_parts(QgsGeometry(part.constGet().boundary())) for part in parts]


def multipolygon(parts: list[list[np.ndarray]]) -> QgsGeometry:
    shape = QgsGeometry.collectGeometry([wkb.polygon(rings) for rings in parts])
    shape.convertToMultiType()
    return shape


def converted(shape: QgsGeometry, convert: Conversion) -> QgsGeometry:
    """A flat multipolygon with each vertex moved."""
    return multipolygon([[convert(ring) for ring in part] for part in polygon_rings(shape)])


def true_area(shape: QgsGeometry, positions: Conversion) -> float:
    """The area on the ground. `positions` turns a ring into metres in a plane or in space."""
    total = 0.0
    for part in polygon_rings(shape):
        outer, *holes = (_ring_area(positions(ring)) for ring in part)
        total += outer - sum(holes)
    return total


def _ring_area(positions: np.ndarray) -> float:
    spokes = np.zeros((len(positions), 3))
    spokes[:, : positions.shape[1]] = positions - positions[0]
    return float(np.linalg.norm(np.cross(spokes[:-1], spokes[1:]).sum(axis=0))) / 2


def _parts_of(shape: QgsGeometry, kind: object) -> QgsGeometry:
    """Repairing and cutting leave stray points and edges beside the polygons or lines."""
    shape.convertGeometryCollectionToSubclass(LINE if kind == LINE else POLYGON)
    return shape if shape.type() == kind else QgsGeometry()

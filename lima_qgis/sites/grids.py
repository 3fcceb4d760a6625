"""Events counted in cells that are made for them: pieces of street, or hexagons."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Callable, Optional

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsWkbTypes,
)

from ...lima_algorithms.cells import Cells, hexagon_cells, street_cells
from ...lima_algorithms.space import surface_for
from ...lima_algorithms.support import Progress, tr
from ..common import wkb
from ..common.ground import Ground
from ..common.log import Log
from ..common.settings import Settings
from ..kinds import Noun
from ..reading.lines import build_network, read_lines
from ..reading.names import names_of
from ..reading.points import Points
from ..reading.regions import ChartBoundary, multipolygon
from ..reading.sources import Source
from .events import Events, Steps, read_population
from .layer import SiteLayer, place_points

Resize = Callable[[Cells], Optional[float]]  # a better size for these cells, if there is one
MOST_RESIZINGS = 2


@dataclass(frozen=True)
class _MadeHere:
    """Describes cells as a feature source describes a layer."""

    crs: QgsCoordinateReferenceSystem
    kind: QgsWkbTypes.Type
    columns: QgsFields = field(default_factory=QgsFields)

    def sourceCrs(self) -> QgsCoordinateReferenceSystem:
        return self.crs

    def wkbType(self) -> QgsWkbTypes.Type:
        return self.kind

    def fields(self) -> QgsFields:
        return self.columns


def _placed(events: Events, log: Log) -> tuple[Ground, np.ndarray]:
    ground, places = place_points(events.points, events.usual, events.context, log)
    return ground, np.where((events.reason == "")[:, None], places, np.nan)


def _sized(
    count: Callable[..., Cells], size: float | None, resize: Resize | None, progress: Progress
) -> Cells:
    cells = count(size=size, progress=progress)
    for _ in range(MOST_RESIZINGS):
        if size or resize is None or not (better := resize(cells)):
            break
        cells = count(size=better, progress=progress.finished)
    return cells


def on_streets(
    events: Events,
    source: Source,
    settings: Settings,
    log: Log,
    steps: Steps,
    resize: Resize | None,
) -> SiteLayer:
    ground, places = _placed(events, log)
    lines = read_lines(source, log, steps["layer"])
    if (region := events.region_in(source.crs)) is not None:
        lines = region.clip_lines(lines, steps["layer"].finished)
    network = build_network(lines, ground, settings, log, steps["network"])

    by_id = {feature.id(): feature for feature in source.read(steps["counting"].paused)}
    features = [by_id[feature_id] for feature_id in lines.feature_ids]
    names, origin = names_of(source, features, None if settings.names else settings.name_field)
    weights = None
    if weighed_by := settings.traffic or settings.population:
        weights = read_population(source, features, weighed_by, log, steps["counting"].paused)
    count = partial(
        street_cells,
        places,
        network,
        weights=weights,
        max_snap=settings.max_snap,
        counts=events.counts,
    )
    cells = _sized(count, settings.size, resize, steps["counting"])
    shapes: list[QgsGeometry] = []
    for parts in _in_layer_crs(cells.shapes, ground):
        steps["drawing"](len(shapes) / len(cells.points))
        shapes.append(QgsGeometry.collectGeometry([wkb.line(part) for part in parts]))
    middles = cells.line.tolist() if names and cells.line is not None else []
    return SiteLayer(
        _as_features(events, cells, ground, shapes, QgsWkbTypes.Type.MultiLineString),
        ground,
        cells.points,
        Noun(tr("street piece"), tr("street pieces")),
        lines,
        cells.network,
        cells=replace(cells, reason=events.reasons(places, cells.reason)),
        names=[names[line] if line >= 0 else "" for line in middles],
        names_origin=origin,
        line_names=list(names),
    )


def in_hexagons(
    events: Events, settings: Settings, log: Log, steps: Steps, resize: Resize | None
) -> SiteLayer:
    ground, places = _placed(events, log)
    boundary = None
    if events.bounds is not None:
        source, region = events.bounds
        surface = surface_for(places[events.usual], ground.geographic)
        on_chart = region.converted(
            lambda given: surface.to_chart(ground.working(given, source.crs, source.name))
        )
        boundary = ChartBoundary(on_chart, surface)
    count = partial(
        hexagon_cells, places, geographic=ground.geographic, boundary=boundary, counts=events.counts
    )
    cells = _sized(count, settings.size, resize, steps["counting"])
    shapes: list[QgsGeometry] = []
    limit = events.region_in(ground.crs)
    for rings in _in_layer_crs(cells.shapes, ground):
        steps["drawing"](len(shapes) / len(cells.points))
        hexagons = [multipolygon([[ring]]) for ring in rings]
        shape = QgsGeometry.unaryUnion(hexagons) if len(rings) > 1 else hexagons[0]
        shapes.append(shape if limit is None else limit.clip(shape))
    return SiteLayer(
        _as_features(events, cells, ground, shapes, QgsWkbTypes.Type.MultiPolygon),
        ground,
        cells.points,
        Noun(tr("hexagon"), tr("hexagons")),
        cells=replace(cells, reason=events.reasons(places, cells.reason)),
    )


def _in_layer_crs(shapes: list[list[np.ndarray]], ground: Ground) -> list[list[np.ndarray]]:
    """In one transform, which is far quicker than one for each."""
    parts = [part for shape in shapes for part in shape]
    stops = np.cumsum([len(part) for part in parts])[:-1]
    moved = iter(np.split(ground.in_layer_crs(np.concatenate(parts)), stops))
    return [[next(moved) for _ in shape] for shape in shapes]


def _as_features(
    events: Events, cells: Cells, ground: Ground, shapes: list[QgsGeometry], kind: QgsWkbTypes.Type
) -> Points:
    features = [QgsFeature(row + 1) for row in range(len(shapes))]
    for feature, shape in zip(features, shapes):
        shape.convertToMultiType()
        feature.setGeometry(shape)
    given = events.points.source
    source = Source(
        given.name, _MadeHere(ground.crs, kind), given.is_selection, layer_id=given.layer_id
    )
    return Points(source, features, ground.in_layer_crs(cells.points), {})

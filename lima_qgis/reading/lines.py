"""A line layer as a network."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingException, QgsWkbTypes

from ...lima_algorithms import LimaError, Network
from ...lima_algorithms.support import Progress, tr, warning
from ..common import wkb
from ..common.ground import Ground
from ..common.log import Log
from ..common.settings import Settings
from .crs_checks import check_coordinates, strays
from .points import require_geometry
from .sources import Source


@dataclass(frozen=True)
class Lines:
    source: Source
    vertices: np.ndarray  # of all parts, in the layer's CRS
    stops: np.ndarray  # where each part ends in `vertices`
    feature_ids: list[int]  # of each part

    def split(self, vertices: np.ndarray) -> list[np.ndarray]:
        stops = self.stops.tolist()
        return [vertices[start:stop] for start, stop in zip([0, *stops], stops)]


def read_lines(source: Source, log: Log, progress: Progress) -> Lines:
    line_type = QgsWkbTypes.GeometryType.LineGeometry
    require_geometry(source, line_type)
    parts, feature_ids, skipped = [], [], 0
    for feature in source.read(progress, attributes=False):
        geometry = feature.geometry()
        pieces = wkb.line_parts(geometry) if geometry.type() == line_type else []
        pieces = [part for part in pieces if len(part)]
        skipped += not pieces
        parts += pieces
        feature_ids += [feature.id()] * len(pieces)
    if not parts:
        raise source.refusal(
            tr("“{layer}” has no lines. Check its filter and selection.", layer=source.name)
        )
    if skipped:
        fact = tr(
            "Features of “{layer}” with no line, which are ignored: {count:,}.",
            layer=source.name,
            count=skipped,
        )
        log.say(warning(fact))
    vertices = np.concatenate(parts)
    if np.isfinite(vertices).all():
        check_coordinates(vertices, source.crs, source.name, log)
        astray = vertices[strays(vertices), 0]
        if len(astray):
            fact = tr(
                "Vertices of “{layer}” at exactly ({code:.10g}, {code:.10g}), far from the "
                "others: {count:,}. Their lines are used as drawn.",
                layer=source.name,
                code=astray[0],
                count=len(astray),
            )
            advice = tr("Repair or delete them.")
            log.say(warning(fact, advice))
    return Lines(source, vertices, np.cumsum([len(part) for part in parts]), feature_ids)


def build_network(
    lines: Lines, ground: Ground, settings: Settings, log: Log, progress: Progress
) -> Network:
    name = lines.source.name
    parts = lines.split(ground.working(lines.vertices, lines.source.crs, name))
    try:
        return Network.from_lines(
            parts,
            junctions=settings.junctions,
            tolerance=settings.tolerance,
            geographic=ground.geographic,
            progress=progress,
        )
    except LimaError as error:
        raise QgsProcessingException(f"“{name}”: {log.reworded(error.args[0])}") from None

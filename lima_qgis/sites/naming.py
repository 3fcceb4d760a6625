"""A name for each place: its own, that of its rows, or one that another layer lends."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Callable

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsSpatialIndex

from ...lima_algorithms.support import Progress, tr, warning
from ..common.ground import Ground
from ..common.log import Log
from ..reading.crs_checks import check_both_or_neither
from ..reading.names import Names, names_of
from ..reading.points import POLYGON
from ..reading.sources import Source
from .layer import SiteLayer
from .rows import Rows

NEAR = 0.05  # of the map's width: a street further off names nothing
SAMPLED = 200  # places, to see whether a lender covers the map


@dataclass(frozen=True)
class Gazetteer:
    name_of: Callable[[int], str] = lambda place: ""
    origin: str = ""  # a sentence, or "" if there are no names
    is_lent: bool = False


def gazetteer(
    rows: Rows, layer: SiteLayer, lender: Source | None, log: Log, progress: Progress
) -> Gazetteer:
    chosen = rows.settings.name_field
    if lender is not None:
        return _lent(lender, layer, chosen, log, progress)
    if layer.cells is not None and (layer.network is not None or rows.settings.areas):
        names = Names(layer.names, layer.names_origin)
    elif layer.cells is not None:
        names = _of_their_rows(rows, layer, chosen)
    else:
        points = layer.points
        is_of_table = (
            rows.join is not None and points.source.features.fields().lookupField(chosen or "") < 0
        )
        names = Names()
        if not (is_of_table and chosen):
            names = names_of(points.source, points.features, chosen)
        if is_of_table and not names.each:
            names = _of_their_rows(rows, layer, chosen)
    return Gazetteer(names.each.__getitem__, names.origin) if names.each else Gazetteer()


def _of_their_rows(rows: Rows, layer: SiteLayer, chosen: str | None) -> Names:
    """Each place takes the commonest name among its rows."""
    names = names_of(rows.points.source, rows.points.features, chosen)
    if not names.each or layer.places is None:
        return Names()
    places = layer.places.of_row.tolist()
    each = [""] * len(layer.coordinates)
    for (place, name), _ in reversed(Counter(zip(places, names.each)).most_common()):
        if place >= 0 and name:
            each[place] = name
    return Names(each, names.origin)


def _lent(
    lender: Source, layer: SiteLayer, chosen: str | None, log: Log, progress: Progress
) -> Gazetteer:
    """The district that a place lies in, or the nearest street or landmark."""
    source, ground = layer.points.source, layer.ground
    check_both_or_neither((source.name, source.crs), (lender.name, lender.crs))
    features = [one for one in lender.read(progress) if not one.geometry().isEmpty()]
    names = names_of(lender, features, chosen, of_places=True)
    if not any(names.each):
        text = tr(
            "No names were found in “{layer}”. Give the field that holds them as `name_field`.",
            layer=lender.name,
        )
        raise lender.refusal(log.reworded(text))
    to_lender = Ground(lender.crs, ground.context, geographic=False, scale=1.0, description="")
    is_located = np.isfinite(layer.points.coordinates[:, 0])
    places = np.full_like(layer.points.coordinates, np.nan)
    located = to_lender.working(layer.points.coordinates[is_located], source.crs, source.name)
    places[is_located] = located
    near = NEAR * float(np.ptp(located, axis=0).max())
    index = QgsSpatialIndex(QgsSpatialIndex.Flag.FlagStoreFeatureGeometries)
    for number, feature in enumerate(features):
        feature.setId(number)
        if names.each[number]:
            index.addFeature(feature)

    def name_of(place: int) -> str:
        point = QgsPointXY(*places[place].tolist())
        for number in sorted(index.nearestNeighbor(point, 1, near)):
            shape = features[number].geometry()
            if shape.type() != POLYGON or shape.intersects(QgsGeometry.fromPointXY(point)):
                return names.each[number]
        return ""

    sample = np.flatnonzero(is_located)[:: max(len(located) // SAMPLED, 1)]
    if not any(map(name_of, sample.tolist())):
        fact = tr("“{layer}” lies away from the map, so it names nothing.", layer=lender.name)
        log.say(warning(fact, tr("Check the CRS of both.")))
    return Gazetteer(name_of, names.origin, is_lent=True)

"""Signs that a layer's coordinates are not what its CRS says."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsUnitTypes

from ...lima_algorithms.support import caution, sentences, tr
from ..common.log import Log
from ..common.transforms import crs_name, has_crs
from .numbers import NO_DATA_CODES, SURE_NO_DATA_CODES


def strays(coordinates: np.ndarray, taking_part: np.ndarray | bool = True) -> np.ndarray:
    """Places far from the rest at (0, 0) or a no-data code, as a failed geocoding leaves them."""
    x, y = coordinates.T
    coded = (x == y) & np.isin(x, (0, *NO_DATA_CODES, *SURE_NO_DATA_CODES))
    others = coordinates[taking_part & ~coded & np.isfinite(x) & np.isfinite(y)]
    if not coded.any() or len(others) < 3:
        return np.zeros_like(coded)
    low, high = others.min(axis=0), others.max(axis=0)
    beyond = np.linalg.norm(coordinates - np.clip(coordinates, low, high), axis=1)
    return coded & (beyond > np.linalg.norm(high - low) / 2)


def check_coordinates(
    coordinates: np.ndarray, crs: QgsCoordinateReferenceSystem, layer_name: str, log: Log
) -> None:
    if crs.projectionAcronym() == "geocent":
        text = tr(
            "“{layer}” is in {crs}, whose x and y are measured from the Earth's centre and are "
            "no place without z. Reproject it to a map's CRS, such as EPSG:4326.",
            layer=layer_name,
            crs=crs_name(crs),
        )
        raise QgsProcessingException(text)
    low, high = coordinates.min(axis=0), coordinates.max(axis=0)
    size = float((high - low).max())
    seen = tr(
        "The coordinates of “{layer}” run from ({low[0]:.8g}, {low[1]:.8g}) to ({high[0]:.8g}, "
        "{high[1]:.8g}).",
        layer=layer_name,
        low=low,
        high=high,
    )
    could_be_degrees = (np.abs([low, high]) <= [360, 90]).all()
    if has_crs(crs) and crs.isGeographic():
        remedy = tr(
            "If they are local or projected x and y, set the right CRS with Assign projection, or "
            "none in Layer Properties."
        )
        in_degrees = crs.mapUnits() == QgsUnitTypes.DistanceUnit.DistanceDegrees
        if in_degrees and not could_be_degrees:
            text = tr("That cannot be longitude and latitude, as {crs} says.", crs=crs_name(crs))
            raise QgsProcessingException(sentences(seen, text, remedy))
        if size > 0.5 and (np.abs(low) < size / 10).all():
            text = tr(
                "They start at the origin, like a plot's local x and y, but are read as degrees "
                "because the CRS is {crs}.",
                crs=crs_name(crs),
            )
            log.say(caution(sentences(seen, text), remedy))
    elif could_be_degrees and 0 < size < np.abs(low).max() / 5:
        text = tr("They look like longitude and latitude, but the layer's CRS does not say so.")
        remedy = tr(
            "If they are, set EPSG:4326 with Assign projection; until then distances are wrong."
        )
        log.say(caution(sentences(seen, text, remedy)))


def check_both_or_neither(*layers: tuple[str, QgsCoordinateReferenceSystem]) -> None:
    known = [(name, crs) for name, crs in layers if has_crs(crs)]
    unknown = [name for name, crs in layers if not has_crs(crs)]
    if known and unknown:
        raise QgsProcessingException(
            tr(
                "“{known}” is in {crs}, but “{unknown}” has no CRS, so the two cannot be lined up. "
                "Give “{unknown}” its CRS with Assign projection.",
                known=known[0][0],
                crs=crs_name(known[0][1]),
                unknown=unknown[0],
            )
        )

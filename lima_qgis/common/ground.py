"""How a layer's coordinates become metres on the ground, and back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsProcessingException,
    QgsUnitTypes,
)

from ...lima_algorithms.design import evenly_spread
from ...lima_algorithms.space import Globe, Plane, Surface, surface_for
from ...lima_algorithms.support import tr
from .transforms import alive, crs_name, has_crs, own_degrees, transformed, wgs84

MOST_DISTORTION = 0.01


@dataclass(frozen=True)
class Ground:
    """Working coordinates are the layer's own times `scale`, or WGS 84 degrees if `geographic`."""

    crs: QgsCoordinateReferenceSystem
    context: QgsCoordinateTransformContext
    geographic: bool
    scale: float
    description: str

    @property
    def unit(self) -> str:
        return "m" if has_crs(self.crs) else tr("layer units")

    @property
    def surface(self) -> Surface:
        """For positions and distances only: a globe's chart is not centred on the data."""
        return Globe(0.0, 0.0) if self.geographic else Plane()

    def working(
        self, coordinates: np.ndarray, crs: QgsCoordinateReferenceSystem, layer_name: str
    ) -> np.ndarray:
        target = wgs84() if self.geographic else self.crs
        try:
            return transformed(coordinates, crs, target, self.context) * self.scale
        except QgsCsException:
            raise _untransformable(layer_name, crs, target) from None

    def chart_for(self, working: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """A flat map of working coordinates that is true around these ones."""
        return surface_for(working, self.geographic).to_chart

    def in_layer_crs(self, working: np.ndarray) -> np.ndarray:
        if self.geographic:
            return transformed(working, wgs84(), self.crs, self.context)
        return working / self.scale


def choose_ground(
    coordinates: np.ndarray,
    crs: QgsCoordinateReferenceSystem,
    context: QgsCoordinateTransformContext,
    layer_name: str,
) -> Ground:
    """`coordinates` are the finite places over which distances must be right."""
    if not has_crs(crs):
        text = tr("The layer has no CRS, so distances are in its own units.")
        return Ground(crs, context, False, 1.0, text)
    crs = alive(crs)
    name = crs_name(crs)
    if crs.isGeographic():
        text = tr("{crs} is in degrees, so distances are metres on the ellipsoid.", crs=name)
        return Ground(crs, context, True, 1.0, text)

    scale = QgsUnitTypes.fromUnitToUnitFactor(
        crs.mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters
    )
    if not QgsCoordinateTransform(crs, own_degrees(crs), context).isValid():
        text = tr("{crs} is a local grid, so its units are taken as true, in metres.", crs=name)
        return Ground(crs, context, False, scale, text)
    try:
        distortion = _distortion(coordinates, crs, scale, context)
    except QgsCsException:
        raise _untransformable(layer_name, crs, wgs84()) from None
    # Web Mercator is 0.7% out even at the equator, where it would otherwise pass.
    if distortion > MOST_DISTORTION or crs.projectionAcronym() in ("merc", "webmerc"):
        text = tr(
            "{crs} distorts distances here by up to {share:.1%}, so they are measured in metres on "
            "the ellipsoid.",
            crs=name,
            share=distortion,
        )
        return Ground(crs, context, True, 1.0, text)
    text = tr("{crs} is true to within 1% here, so it is used as it is.", crs=name)
    units = (
        tr("Distances are in metres.") if scale == 1 else tr("Its units are converted to metres.")
    )
    return Ground(crs, context, False, scale, f"{text} {units}")


def _distortion(
    coordinates: np.ndarray,
    crs: QgsCoordinateReferenceSystem,
    scale: float,
    context: QgsCoordinateTransformContext,
) -> float:
    """The worst error of map distance, in short steps from and long ones between sample places."""
    outermost = [*coordinates.argmin(axis=0), *coordinates.argmax(axis=0)]
    places = coordinates[[*outermost, *evenly_spread(len(coordinates), 30)]]
    steps = np.array([(0, 0), (100, 0), (0, 100), (70, 70)]) / scale
    sample = (places[:, None] + steps).reshape(-1, 2)
    globe = Globe(0.0, 0.0)
    positions = globe.positions(transformed(sample, crs, own_degrees(crs), context))
    true = globe.distance(positions[:, None], positions)
    on_map = Plane().distance(sample[:, None], sample) * scale
    apart = on_map > 50
    return float(np.abs(on_map[apart] / np.maximum(true[apart], 1e-3) - 1).max())


def _untransformable(
    layer_name: str, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> QgsProcessingException:
    return QgsProcessingException(
        tr(
            "The coordinates of “{layer}” cannot be transformed from {source} to {target}. The "
            "layer is probably labelled with the wrong CRS: set the right one with Assign "
            "projection.",
            layer=layer_name,
            source=crs_name(source),
            target=crs_name(target),
        )
    )

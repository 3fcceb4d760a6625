"""Where the page's map looks, and a scale bar that is true there."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor

from ...lima_algorithms.support import tr
from ..common.ground import choose_ground
from ..common.transforms import has_crs, own_degrees, transformed
from .page_items import add_item, text_format
from .page_layers import PageLayers

ROOM_AROUND = 1.08
CLOSEST = 0.05  # a close-up shows at least this share of the map's side


@dataclass(frozen=True)
class Window:
    crs: QgsCoordinateReferenceSystem
    extent: QgsRectangle
    unit: str
    scale: float  # those units in one of the map's

    @property
    def shape(self) -> float:
        return self.extent.height() / self.extent.width()

    @property
    def side(self) -> float:
        return max(self.extent.width(), self.extent.height())

    def placed(self, coordinates: ArrayLike, layer: QgsVectorLayer) -> np.ndarray:
        """From the layer's CRS to the map's."""
        pairs = np.reshape(np.array(coordinates, dtype=float), (-1, 2))
        if layer.crs() == self.crs or not has_crs(layer.crs()):
            return pairs
        return transformed(pairs, layer.crs(), self.crs, layer.transformContext())

    def close_to(self, box: list[float], layer: QgsVectorLayer) -> Window:
        left, bottom, right, top = box
        corners = self.placed([left, bottom, left, top, right, bottom, right, top], layer)
        extent = QgsRectangle(*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())
        own = max(extent.width(), extent.height())
        extent.grow(max(0.25 * own, (CLOSEST * self.side - own) / 2))
        return replace(self, extent=extent)

    def around(self, at: list[float], layer: QgsVectorLayer, share: float) -> Window:
        """That share of this window's longer side."""
        ((x, y),) = self.placed(at, layer).tolist()
        reach = share * self.side / 2
        return replace(self, extent=QgsRectangle(x - reach, y - reach, x + reach, y + reach))


def window_on(first: QgsVectorLayer, layers: list[QgsVectorLayer], project: QgsProject) -> Window:
    """In the run's own CRS, unless that distorts: then in one that is true around the data."""
    context = project.transformContext()
    corners = np.vstack([_corners(layer) for layer in layers])
    if not len(corners):  # a filter hides every feature
        return Window(first.crs(), QgsRectangle(0, 0, 1, 1), "", 1.0)
    ground = choose_ground(corners, first.crs(), context, first.name())
    crs = ground.crs
    if ground.geographic:
        crs = _centred_on(transformed(corners, crs, own_degrees(crs), context), own_degrees(crs))
        corners = transformed(corners, ground.crs, crs, context)
    extent = QgsRectangle(*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())
    extent.grow(0.01 * max(extent.width(), extent.height()) or 1.0)  # a row of points has no height
    return Window(crs, extent.scaled(ROOM_AROUND), ground.unit, ground.scale)


def add_map(
    layout: QgsPrintLayout, name: str, box: QRectF, layers: PageLayers, window: Window
) -> QgsLayoutItemMap:
    frame = add_item(layout, QgsLayoutItemMap, name, box)
    frame.setCrs(window.crs)
    frame.setLayers([*layers.own, *layers.beneath])
    frame.setKeepLayerSet(True)
    frame.setKeepLayerStyles(True)
    frame.setLayerStyleOverrides(layers.styles)
    frame.setFrameEnabled(True)
    frame.setFrameStrokeColor(QColor("#969696"))
    frame.zoomToExtent(window.extent)
    return frame


def add_scale_bar(
    layout: QgsPrintLayout, name: str, frame: QgsLayoutItemMap, window: Window
) -> QRectF:
    """In the map's own units, because QGIS's metres depend on the project's ellipsoid."""
    whole = frame.mapRectToScene(frame.rect())
    box = QRectF(whole.left() + 1, whole.bottom() - 8, min(52, 0.6 * whole.width()), 7)
    longest = (box.width() - 14) / frame.rect().width() * frame.extent().width() * window.scale
    power = 10 ** math.floor(math.log10(longest / 2))
    segment = max(digit * power for digit in (1, 2, 2.5, 5) if digit * power <= longest / 2)
    unit, size = (tr("km"), 1000) if window.unit == "m" and segment >= 1000 else (window.unit, 1)
    bar = add_item(layout, QgsLayoutItemScaleBar, name, box)
    bar.setLinkedMap(frame)
    bar.setStyle("Line Ticks Up")
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceUnknownUnit)
    bar.setUnitLabel(unit)
    bar.setMapUnitsPerScaleBarUnit(size / window.scale)
    bar.setUnitsPerSegment(segment / window.scale)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setBoxContentSpace(0.5)
    bar.setTextFormat(text_format(7.5))
    bar.setBackgroundColor(QColor(255, 255, 255, 200))
    bar.setBackgroundEnabled(True)
    bar.resizeToMinimumWidth()
    box.setWidth(bar.rect().width())
    bar.attemptSetSceneRect(box)
    return box


def _corners(layer: QgsVectorLayer) -> np.ndarray:
    """Of the features that took part and those near them. Others may lie on another continent."""
    note, boxes, left_out = layer.fields().lookupField("lima_note"), [], []
    for feature in layer.getFeatures(
        QgsFeatureRequest().setSubsetOfAttributes([note] * (note >= 0))
    ):
        if not feature.geometry().isEmpty():
            box = feature.geometry().boundingBox()
            boxes += [(box.xMinimum(), box.yMinimum()), (box.xMaximum(), box.yMaximum())]
            left_out += [note >= 0 and bool(feature[note])] * 2
    corners = np.reshape(boxes, (-1, 2))
    if all(left_out):
        return corners
    used = corners[~np.array(left_out)]
    low, high, room = used.min(axis=0), used.max(axis=0), np.ptp(used, axis=0).max() / 4
    return corners[((corners >= low - room) & (corners <= high + room)).all(axis=1)]


def _centred_on(
    degrees: np.ndarray, crs: QgsCoordinateReferenceSystem
) -> QgsCoordinateReferenceSystem:
    """On the same datum, or QGIS would warn of a grid that it lacks."""
    longitude = np.angle(np.exp(1j * np.radians(degrees[:, 0])).mean(), deg=True)  # across 180° too
    latitude = (degrees[:, 1].min() + degrees[:, 1].max()) / 2
    flat = f"+proj=laea +lat_0={latitude:.4f} +lon_0={longitude:.4f} +units=m"
    return QgsCoordinateReferenceSystem.fromProj(crs.toProj().replace("+proj=longlat", flat))

"""The explorer on the map canvas: picking a point, and highlighting its zones and neighbours."""

from __future__ import annotations

from typing import Callable

import numpy as np
from qgis.core import (
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...lima_algorithms.plots import colours_by_side
from ..reading.points import point_inside
from ..writing.loading import hide_other_runs
from .view import View

PICK_RADIUS_PIXELS = 10
LEAST_IN_VIEW = 0.05  # of a layer's extent
FOCUS_COLOUR = "#ffe100"


class PickTool(QgsMapTool):
    def __init__(self, canvas: QgsMapCanvas, picked: Callable[[QgsPointXY], None]) -> None:
        super().__init__(canvas)
        self.picked = picked
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.picked(event.mapPoint())


def feature_near(
    canvas: QgsMapCanvas, layer: QgsVectorLayer, place: QgsPointXY
) -> QgsFeature | None:
    """The nearest feature within a few pixels; of coincident ones, that with the smallest p."""
    settings, radius = canvas.mapSettings(), PICK_RADIUS_PIXELS * canvas.mapUnitsPerPixel()
    box = QgsRectangle(
        place.x() - radius, place.y() - radius, place.x() + radius, place.y() + radius
    )
    try:
        request = QgsFeatureRequest().setFilterRect(settings.mapToLayerCoordinates(layer, box))
        clicked = QgsGeometry.fromPointXY(settings.mapToLayerCoordinates(layer, place))
    except QgsCsException:
        return None

    def closeness(feature: QgsFeature) -> tuple[float, float]:
        p = feature["lima_p"] if feature.fields().lookupField("lima_p") >= 0 else None
        return feature.geometry().distance(clicked), p or 2.0

    return min(layer.getFeatures(request), key=closeness, default=None)


class Highlights:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self.canvas = canvas
        self.zones: list[QgsRubberBand] = []
        self.neighbours: list[QgsRubberBand] = []  # one for each colour
        self.focus: QgsRubberBand | None = None

    def clear(self) -> None:
        for band in (*self.zones, *self.neighbours, self.focus):
            if band is not None:
                self.canvas.scene().removeItem(band)
        self.zones, self.neighbours, self.focus = [], [], None

    def show(self, view: View) -> None:
        layer, feature, evidence = view.layer, view.feature, view.evidence
        self.clear()
        if layer is not None and view.box is not None and view.patch is None:
            self.focus = self._band(QgsGeometry.fromRect(view.box), layer, QColor(FOCUS_COLOUR), 3)
            self.focus.setFillColor(QColor(0, 0, 0, 0))
        if layer is None or feature is None:
            return
        if evidence is not None and view.record is not None:
            colours = colours_by_side(view.record.settings)
            for zone, side in zip(evidence.zones, evidence.envelope.ranges.side):
                colour = QColor(colours[side])
                is_line = zone.type() == QgsWkbTypes.GeometryType.LineGeometry
                band = self._band(zone, layer, colour, 2 if is_line else 1)
                colour.setAlpha(40)
                band.setFillColor(colour)
                self.zones.append(band)
            for fill in dict.fromkeys(evidence.colours):
                places = evidence.neighbours[np.array(evidence.colours) == fill].tolist()
                points = QgsGeometry.fromMultiPointXY([QgsPointXY(x, y) for x, y in places])
                self.neighbours.append(self._markers(points, layer, fill, is_focus=False))
        if not feature.geometry().isEmpty():
            self.focus = self._markers(
                point_inside(feature.geometry()), layer, FOCUS_COLOUR, is_focus=True
            )

    def _markers(
        self, points: QgsGeometry, layer: QgsVectorLayer, fill: str, *, is_focus: bool
    ) -> QgsRubberBand:
        band, icons = (
            self._band(points, layer, QColor("black"), 1 + is_focus),
            QgsRubberBand.IconType,
        )
        band.setIcon(icons.ICON_CIRCLE if is_focus else icons.ICON_FULL_BOX)
        band.setIconSize(17 if is_focus else 11)
        band.setFillColor(QColor(fill))
        return band

    def _band(
        self, shape: QgsGeometry, layer: QgsVectorLayer, colour: QColor, width: int
    ) -> QgsRubberBand:
        band = QgsRubberBand(self.canvas, shape.type())
        band.setStrokeColor(colour)
        band.setWidth(width)
        band.setToGeometry(shape, layer)
        return band


def reveal(canvas: QgsMapCanvas, layer: QgsVectorLayer, project: QgsProject) -> None:
    """Tick a run's layers, in place of other runs on the same ground."""
    root = project.layerTreeRoot()
    if (node := root.findLayer(layer.id())) is None or not layer.isSpatial():
        return
    hide_other_runs(layer, project)
    node.setItemVisibilityCheckedParentRecursive(True)
    on_map = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    if not canvas.extent().intersects(on_map):
        zoom_to(canvas, layer, layer.extent())


def bring_into_view(canvas: QgsMapCanvas, layer: QgsVectorLayer, feature: QgsFeature) -> None:
    if not feature.geometry().isEmpty():
        on_map = canvas.mapSettings().layerToMapCoordinates(
            layer, feature.geometry().centroid().asPoint()
        )
        if not canvas.extent().contains(on_map):
            canvas.setCenter(on_map)
            canvas.refresh()


def zoom_to(canvas: QgsMapCanvas, layer: QgsVectorLayer, box: QgsRectangle) -> None:
    """With room around it, and enough of the layer to tell where it is."""
    whole, wanted = layer.extent(), box.buffered(0.3 * max(box.width(), box.height()))
    least = LEAST_IN_VIEW * max(whole.width(), whole.height())
    wanted.combineExtentWith(QgsRectangle.fromCenterAndSize(box.center(), least, least))
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, wanted))
    canvas.refresh()

"""The explorer's dock: follows the chosen layer's selection, and shows the evidence for a point."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsFeatureRequest, QgsPointXY, QgsProject, QgsVectorLayer
from qgis.gui import QgsDockWidget, QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QApplication,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...lima_algorithms import LimaError
from ...lima_algorithms.plots import colours_by_side
from ...lima_algorithms.support import probability, tr
from ..reading.sources import is_null
from ..running.findings import point_finding
from ..running.record import NewerFormatError, Record, read_record
from .evidence import DataGoneError, Evidence, EvidenceFinder
from .map_marks import Highlights, PickTool, feature_near
from .plot_view import PlotView, evidence_figure

RESULT_FIELDS = {"lima_id", "lima_p", "lima_q", "lima_sig", "lima_class", "lima_note"}


def _is_output(layer: Any) -> bool:
    is_vector = isinstance(layer, QgsVectorLayer) and layer.isValid()
    return is_vector and set(layer.fields().names()) >= RESULT_FIELDS


def _label() -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)  # users' text must stay text
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    return label


class ExplorerDock(QgsDockWidget):
    def __init__(self, canvas: QgsMapCanvas, parent: QWidget | None = None) -> None:
        super().__init__(tr("LIMA explorer"), parent)
        self.setObjectName("LimaExplorer")
        self.canvas, self.project = canvas, QgsProject.instance()
        self.layer: QgsVectorLayer | None = None
        self.feature: QgsFeature | None = None
        self.evidence: Evidence | None = None
        self.highlights = Highlights(canvas)
        self.tool = PickTool(canvas, self._pick)
        self._finder: EvidenceFinder | None = None
        self._watched: dict[str, QgsVectorLayer] = {}
        self._build()
        # A new layer gets its metadata and style just after it is announced.
        self._refresh_soon = QTimer(self)
        self._refresh_soon.setSingleShot(True)
        self._refresh_soon.timeout.connect(self.refresh_layers)
        self.project.layersAdded.connect(self._layers_changed)
        self.project.layersWillBeRemoved.connect(self._layers_going)
        self.closed.connect(self._leave_the_map)
        self.opened.connect(self._show_selection)
        self.refresh_layers()

    def _build(self) -> None:
        self.layers, self.plot = QComboBox(), PlotView()
        self.layers.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.layers.activated.connect(lambda _: self._choose(self.layers.currentData()))
        self.heading, self.sentence = _label(), _label()
        font = self.heading.font()
        font.setBold(True)
        self.heading.setFont(font)
        self.pick_button = QPushButton(tr("Pick on map"))
        self.pick_button.setCheckable(True)
        self.pick_button.clicked.connect(self.start_picking)
        self.tool.setButton(self.pick_button)
        self.previous_button, self.next_button = (
            QPushButton(tr("Previous")),
            QPushButton(tr("Next")),
        )
        for button, step in ((self.previous_button, -1), (self.next_button, 1)):
            button.setToolTip(tr("Step through the significant points, smallest p first"))
            button.clicked.connect(lambda _, step=step: self._step(step))
        self.save_button = QPushButton(tr("Save plot…"))
        self.save_button.clicked.connect(self._ask_to_save)

        top, buttons, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout()
        top.addWidget(self.layers, 1)
        top.addWidget(self.pick_button)
        for button in (self.previous_button, self.next_button, self.save_button):
            buttons.addWidget(button)
        column.addLayout(top)
        column.addLayout(buttons)
        column.addWidget(self.heading)
        column.addWidget(self.sentence)
        column.addWidget(self.plot, 1)
        body = QWidget()
        body.setLayout(column)
        self.setWidget(body)

    def release(self) -> None:
        """Take everything back from the canvas and the project."""
        self.project.layersAdded.disconnect(self._layers_changed)
        self.project.layersWillBeRemoved.disconnect(self._layers_going)
        self._layers_going(list(self._watched))
        self._refresh_soon.stop()
        self._leave_the_map()
        sip.delete(self.tool)

    def start_picking(self) -> None:
        self.canvas.setMapTool(self.tool)
        self.pick_button.setChecked(True)

    def refresh_layers(self) -> None:
        """List the outputs, and turn to a new one: it is most likely the run just made."""
        outputs = [layer for layer in self.project.mapLayers().values() if _is_output(layer)]
        chosen = self.layer
        self.layers.clear()
        for layer in outputs:
            self.layers.addItem(layer.name(), layer.id())
            if layer.id() not in self._watched:
                self._watched[layer.id()] = chosen = layer
                for signal, slot in self._connections(layer):
                    signal.connect(slot)
        chosen = chosen or next(iter(outputs), None)
        self._choose(chosen.id() if chosen else "")

    def save_plot(self, path: str) -> None:
        try:
            self.plot.save(path)
        except OSError as error:
            self.sentence.setText(tr("The plot could not be saved: {error}", error=error))

    def _connections(self, layer: QgsVectorLayer) -> list[tuple[Any, Any]]:
        return [
            (layer.selectionChanged, self._selection_changed),
            (layer.nameChanged, self._layers_changed),
            (layer.layerModified, self._forget),
            (layer.dataChanged, self._forget),
            (layer.crsChanged, self._forget),
        ]

    def _layers_changed(self, *_: Any) -> None:
        self._refresh_soon.start(0)

    def _layers_going(self, layer_ids: list[str]) -> None:
        self._forget()  # the network may be among them
        for layer in filter(None, (self._watched.pop(one, None) for one in layer_ids)):
            for signal, slot in self._connections(layer):
                with contextlib.suppress(TypeError):
                    signal.disconnect(slot)
            if layer is self.layer:
                self._choose("")
        self._layers_changed()

    def _forget(self) -> None:
        self._finder = None

    def _leave_the_map(self) -> None:
        self.highlights.clear()
        self.canvas.unsetMapTool(self.tool)

    def _choose(self, layer_id: str) -> None:
        layer = self._watched.get(layer_id)
        self.layers.setCurrentIndex(self.layers.findData(layer_id))
        if layer is not self.layer or layer is None:
            self.layer, self._finder = layer, None
            self._show_selection()

    def _selection_changed(self, *_: Any) -> None:
        layer = self.sender()
        if self.isVisible() and (layer is self.layer or layer.selectedFeatureCount()):
            if layer is self.layer:
                self._show_selection()
            self._choose(layer.id())

    def _pick(self, place: QgsPointXY) -> None:
        others = [layer for layer in self.canvas.layers() if layer.id() in self._watched]
        for layer in filter(None, (self.layer, *others)):
            feature = feature_near(self.canvas, layer, place)
            if feature is not None:
                layer.selectByIds([feature.id()])
                return

    def _step(self, step: int) -> None:
        if self.layer is None:
            return
        request = QgsFeatureRequest().setFilterExpression('"lima_sig" = 1')
        request.setSubsetOfAttributes(["lima_id", "lima_p", "lima_sig"], self.layer.fields())
        ranked = sorted(
            (f["lima_p"], f["lima_id"], f.id()) for f in self.layer.getFeatures(request)
        )
        ids = [feature_id for *_, feature_id in ranked]
        if not ids:
            self.sentence.setText(tr("No point in this layer is significant."))
            return
        current = self.feature.id() if self.feature else None
        place = ids.index(current) + step if current in ids else min(step, 0)
        self.layer.selectByIds([ids[place % len(ids)]])
        if self.feature is not None and self.feature.hasGeometry():
            point = self.feature.geometry().centroid().asPoint()
            on_map = self.canvas.mapSettings().layerToMapCoordinates(self.layer, point)
            if not self.canvas.extent().contains(on_map):
                self.canvas.setCenter(on_map)
                self.canvas.refresh()

    def _show_selection(self) -> None:
        layer = self.layer
        self.feature = self.evidence = None
        self.highlights.clear()
        self.plot.show_figure(None)
        self.heading.clear()
        if layer is None:
            self.sentence.setText(
                tr("Run Local mark association (LIMA), or open one of its outputs.")
            )
        elif not layer.selectedFeatureCount():
            self.sentence.setText(tr("Click a point on the map, or select one in its table."))
        else:
            self.feature = layer.getFeature(min(layer.selectedFeatureIds()))
            QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
            try:
                self._show_point(layer, self.feature)
            finally:
                QApplication.restoreOverrideCursor()
        self.save_button.setEnabled(self.plot.figure is not None)
        for button in (self.pick_button, self.previous_button, self.next_button):
            button.setEnabled(layer is not None)

    def _show_point(self, layer: QgsVectorLayer, feature: QgsFeature) -> None:
        heading = tr("Point {id}: {name}", id=feature["lima_id"], name=feature["lima_class"])
        self.highlights.show(layer, feature, None, {})
        if is_null(feature["lima_p"]):
            self.heading.setText(heading)
            self.sentence.setText(f"{feature['lima_note']}.")
            return
        p, q = probability(feature["lima_p"]), probability(feature["lima_q"])
        self.heading.setText(f"{heading}, p = {p}, q = {q}")
        try:
            record = _required_record(layer)
            self._finder = self._finder or EvidenceFinder(layer, record, self.project)
            self.evidence = evidence = self._finder.find(feature)
            self.plot.show_figure(evidence_figure(evidence, record.settings, record.unit))
        except (DataGoneError, NewerFormatError, LimaError) as error:
            self.sentence.setText(str(error))
            return
        self.sentence.setText(f"{_sentence(feature, evidence, record)} {evidence.caveat}".strip())
        self.highlights.show(layer, feature, evidence, colours_by_side(record.settings))

    def _ask_to_save(self) -> None:
        kinds = {tr("PNG image (*.png)"): ".png", tr("SVG drawing (*.svg)"): ".svg"}
        path, kind = QFileDialog.getSaveFileName(self, tr("Save plot"), "", ";;".join(kinds))
        if path:
            has_ending = Path(path).suffix.lower() in kinds.values()
            self.save_plot(path if has_ending else path + kinds.get(kind, ".png"))


def _required_record(layer: QgsVectorLayer) -> Record:
    record = read_record(layer)
    if record is None:
        raise DataGoneError(
            tr(
                "The settings of the run are gone from this layer's metadata, as happens in a copy "
                "or an extract. Explore the original output, or run the analysis again."
            )
        )
    return record


def _sentence(feature: QgsFeature, evidence: Evidence, record: Record) -> str:
    if feature["lima_sig"]:
        ranges = evidence.envelope.ranges
        return point_finding(ranges, evidence.own_marks, record.settings, record.unit)
    if feature["lima_p"] <= record.settings.alpha:
        return tr("Its curve leaves the envelope, but not by enough among so many points tested.")
    return tr("At no distance are its neighbours more unusual than chance would give.")

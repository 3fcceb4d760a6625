"""Keeps track of the LIMA outputs in a project."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..running.record import NewerFormatError, read_record
from .snapshots import is_lost

RESULT_FIELDS = {"lima_id", "lima_p", "lima_q", "lima_sig", "lima_class", "lima_note"}


def has_tested_points(layer: QgsVectorLayer) -> bool:
    return set(layer.fields().names()) >= RESULT_FIELDS


def _is_output(layer: QgsMapLayer) -> bool:
    """A copy that has lost its record is still known by its fields."""
    if not isinstance(layer, QgsVectorLayer):
        return False
    try:
        record = None if has_tested_points(layer) else read_record(layer)
    except NewerFormatError:
        return False
    return has_tested_points(layer) if record is None else record.output == "OUTPUT"


class Watcher(QObject):
    listed = pyqtSignal(object)  # with the newest output, if there is a new one
    going = pyqtSignal(object)
    selected = pyqtSignal(object)
    stale = pyqtSignal()  # something that was read may have changed

    def __init__(self, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self.project = project
        self.outputs: dict[str, QgsVectorLayer] = {}
        self._is_looking = True
        # A new layer gets its metadata and style just after it is announced.
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self.refresh)
        project.layersAdded.connect(self._changed)
        project.layersWillBeRemoved.connect(self._removing)

    def release(self) -> None:
        self.project.layersAdded.disconnect(self._changed)
        self.project.layersWillBeRemoved.disconnect(self._removing)
        self._removing(list(self.outputs))
        self._soon.stop()

    def refresh(self) -> None:
        self._soon.stop()
        newest = None
        for layer in self.project.mapLayers().values():
            if layer.id() not in self.outputs and _is_output(layer):
                self.outputs[layer.id()] = layer
                newest = layer if newest is None or not is_lost(layer) else newest
                for signal, slot in self._connections(layer):
                    signal.connect(slot)
        self.listed.emit(newest)

    @contextlib.contextmanager
    def looking_away(self) -> Iterator[None]:
        """Ignore changes of selection while the dock makes one itself."""
        self._is_looking = False
        try:
            yield
        finally:
            self._is_looking = True

    def _connections(self, layer: QgsVectorLayer) -> list[tuple[Any, Any]]:
        changes = (
            layer.layerModified,
            layer.dataChanged,
            layer.crsChanged,
            layer.dataSourceChanged,
            layer.subsetStringChanged,
        )
        return [
            (layer.selectionChanged, self._selected),
            (layer.nameChanged, self._changed),
            *((signal, self._edited) for signal in changes),
        ]

    def _selected(self, *_: object) -> None:
        if self._is_looking:
            self.selected.emit(self.sender())

    def _edited(self) -> None:
        self.stale.emit()

    def _changed(self, *_: object) -> None:
        self.stale.emit()  # a network or a table may have come or gone
        self._soon.start(0)

    def _removing(self, layer_ids: list[str]) -> None:
        for layer in [
            self.outputs.pop(layer_id) for layer_id in layer_ids if layer_id in self.outputs
        ]:
            for signal, slot in self._connections(layer):
                with contextlib.suppress(TypeError):
                    signal.disconnect(slot)
            self.going.emit(layer)
        self._changed()

"""Copies of what a run left in the project, taken on the main thread and safe to read on any."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsFields,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ..common.addresses import reopen
from ..common.transforms import claim_for_this_thread
from ..reading.sources import Source
from ..running.record import NewerFormatError, Record, read_record
from ..writing.loading import recorded_layers
from .inputs import input_layer


class Snapshot:
    """As much of a feature source as reading needs."""

    def __init__(self, layer: QgsVectorLayer, ids: list[int] | None = None) -> None:
        self._features, self._ids = QgsVectorLayerFeatureSource(layer), ids
        self._facts = layer.fields(), layer.crs(), layer.wkbType(), layer.featureCount()
        claim_for_this_thread(layer.crs())

    def fields(self) -> QgsFields:
        return self._facts[0]

    def sourceCrs(self) -> QgsCoordinateReferenceSystem:
        return self._facts[1]

    def wkbType(self) -> QgsWkbTypes.Type:
        return self._facts[2]

    def featureCount(self) -> int:
        return self._facts[3]

    def getFeatures(self, request: QgsFeatureRequest) -> QgsFeatureIterator:
        return self._features.getFeatures(
            request if self._ids is None else request.setFilterFids(self._ids)
        )


@dataclass(frozen=True)
class Remains:
    record: Record | None
    context: QgsCoordinateTransformContext
    shown: Source  # the layer as its filter leaves it
    whole: Source
    networks: list[Source]  # that may be the run's
    tables: dict[str, Source]  # the run's own, by output
    joined: Source | None = None  # the table that held its rows, if one did

    @classmethod
    def of(cls, layer: QgsVectorLayer, record: Record | None, project: QgsProject) -> Remains:
        networks, tables = [], {}
        if record is not None:
            stored = {role: reopen(address, project) for role, address in record.sources.items()}
            if record.settings.network:
                networks = list(
                    _line_sources([stored.get("network"), *project.mapLayers().values()])
                )
            for other in (*stored.values(), *(output for output, _ in recorded_layers(project))):
                with contextlib.suppress(NewerFormatError):
                    its = other is not None and not is_lost(other) and read_record(other)
                    if its and its.run == record.run and its.output in ("CURVES", "RANGES"):
                        tables[its.output] = _unfiltered(other)
        shown = Source(layer.name(), Snapshot(layer))
        return cls(
            record,
            project.transformContext(),
            shown,
            _unfiltered(layer),
            networks,
            tables,
            _joined(record, project),
        )


def _joined(record: Record | None, project: QgsProject) -> Source | None:
    if record is None or not record.settings.table:
        return None
    first, table = (input_layer(record, parameter, project) for parameter in ("INPUT", "TABLE"))
    if first is not None and not first.isSpatial():
        table = first
    return None if table is None else Source(table.name(), Snapshot(table))


def is_lost(layer: QgsVectorLayer) -> bool:
    """A temporary layer comes back empty when its project is reopened, and a file may be gone."""
    return not layer.isValid() or (layer.featureCount() == 0 and not layer.subsetString())


def _line_sources(layers: list[QgsVectorLayer]) -> Iterator[Source]:
    for layer in layers:
        is_vector = isinstance(layer, QgsVectorLayer) and layer.isValid()
        if is_vector and layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
            yield Source("", Snapshot(layer))
            if layer.selectedFeatureCount():
                yield Source("", Snapshot(layer, layer.selectedFeatureIds()), is_selection=True)


def _unfiltered(layer: QgsVectorLayer) -> Source:
    """A filter on the output hides points from view, but they were part of the test."""
    whole = layer
    if layer.subsetString():
        whole = layer.clone()
        whole.setSubsetString("")
    return Source(layer.name(), Snapshot(whole))

"""Relates a run's tables to its points, once both are in a project."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRelation,
    QgsRelationContext,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...lima_algorithms.support import tr
from ..running.record import NewerFormatError, Record, read_record

# A post-processor does nothing unless Python keeps it alive.
_post_processors: list[_Relate] = []


class _Relate(QgsProcessingLayerPostProcessorInterface):
    def postProcessLayer(self, layer: QgsVectorLayer, context: Any, feedback: Any) -> None:
        relate_outputs(layer.project() or QgsProject.instance())


def relate_when_loaded(layer_id: str, context: QgsProcessingContext) -> None:
    if context.willLoadLayerOnCompletion(layer_id):
        _post_processors[:] = [kept for kept in _post_processors if not sip.isdeleted(kept)]
        _post_processors.append(_Relate())
        context.layerToLoadOnCompletionDetails(layer_id).setPostProcessor(_post_processors[-1])


def recorded_layers(project: QgsProject) -> Iterator[tuple[QgsVectorLayer, Record]]:
    for layer in project.mapLayers().values():
        if isinstance(layer, QgsVectorLayer) and layer.isValid():
            with contextlib.suppress(NewerFormatError):
                record = read_record(layer)
                if record is not None:
                    yield layer, record


def relate_outputs(project: QgsProject) -> None:
    local = [pair for pair in recorded_layers(project) if pair[1].algorithm == "local"]
    points = {record.run: layer for layer, record in local if record.output == "OUTPUT"}
    manager = project.relationManager()
    for layer, record in local:
        if record.output == "RANGES" and record.run in points:
            relation = QgsRelation(QgsRelationContext(project))
            relation.setId(f"lima_ranges_{record.run}")
            relation.setName(tr("Unusual distances"))
            relation.setReferencedLayer(points[record.run].id())
            relation.setReferencingLayer(layer.id())
            relation.addFieldPair("lima_id", "lima_id")
            if relation.isValid() and not manager.relation(relation.id()).isValid():
                manager.addRelation(relation)

"""What happens as a run's outputs reach a project: names, one group, relations and a message."""

from __future__ import annotations

import contextlib
import itertools
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Callable

from qgis.core import (
    QgsExpression,
    QgsLayerTreeGroup,
    QgsLayerTreeNode,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRelation,
    QgsRelationContext,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...lima_algorithms.support import tr
from ..reading.points import LINE
from ..running.record import NewerFormatError, Record, read_record

# From the top of the group down, so that corridors and patches lead.
LAYER_ORDER = (
    "ISSUES",
    "SNAPS",
    "TOP_JUNCTIONS",
    "CORRIDORS",
    "PATCHES",
    "OUTPUT",
    "ZONES",
    "RANGES",
    "CURVES",
)
GROUP_PROPERTY, ORDER_PROPERTY, INPUT_PROPERTY = "lima/group", "lima/order", "lima/input"

# Called with a run's main layer and its sentence, once that layer is in a project.
listeners: list[Callable[[QgsVectorLayer, str], None]] = []
# A post-processor does nothing unless Python keeps it alive.
_post_processors: list[_Arrange] = []


@dataclass(frozen=True)
class Naming:
    group: str
    layers: dict[str, str]  # by output
    sentence: str
    input_id: str = ""  # of the layer whose every feature the main output draws again
    covered_ids: tuple[str, ...] = ()  # of the inputs that would show round its symbols
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


class _Arrange(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, output: str, naming: Naming) -> None:
        super().__init__()
        self.output, self.naming = output, naming

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        project = layer.project() or QgsProject.instance()
        order = 2 * LAYER_ORDER.index(self.output)
        if self.output == "PATCHES" and layer.geometryType() == LINE:  # a band under its streets
            order = 2 * LAYER_ORDER.index("OUTPUT") + 1
        if layer.name() in self.naming.layers.values():  # a second run must not look like the first
            others = [other.name() for other in project.mapLayers().values() if other is not layer]
            layer.setName(unused_name(layer.name(), others))
        _move_to_group(layer, order, self.naming, project)
        if self.output in ("OUTPUT", "PATCHES", "CORRIDORS") and layer.isSpatial():
            for covered in self.naming.covered_ids:
                _untick(project.layerTreeRoot().findLayer(covered))
            hide_other_runs(layer, project)
        relate_outputs(project)
        for listener in listeners if self.output == "OUTPUT" else ():
            listener(layer, self.naming.sentence)


def arrange_when_loaded(
    layer_id: str, output: str, default_name: str, naming: Naming, context: QgsProcessingContext
) -> None:
    if not context.willLoadLayerOnCompletion(layer_id):
        return
    details = context.layerToLoadOnCompletionDetails(layer_id)
    if details.name in ("", default_name):  # otherwise the user gave it
        details.name = naming.layers.get(output, default_name)
    _post_processors[:] = [kept for kept in _post_processors if not sip.isdeleted(kept)]
    naming = replace(naming, covered_ids=(*naming.covered_ids, *_model_inputs(naming, context)))
    _post_processors.append(_Arrange(output, naming))
    details.setPostProcessor(_post_processors[-1])


def _model_inputs(naming: Naming, context: QgsProcessingContext) -> list[str]:
    """The ids of a model's layers, if it has made this run's input from them."""
    project, variables = context.project(), context.expressionContext()
    scope = variables.indexOfScope("algorithm_inputs")
    if scope < 0 or project is None or all(map(project.mapLayer, naming.covered_ids)):
        return []
    # By expression, because Python cannot be handed every kind of variable.
    names = map(QgsExpression.quotedString, variables.scope(scope).variableNames())
    found = (
        QgsExpression(f"layer_property(var({name}), 'id')").evaluate(variables) for name in names
    )
    return [
        one
        for one in found
        if isinstance(one, str) and isinstance(project.mapLayer(one), QgsVectorLayer)
    ]


def _move_to_group(layer: QgsVectorLayer, order: int, naming: Naming, project: QgsProject) -> None:
    root = project.layerTreeRoot()
    node = root.findLayer(layer.id())
    if node is None:
        return
    groups = (node for node in root.children() if node.customProperty(GROUP_PROPERTY) == naming.key)
    if (group := next(groups, None)) is None:
        group = _new_group(root, naming)
    place = sum(int(node.customProperty(ORDER_PROPERTY, 0)) < order for node in group.children())
    group.insertLayer(place, layer).setCustomProperty(ORDER_PROPERTY, order)
    node.parent().removeChildNode(node)
    for shown in (*group.children(), group):  # a collapsed one hides its legend
        shown.setExpanded(True)


def _new_group(root: QgsLayerTreeGroup, naming: Naming) -> QgsLayerTreeGroup:
    group = root.insertGroup(
        0, unused_name(naming.group, [node.name() for node in root.children()])
    )
    group.setCustomProperty(GROUP_PROPERTY, naming.key)
    group.setCustomProperty(INPUT_PROPERTY, naming.input_id)
    return group


def hide_other_runs(layer: QgsVectorLayer, project: QgsProject) -> None:
    """Untick those on the same ground, whose colours would be read as this run's classes."""
    records = {other.id(): (other, record) for other, record in recorded_layers(project)}
    if layer.id() not in records:
        return
    root, run = project.layerTreeRoot(), records[layer.id()][1].run
    for other, record in records.values():
        node = root.findLayer(other.id())
        if node is None or record.run == run or not other.isSpatial():
            continue
        if other.crs() != layer.crs() or other.extent().intersects(layer.extent()):
            _untick(node.parent() if node.parent().customProperty(GROUP_PROPERTY) else node)


def _untick(node: QgsLayerTreeNode | None) -> None:
    if node is not None:
        node.setItemVisibilityChecked(False)
        node.setExpanded(False)


def unused_name(name: str, taken: list[str]) -> str:
    numbered = (f"{name} ({number})" for number in itertools.count(2))
    return next(
        candidate for candidate in itertools.chain([name], numbered) if candidate not in taken
    )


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

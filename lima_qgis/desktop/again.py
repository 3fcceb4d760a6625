"""Fills in a dialog from a stored run."""

from __future__ import annotations

from dataclasses import asdict

from qgis.core import (
    QgsApplication,
    QgsProcessing,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

from ...lima_algorithms.data import CHOICES
from ...lima_algorithms.network import JUNCTIONS
from ...lima_algorithms.support import tr
from ..common.dialog import Plain, short_label
from ..explorer.inputs import input_layer
from ..explorer.snapshots import is_lost
from ..findings.finding import Remedy
from ..running.record import Record
from ..writing.loading import INPUT_PROPERTY, recorded_layers
from .dialogs import Request

# What goes along to another algorithm. The other settings may mean something else there.
SHARED = ("MARKS", "POPULATION", "GROUP", "JUNCTIONS", "TOLERANCE", "MAX_SNAP")


def request_again(
    output: QgsVectorLayer, record: Record, remedy: Remedy | None, project: QgsProject
) -> Request:
    """Outputs are temporary, so that the earlier run is never overwritten by a click."""
    layers, notes = _layers(output, record, project)
    parameters: dict[str, object] = {**stored_parameters(record), **layers}
    if record.settings.names and "NAMES" not in layers:  # it was a field of that layer
        parameters["NAME_FIELD"] = None
    if layers.get("INPUT") is output:  # it has all the input's fields, if under shorter names
        for name, spelt in {"marks": record.mark_fields, **record.fields}.items():
            if spelt:
                parameters[name.upper()] = _shaped_like(parameters.get(name.upper()), spelt)
    for _, its in recorded_layers(project):
        if its.run == record.run:
            parameters[its.output] = QgsProcessing.TEMPORARY_OUTPUT
    if not record.parameters:
        notes.append(tr("An earlier release kept only the distances used, so they are filled in."))
    if remedy is None:
        return Request(record.algorithm_id, parameters, note=" ".join(notes))
    if remedy.algorithm:
        kept = {name: parameters[name] for name in SHARED if name in parameters}
        parameters = {**layers, **kept}
    algorithm = remedy.algorithm or record.algorithm_id
    if remedy.setting:
        notes.append(tr("Choose “{setting}”.", setting=setting_label(algorithm, remedy.setting)))
    setting = remedy.setting or next(iter(remedy.changes), "")
    return Request(algorithm, {**parameters, **remedy.changes}, setting, " ".join(notes))


def stored_parameters(record: Record) -> dict[str, Plain]:
    """Before format 3 they must be made from the settings."""
    if record.parameters:
        return record.parameters
    choices = {**CHOICES, "junctions": JUNCTIONS}
    parameters = {
        name.upper(): list(choices[name]).index(value) if name in choices else value
        for name, value in asdict(record.settings).items()
        if name not in ("network", "table", "window", "names") and value != []
    }
    times = ",".join(f"{time:.12g}" for time in record.settings.times or [])
    return {**parameters, "TIMES": times or None, "GROUP": next(iter(record.settings.group), None)}


def setting_label(algorithm_id: str, name: str) -> str:
    algorithm = QgsApplication.processingRegistry().algorithmById(algorithm_id)
    definition = algorithm.parameterDefinition(name)
    return short_label(definition) if definition else name


def _layers(
    output: QgsVectorLayer, record: Record, project: QgsProject
) -> tuple[dict[str, object], list[str]]:
    """By parameter, and what to say of those that are not as they were."""
    layers: dict[str, object] = {}
    notes = []
    for name in record.layers or ["INPUT", *["NETWORK"] * record.settings.network]:
        layer, stored = input_layer(record, name, project), record.layers.get(name)
        if name == "INPUT" and (layer is None or is_lost(layer)):
            layer = _stand_in(output, record, project)
        label = stored.name if stored else setting_label(record.algorithm_id, name)
        if layer is None or is_lost(layer):
            notes.append(tr("The layer “{name}” is gone: choose it again.", name=label))
            continue
        if layer.project() is None:
            project.layerTreeRoot().addLayer(project.addMapLayer(layer, False))
        layers[name] = layer
        if stored and stored.selected and layer is not output:
            if layer.selectedFeatureCount():
                layers[name] = QgsProcessingFeatureSourceDefinition(layer.id(), True)
            notes.append(tr("That run took only what was then selected in “{name}”.", name=label))
    return layers, notes


def _stand_in(output: QgsVectorLayer, record: Record, project: QgsProject) -> QgsVectorLayer | None:
    """The input that the run's group names, or else the output, if that repeats the input."""
    node = project.layerTreeRoot().findLayer(output.id())
    named = project.mapLayer(node.parent().customProperty(INPUT_PROPERTY, "")) if node else None
    if named is not None and not is_lost(named):
        return named
    return output if record.has_curves else None


def _shaped_like(value: object, names: list[str]) -> Plain:
    return names if isinstance(value, list) else names[0]

"""Parameters as people give them: a CSV file's plain path, or a number with a comma or a unit."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ..lima_algorithms.support import tr
from ..lima_qgis.common.addresses import shown
from ..lima_qgis.common.dialog import short_label
from ..lima_qgis.common.file_layers import open_layer
from ..lima_qgis.reading.text_faults import why_unreadable
from ..lima_qgis.reading.text_files import TextFile
from ..lima_qgis.reading.text_layouts import TextLayout


def check_numbers(
    algorithm: QgsProcessingAlgorithm, parameters: dict, context: QgsProcessingContext
) -> None:
    """QGIS reads an optional number that it cannot parse as 0."""
    for definition in algorithm.parameterDefinitions():
        value: Any = parameters.get(definition.name())
        if hasattr(value, "valueAsString"):  # data-defined
            value = value.value(context.expressionContext())[0]
        if definition.type() != "number" or not isinstance(value, str) or not value:
            continue
        if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", value.strip()):
            raise QgsProcessingException(
                tr(
                    "“{label}” ({name}) is “{value}”. Give a bare number with a decimal point and "
                    "no unit, such as 150.5.",
                    label=short_label(definition),
                    name=definition.name(),
                    value=value[:60],
                )
            )


def with_text_layers(
    algorithm: QgsProcessingAlgorithm, parameters: dict, context: QgsProcessingContext
) -> tuple[dict, list[str]]:
    """Opens the CSV files that GDAL would read with no points, or wrongly. Also says how."""
    opened, notes = dict(parameters), []
    for name in ("INPUT", "TABLE"):
        if algorithm.parameterDefinition(name) is None:
            continue
        layout, as_points = _layout(parameters.get(name), context), name == "INPUT"
        if layout is None or (layout.is_usual and not (as_points and layout.x_and_y)):
            continue
        uri, title = layout.uri(as_points=as_points), layout.path.stem
        layer = open_layer(uri, context.transformContext(), name=title, provider="delimitedtext")
        if layer.isValid():
            opened[name] = layer
            notes.append(layout.description(as_points=as_points))
    return opened, notes


def with_every_line(value: Any, layer: QgsVectorLayer) -> QgsVectorLayer | None:
    """A copy of a CSV layer whose line ends are mixed, if a copy can stand in for it."""
    file = TextFile.of(layer)
    if file is None or _is_narrowed(value) or not _has_own_fields_only(layer):
        return None
    return file.with_even_line_ends(layer)


def _is_narrowed(value: Any) -> bool:
    return hasattr(value, "selectedFeaturesOnly") and bool(
        value.selectedFeaturesOnly
        or value.featureLimit >= 0
        or getattr(value, "filterExpression", "")
    )


def _has_own_fields_only(layer: QgsVectorLayer) -> bool:
    own = layer.dataProvider().fields() if layer.isValid() else []
    return not layer.vectorJoins() and layer.fields().count() == len(own)


def unreadable_inputs(
    algorithm: QgsProcessingAlgorithm, parameters: dict, context: QgsProcessingContext
) -> list[str]:
    """The causes, where an input's file exists but is no layer."""
    causes = []
    for name, value in parameters.items():
        definition = algorithm.parameterDefinition(name)
        if definition is None or definition.type() != "source":
            continue
        if isinstance(value, QgsVectorLayer) and not value.isValid():
            causes += why_unreadable(value.source())
        elif isinstance(value, str) and not QgsProcessingUtils.mapLayerFromString(value, context):
            causes += why_unreadable(value)
    return causes


def without_logins(message: str, parameters: dict) -> str:
    """QGIS's refusal of a layer quotes its whole address."""
    texts = []
    for value in parameters.values():
        value = value.source if hasattr(value, "selectedFeaturesOnly") else value
        value = value.sink if hasattr(value, "sink") else value
        texts.append(value.staticValue() if hasattr(value, "staticValue") else value)
    for text in sorted((item for item in texts if isinstance(item, str)), key=len, reverse=True):
        if text and f": {text}" in message:
            message = message.replace(text, shown(text))
    return message


def _layout(value: Any, context: QgsProcessingContext) -> TextLayout | None:
    if _is_narrowed(value):
        return None
    if hasattr(value, "selectedFeaturesOnly"):  # how qgis_process and the dialog wrap a path
        value = value.source.staticValue()
    if isinstance(value, str):
        value = QgsProcessingUtils.mapLayerFromString(value, context, False) or value
    if isinstance(value, QgsVectorLayer):
        if value.isValid() and value.dataProvider().encoding() not in ("", "UTF-8", "System"):
            return None  # its user has chosen one
        is_changed = value.isSpatial() or value.subsetString() or value.isEditable()
        is_bare = not is_changed and _has_own_fields_only(value)
        value = (
            value.source().partition("|")[0] if is_bare and value.providerType() == "ogr" else None
        )
    if not isinstance(value, str) or os.path.exists(f"{value}t"):  # a .csvt tells GDAL the types
        return None
    layout = TextLayout.of(Path(value))
    return None if layout is None or "wkt" in map(str.lower, layout.names) else layout

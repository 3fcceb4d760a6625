"""Short ways to declare parameters, each with a tooltip."""

from __future__ import annotations

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
)
from qgis.core import QgsProcessingParameterDefinition as Definition

POINTS = QgsProcessing.SourceType.TypeVectorPoint
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
LINES = QgsProcessing.SourceType.TypeVectorLine
PLACES = (POINTS, POLYGONS, LINES)
TABLE = QgsProcessing.SourceType.TypeVector
ANY_GEOMETRY = QgsProcessing.SourceType.TypeVectorAnyGeometry


def explained(parameter: Definition, tooltip: str) -> Definition:
    parameter.setHelp(tooltip)
    return parameter


def advanced(*parameters: Definition) -> list[Definition]:
    for parameter in parameters:
        parameter.setFlags(parameter.flags() | Definition.Flag.FlagAdvanced)
    return list(parameters)


def source(
    name: str,
    label: str,
    kind: QgsProcessing.SourceType | tuple[QgsProcessing.SourceType, ...],
    tooltip: str,
    *,
    optional: bool = False,
) -> Definition:
    kinds = list(kind) if isinstance(kind, tuple) else [kind]
    parameter = QgsProcessingParameterFeatureSource(name, label, kinds, optional=optional)
    return explained(parameter, tooltip)


def sink(
    name: str,
    label: str,
    kind: QgsProcessing.SourceType,
    tooltip: str,
    *,
    optional: bool = False,
    skipped: bool = False,
) -> Definition:
    """`skipped` outputs are optional, and are not made unless asked for."""
    parameter = QgsProcessingParameterFeatureSink(
        name, label, kind, optional=optional or skipped, createByDefault=not skipped
    )
    return explained(parameter, tooltip)


def choice(name: str, label: str, options: list[str], tooltip: str) -> Definition:
    return explained(QgsProcessingParameterEnum(name, label, options, defaultValue=0), tooltip)


def integer(name: str, label: str, default: int | None, least: int, tooltip: str) -> Definition:
    kind = QgsProcessingParameterNumber.Type.Integer
    parameter = QgsProcessingParameterNumber(name, label, kind, default, default is None, least)
    return explained(parameter, tooltip)


def distance(name: str, label: str, default: float | None, tooltip: str) -> Definition:
    """A plain number: QGIS's distance widget would show and convert to the layer's units."""
    kind = QgsProcessingParameterNumber.Type.Double
    parameter = QgsProcessingParameterNumber(name, label, kind, default, default is None, 0)
    parameter.setMetadata({"widget_wrapper": {"decimals": 4}})
    return explained(parameter, tooltip)


def flag(name: str, label: str, default: bool, tooltip: str) -> Definition:
    return explained(QgsProcessingParameterBoolean(name, label, default), tooltip)


def other_field(name: str, label: str, tooltip: str, *, several: bool = True) -> Definition:
    """An optional field of INPUT."""
    parameter = QgsProcessingParameterField(
        name, label, parentLayerParameterName="INPUT", allowMultiple=several, optional=True
    )
    return explained(parameter, tooltip)

"""The ways in: what the user has, and which of them suit a layer."""

from __future__ import annotations

from dataclasses import dataclass, replace

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...lima_algorithms.support import tr
from ..common.addresses import safe_name
from ..common.faults import contained
from ..explorer.inputs import input_layer
from ..writing.loading import recorded_layers
from .dialogs import Request
from .holdings import Holdings, holdings_of

MOST_SUGGESTIONS = 3
NOTHING = Holdings(False, "", "", "", "", [], False, "", "")


@dataclass(frozen=True)
class Start:
    title: str  # what the user has
    example: str
    request: Request
    suggestion: str = ""  # the title in terms of the layer's own fields, if it seems to have them
    rank: int = 0  # among those that it has; the more it accounts for, the higher


def starts_for(layer: QgsVectorLayer | None) -> list[Start]:
    """All six, each filled in from the layer as far as it can be."""
    has = NOTHING
    if layer is not None:
        with contained(tr("The menu could not tell what the layer holds.")):
            has = holdings_of(layer)
    return [*_at_one_time(layer, has), *_over_time(layer, has)]


def suggested(starts: list[Start], layer: QgsVectorLayer, project: QgsProject) -> list[Start]:
    """The starts that suit the layer, likeliest first, with one along streets if there are any."""
    best = sorted((start for start in starts if start.suggestion), key=lambda start: -start.rank)
    if best and (streets := _streets(layer, project)) is not None:
        first = best[0]
        request = replace(
            first.request, parameters={**first.request.parameters, "NETWORK": streets}
        )
        suggestion = tr("{what}, along “{lines}”", what=first.suggestion, lines=safe_name(streets))
        best.insert(0, replace(first, request=request, suggestion=suggestion))
    return best[:MOST_SUGGESTIONS]


def layer_in_mind(active: QgsMapLayer | None, project: QgsProject) -> QgsVectorLayer | None:
    """The active layer. A result stands for its input, and streets for the points on them."""
    outputs = {layer.id(): record for layer, record in recorded_layers(project)}
    if active is not None and active.id() in outputs:
        active = input_layer(outputs[active.id()], "INPUT", project)
    layers = [
        layer
        for layer in (active, *project.layerTreeRoot().checkedLayers())
        if _has_places(layer) and layer.project() is project and layer.id() not in outputs
    ]
    if layers and _are_lines(layers[0]):
        layers = [other for other in layers if _streets(other, project) is layers[0]] + layers
    return layers[0] if layers else None


def _at_one_time(layer: QgsVectorLayer | None, has: Holdings) -> list[Start]:
    marks = has.series or [name for name in (has.number, has.category) if name][:1]
    is_one_time, is_measured = not has.period, bool(has.series or has.number)
    return [
        Start(
            tr("Values"),
            tr("prices, sizes, species"),
            _request("local", layer, MARKS=marks),
            tr("Values of {field}", field=_named(marks)) if marks and is_one_time else "",
            3 if is_measured else 1,
        ),
        Start(
            tr("Counts"),
            tr("cases out of a population"),
            _request("local", layer, MARKS=[has.count], POPULATION=has.population),
            tr("Counts of {count} out of {all}", count=has.count, all=has.population)
            * bool(has.count and has.population and is_one_time),
            4,
        ),
        Start(
            tr("Events"),
            tr("a point for each crash or crime"),
            _request("events", layer if has.are_points else None),
            tr("Events, a point for each") * (has.are_points and not is_measured),
            0 if has.category and not has.date else 2,
        ),
    ]


def _over_time(layer: QgsVectorLayer | None, has: Holdings) -> list[Start]:
    values, counts = has.series or [has.number], has.series or [has.count]
    period = "" if has.series else has.period
    is_timed = bool(has.series or period)

    def by_period(title: str) -> str:
        return tr("{title}, by {time}", title=title, time=period) if period else title

    are_counts = has.series_counts if has.series else bool(has.count)
    return [
        Start(
            tr("Values over time"),
            tr("a field or a row for each time"),
            _request("changes", layer, MARKS=values, TIME_FIELD=period),
            by_period(tr("Values over time: {field}", field=_named(values))) * is_timed,
            5,
        ),
        Start(
            tr("Counts over time"),
            tr("cases by place and period"),
            _request("changes", layer, MARKS=counts, TIME_FIELD=period, POPULATION=has.population),
            by_period(
                tr(
                    "Counts over time: {count} out of {all}",
                    count=_named(counts),
                    all=has.population,
                )
            )
            * (is_timed and are_counts and bool(has.population)),
            6,
        ),
        Start(
            tr("Events over time"),
            tr("a dated point for each"),
            _request("changes", layer, TIME_FIELD=has.date),
            tr("Events over time, by {time}", time=has.date)
            * (has.are_points and bool(has.date) and not has.period),
            2 if has.number else 3,
        ),
    ]


def _request(algorithm: str, layer: QgsVectorLayer | None, **fields: str | list[str]) -> Request:
    """A population is optional to the dialog, so it is pointed out where it is still needed."""
    known = {name: value for name, value in fields.items() if any(value)}
    parameters = {"INPUT": layer, **known} if layer is not None else {}
    if "POPULATION" in fields and "POPULATION" not in parameters:
        note = tr("Choose the field of counts, and that of the population.")
        return Request(f"lima:{algorithm}", parameters, "POPULATION", note)
    return Request(f"lima:{algorithm}", parameters)


def _named(fields: list[str]) -> str:
    if len(fields) > 1:
        return tr("{first} to {last}", first=fields[0], last=fields[-1])
    return "".join(fields)


def _streets(layer: QgsVectorLayer, project: QgsProject) -> QgsVectorLayer | None:
    """The one ticked layer of lines under a layer of points."""
    if layer.geometryType() != QgsWkbTypes.GeometryType.PointGeometry:
        return None
    outputs = [output for output, _ in recorded_layers(project)]
    lines = [
        other
        for other in project.layerTreeRoot().checkedLayers()
        if _has_places(other) and _are_lines(other) and other not in outputs
    ]
    lines = [other for other in lines if _overlap(layer, other, project)]
    return lines[0] if len(lines) == 1 else None


def _overlap(layer: QgsVectorLayer, other: QgsVectorLayer, project: QgsProject) -> bool:
    transform = QgsCoordinateTransform(layer.crs(), other.crs(), project)
    try:
        return transform.transformBoundingBox(layer.extent()).intersects(other.extent())
    except QgsCsException:
        return False


def _has_places(layer: QgsMapLayer | None) -> bool:
    return isinstance(layer, QgsVectorLayer) and layer.isValid() and layer.isSpatial()


def _are_lines(layer: QgsVectorLayer) -> bool:
    return layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry

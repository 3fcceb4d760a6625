"""One run's parameters, checked inputs, log and outputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsVectorLayer,
)

from ..lima_algorithms.support import tr
from ..lima_qgis.common.addresses import layer_address, safe_name
from ..lima_qgis.common.log import Log
from ..lima_qgis.common.transforms import claim_for_this_thread
from ..lima_qgis.explorer.page_output import PagePrinter
from ..lima_qgis.reading.cells import is_null
from ..lima_qgis.reading.clock_times import with_clock_times
from ..lima_qgis.reading.sources import Source
from ..lima_qgis.reading.text_files import TextFile
from ..lima_qgis.writing.destinations import layer_locations
from ..lima_qgis.writing.outputs import Outputs
from .given_values import (
    check_numbers,
    unreadable_inputs,
    with_every_line,
    with_text_layers,
    without_logins,
)


class Job:
    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict, context: QgsProcessingContext
    ) -> None:
        check_numbers(algorithm, parameters, context)
        parameters, self.notes = with_text_layers(algorithm, parameters, context)
        self.algorithm, self.parameters = algorithm, parameters
        self.outputs = Outputs(algorithm, parameters, context)
        self.sources: dict[str, Source] = {}
        self.origins: dict[str, list[str]] = {}  # the safe address of each input layer

        locations = []
        for definition in algorithm.parameterDefinitions():
            name = definition.name()
            if definition.type() != "source" or not self.has(name):
                continue
            layer = self._layer(name)
            self.sources[name] = self._source(name, layer)
            claim_for_this_thread(self.sources[name].crs)
            if layer is not None:
                locations += layer_locations(layer, context.project())
                self.origins[name] = layer_address(layer)
        self.outputs.check(locations)
        wants_page = algorithm.parameterDefinition("PDF") and self.outputs.wants("PDF")
        self.printer = PagePrinter(context) if wants_page else None

    @property
    def context(self) -> QgsProcessingContext:
        return self.outputs.context

    @property
    def log(self) -> Log:
        return self.outputs.log

    def move_to(self, context: QgsProcessingContext, log: Log) -> None:
        """Each phase of a background run has a context of its own."""
        self.outputs.context, self.outputs.log = context, log

    def has(self, name: str) -> bool:
        value: Any = self.parameters.get(name)
        if hasattr(value, "valueAsString"):  # a data-defined value may come out empty
            value = value.value(self.context.expressionContext())[0]
        return not is_null(value) and value != ""

    def text(self, name: str) -> str:
        return self.algorithm.parameterAsString(self.parameters, name, self.context)

    def fields(self, name: str) -> list[str]:
        read = (
            getattr(self.algorithm, "parameterAsStrings", None) or self.algorithm.parameterAsFields
        )
        return read(self.parameters, name, self.context)

    def number(self, name: str) -> float:
        return self.algorithm.parameterAsDouble(self.parameters, name, self.context)

    def integer(self, name: str) -> int:
        return self.algorithm.parameterAsInt(self.parameters, name, self.context)

    def flag(self, name: str) -> bool:
        return self.algorithm.parameterAsBoolean(self.parameters, name, self.context)

    def choice(self, name: str, options: Sequence[str]) -> str:
        return list(options)[self.algorithm.parameterAsEnum(self.parameters, name, self.context)]

    def _source(self, name: str, layer: QgsVectorLayer | None) -> Source:
        algorithm, given = self.algorithm, {name: self.parameters[name]}
        whole = None if layer is None else with_every_line(given[name], layer)
        if whole is not None:
            self.parameters[name] = whole
        features = algorithm.parameterAsSource(self.parameters, name, self.context)
        if features is None:
            cause = " ".join(unreadable_inputs(algorithm, given, self.context))
            said = without_logins(algorithm.invalidSourceError(given, name), given)
            raise QgsProcessingException(cause or said)
        selected = getattr(given[name], "selectedFeaturesOnly", False)
        if layer is None:
            return Source(features.sourceName(), features, selected)
        if whole is not None and whole.featureCount() > layer.featureCount():
            text = tr(
                "The lines of “{layer}” end in different ways, which hides some rows from QGIS. "
                "All {rows:,} are read here.",
                layer=safe_name(layer),
                rows=whole.featureCount(),
            )
            self.notes.append(text)
        text_file = TextFile.of(layer if whole is None else whole)
        features = with_clock_times(features, layer if whole is None else whole)
        return Source(
            safe_name(layer), features, selected, text_file, _display_name(layer), layer.id()
        )

    def _layer(self, name: str) -> QgsVectorLayer | None:
        value = self.parameters[name]
        if not isinstance(value, QgsVectorLayer):
            value = getattr(value, "source", value)  # as for "selected features only"
        return self.algorithm.parameterAsVectorLayer({name: value}, name, self.context)


Results = Mapping[str, object]  # an algorithm's outputs that are not layers or files


def _display_name(layer: QgsVectorLayer | None) -> str:
    """QGIS falls back on any field, but a number seldom names anything."""
    if layer is None:
        return ""
    index = layer.fields().lookupField(layer.displayField())
    return "" if index >= 0 and layer.fields().at(index).isNumeric() else layer.displayExpression()

"""What every LIMA algorithm shares: checked inputs, plain errors, and all-or-nothing outputs."""

from __future__ import annotations

import traceback
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSource,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from ..lima_algorithms import LimaError
from ..lima_qgis import resources
from ..lima_qgis.log import Cancelled, Log
from ..lima_qgis.reading.sources import Source, is_null
from ..lima_qgis.reading.text_faults import why_unreadable
from ..lima_qgis.reading.text_files import TextFile
from ..lima_qgis.translation import tr
from ..lima_qgis.writing.destinations import layer_locations
from ..lima_qgis.writing.outputs import Outputs


class Job:
    """One run's parameters, log and outputs."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict, context: QgsProcessingContext
    ) -> None:
        self.algorithm, self.parameters = algorithm, parameters
        self.outputs = Outputs(algorithm, parameters, context)
        self.sources: dict[str, Source] = {}
        self.origins: dict[str, list[str]] = {}  # the provider and source of each input layer

        locations = []
        for definition in algorithm.parameterDefinitions():
            name = definition.name()
            if isinstance(definition, QgsProcessingParameterFeatureSource) and self.has(name):
                features = algorithm.parameterAsSource(parameters, name, context)
                if features is None:
                    raise QgsProcessingException(algorithm.invalidSourceError(parameters, name))
                title, layer = features.sourceName(), self._layer(name)
                if layer is not None:
                    found = layer_locations(layer, context.project())
                    locations += found
                    self.origins[name] = [layer.providerType(), layer.publicSource()]
                    if found and layer.project() is None:  # Processing names it after its file
                        title = found[0].table or title or found[0].path.stem
                selected = getattr(parameters[name], "selectedFeaturesOnly", False)
                text_file = None if layer is None else TextFile.of(layer)
                self.sources[name] = Source(title, features, selected, text_file)
        self.outputs.check(locations)

    @property
    def context(self) -> QgsProcessingContext:
        return self.outputs.context

    @property
    def log(self) -> Log:
        return self.outputs.log

    def move_to(self, context: QgsProcessingContext, feedback: Any) -> None:
        """Each phase of a background run has a context of its own."""
        self.outputs.context, self.outputs.log = context, Log(feedback or QgsProcessingFeedback())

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

    def optional_number(self, name: str) -> float | None:
        return self.number(name) if self.has(name) else None

    def integer(self, name: str) -> int:
        return self.algorithm.parameterAsInt(self.parameters, name, self.context)

    def flag(self, name: str) -> bool:
        return self.algorithm.parameterAsBoolean(self.parameters, name, self.context)

    def choice(self, name: str, options: Any) -> str:
        return list(options)[self.algorithm.parameterAsEnum(self.parameters, name, self.context)]

    def _layer(self, name: str) -> QgsVectorLayer | None:
        value = self.parameters[name]
        if not isinstance(value, QgsVectorLayer):
            value = getattr(value, "source", value)  # as for "selected features only"
        return self.algorithm.parameterAsVectorLayer({name: value}, name, self.context)


class LimaAlgorithm(QgsProcessingAlgorithm):
    def execute(self, job: Job) -> dict[str, Any]:
        """Do the work, write through `job.outputs`, and return the numeric outputs."""
        raise NotImplementedError

    def createInstance(self) -> LimaAlgorithm:
        return type(self)()

    def icon(self) -> QIcon:
        return resources.icon()

    def svgIconPath(self) -> str:
        return str(resources.ICON)

    def add(self, *parameters: Any) -> None:
        for parameter in parameters:
            self.addParameter(parameter)

    def checkParameterValues(self, parameters: dict, context: Any) -> tuple[bool, str]:
        accepted, message = super().checkParameterValues(parameters, context)
        if accepted:
            return accepted, message
        named = (Path(v) for v in parameters.values() if isinstance(v, str) and v in message)
        return False, "\n".join([message, *(why for path in named for why in why_unreadable(path))])

    def prepareAlgorithm(self, parameters: dict, context: Any, feedback: Any) -> bool:
        """Layers may be touched only here, on the thread that owns them."""
        self._job: Job | None = None
        self._refusal = ""
        try:
            self._job = Job(self, parameters, context)
        except QgsProcessingException as error:
            # Raised from here, the message would reach the log but not a calling script.
            self._refusal = str(error)
        return True

    def processAlgorithm(self, parameters: dict, context: Any, feedback: Any) -> dict[str, Any]:
        job = self._job
        if job is None:
            raise QgsProcessingException(self._refusal)
        job.move_to(context, feedback)
        try:
            job.sources = {name: source.examined(job.log) for name, source in job.sources.items()}
            numbers = self.execute(job)
            job.log.progress(1)
            return {**job.outputs.results, **numbers}
        except Exception as error:
            job.outputs.discard()
            self._job = None
            traceback.clear_frames(error.__traceback__)  # QGIS keeps it, with all the run's arrays
            if isinstance(error, Cancelled):
                message = tr("Cancelled. Nothing was written.")
            elif isinstance(error, LimaError):
                message = job.log.reworded(str(error))
            elif isinstance(error, MemoryError):
                message = tr("Out of memory. Lower the permutations or the largest distance.")
            else:
                raise
            raise QgsProcessingException(message) from None
        finally:
            job.sources.clear()  # or the input files stay open until Python collects this object

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        job, self._job = self._job, None
        if job is not None:
            job.move_to(context, feedback)
            job.outputs.dress()
        return {}

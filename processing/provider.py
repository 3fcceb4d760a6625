"""The `lima` provider."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingProvider,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from ..lima_algorithms import __version__
from ..lima_algorithms.support import tr
from ..lima_qgis.common import resources
from ..lima_qgis.common.transforms import wgs84
from ..lima_qgis.writing.persistence import copy_style
from .changes import ChangesAlgorithm
from .check_network import CheckNetworkAlgorithm
from .events import EventsAlgorithm
from .given_values import without_logins
from .global_function import GlobalAlgorithm
from .job import Job
from .local import LocalAlgorithm
from .series_to_fields import SeriesToFieldsAlgorithm
from .simulate import SimulateAlgorithm


class ShippedModel(QgsProcessingModelAlgorithm):
    """A model whose id is its file's name, so that a new title cannot break scripts."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self._results: dict[str, Any] = {}
        self.fromFile(str(path))

    def name(self) -> str:
        return self.path.stem

    def createInstance(self) -> ShippedModel:
        return ShippedModel(self.path)

    def checkParameterValues(
        self, parameters: dict, context: QgsProcessingContext
    ) -> tuple[bool, str]:
        accepted, message = super().checkParameterValues(parameters, context)
        message = without_logins(message, parameters)
        try:
            return accepted and self.prepareAlgorithm(parameters, context, None), message
        except QgsProcessingException as error:
            return False, str(error)

    def prepareAlgorithm(
        self,
        parameters: dict,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> bool:
        """A step knows only its own layers, so it could overwrite the input of another."""
        Job(self, parameters, context)
        return True

    def processAlgorithm(
        self,
        parameters: dict,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        self._results = super().processAlgorithm(parameters, context, feedback)
        return self._results

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        """QGIS's own extracting step knows nothing of our style."""
        made = [self._results.get(name) for name in ("local:Points", "extract:Significant")]
        if all(made):
            copy_style(
                *(QgsProcessingUtils.mapLayerFromString(layer_id, context) for layer_id in made)
            )
        return {}


class LimaProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "lima"

    def name(self) -> str:
        return "LIMA"

    def longName(self) -> str:
        return tr("LIMA: local indicators of mark association")

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return resources.icon()

    def svgIconPath(self) -> str:
        return str(resources.ICON)

    def loadAlgorithms(self) -> None:
        wgs84()  # so that it belongs to the main thread, even if a model is the first to need it
        for algorithm in (
            LocalAlgorithm,
            EventsAlgorithm,
            GlobalAlgorithm,
            ChangesAlgorithm,
            CheckNetworkAlgorithm,
            SeriesToFieldsAlgorithm,
            SimulateAlgorithm,
        ):
            self.addAlgorithm(algorithm())
        for path in sorted((resources.FOLDER / "models").glob("*.model3")):
            self.addAlgorithm(ShippedModel(path))

"""What every LIMA algorithm shares: checked inputs, plain errors, and all-or-nothing outputs."""

from __future__ import annotations

import traceback
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ..lima_algorithms import LimaError
from ..lima_algorithms.support import tr
from ..lima_qgis.common import resources
from ..lima_qgis.common.log import Cancelled, Log
from ..lima_qgis.common.manual import manual_url
from ..lima_qgis.writing.placing import NotWritten
from .given_values import check_numbers, unreadable_inputs, with_text_layers, without_logins
from .job import Job, Results
from .reading_settings import dialog_names
from .topics import by_topic


class LimaAlgorithm(QgsProcessingAlgorithm):
    manual_page = "reference"
    copies_fields = False  # whether OUTPUT starts with the fields of INPUT

    def execute(self, job: Job) -> Results:
        """Do the work, write through `job.outputs`, and return the numeric outputs."""
        raise NotImplementedError

    def createInstance(self) -> LimaAlgorithm:
        return type(self)()

    def icon(self) -> QIcon:
        return resources.icon()

    def svgIconPath(self) -> str:
        return str(resources.ICON)

    def add(self, *parameters: QgsProcessingParameterDefinition) -> None:
        for parameter in by_topic(parameters):
            self.addParameter(parameter)

    def checkParameterValues(
        self, parameters: dict, context: QgsProcessingContext
    ) -> tuple[bool, str]:
        try:
            check_numbers(self, parameters, context)
        except QgsProcessingException as error:
            return False, str(error)
        if super().checkParameterValues(parameters, context)[0]:
            return True, ""
        parameters = with_text_layers(self, parameters, context)[0]
        accepted, message = super().checkParameterValues(parameters, context)
        causes = unreadable_inputs(self, parameters, context)
        return accepted, " ".join(causes) or without_logins(message, parameters)

    def helpUrl(self) -> str:
        return manual_url(self.manual_page)

    def prepareAlgorithm(
        self, parameters: dict, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Layers may be touched only here, on the thread that owns them."""
        self._job: Job | None = None
        self._refusal = ""
        try:
            job = Job(self, parameters, context)
            if self.copies_fields and "INPUT" in job.sources:
                fields = job.sources["INPUT"].features.fields()
                job.outputs.check_room_for_results("OUTPUT", fields.count())
            self._job = job
        except QgsProcessingException as error:
            # Raised from here, the message would reach the log but not a calling script.
            self._refusal = str(error)
        return True

    def processAlgorithm(
        self, parameters: dict, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        job = self._job
        if job is None:
            raise QgsProcessingException(self._refusal)
        job.move_to(context, Log(feedback or QgsProcessingFeedback(), dialog_names(self)))
        try:
            for note in job.notes:
                job.log.info(note)
            job.sources = {name: source.examined(job.log) for name, source in job.sources.items()}
            numbers = self.execute(job)
            job.log.progress(1)  # the last chance to cancel
            job.outputs.commit()
            return {**job.outputs.results, **numbers}
        except Exception as error:
            job.outputs.discard()
            self._job = None
            traceback.clear_frames(error.__traceback__)  # QGIS keeps it, with all the run's arrays
            if isinstance(error, Cancelled):
                message = tr("Cancelled. Nothing was written.")
            elif isinstance(error, NotWritten):
                message = tr("{error} Nothing was written.", error=error)
            elif isinstance(error, LimaError):
                message = job.log.reworded(error.args[0])
            elif isinstance(error, MemoryError):
                message = tr("Out of memory. Lower the permutations or the largest distance.")
            else:
                raise
            raise QgsProcessingException(message) from None
        finally:
            job.sources.clear()  # or the input files stay open until Python collects this object

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        job, self._job = self._job, None
        if job is not None:
            job.move_to(context, Log(feedback or QgsProcessingFeedback(), dialog_names(self)))
            job.outputs.present()
        return {}

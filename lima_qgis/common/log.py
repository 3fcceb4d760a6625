"""A run's messages and progress, in the words and units of the dialog."""

from __future__ import annotations

from qgis.core import QgsProcessingFeedback

from ...lima_algorithms.support import Message, Progress, Weight
from .dialog import Dialog


class Cancelled(Exception):
    """Raised from a progress report, to unwind whatever is running."""


class Log:
    def __init__(self, feedback: QgsProcessingFeedback, dialog: Dialog | None = None) -> None:
        self.feedback, self.dialog = feedback, dialog or Dialog()
        self.messages: list[Message] = []
        self.progress = Progress(self._report)
        self._percent = -1.0

    def say(self, *messages: Message) -> None:
        """Each once, however many results repeat it. Hints reach the log with the finding."""
        for message in messages:
            if message in self.messages:
                continue
            self.messages.append(message)
            if message.weight >= Weight.WARNING:
                self.feedback.pushWarning(self.reworded(message.text))
            elif message.weight == Weight.NOTE:
                self.info(self.reworded(message.text))

    def info(self, text: str) -> None:
        self.feedback.pushInfo(text)

    def step(self, text: str) -> None:
        self.check_cancelled()
        self.feedback.setProgressText(text)

    def check_cancelled(self) -> None:
        if self.feedback.isCanceled():
            raise Cancelled

    def reworded(self, text: str) -> str:
        """`text` with the dialog's labels for its settings, and a unit for its distances."""
        return self.dialog.reword(text)

    def _report(self, fraction: float) -> None:
        percent = round(100 * fraction, 1)
        if percent > self._percent:
            self._percent = percent
            self.feedback.setProgress(percent)
        self.check_cancelled()

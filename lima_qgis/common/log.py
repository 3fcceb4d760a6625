"""A run's messages and progress, in the words and units of the dialog."""

from __future__ import annotations

import re

from qgis.core import QgsProcessingFeedback

from ...lima_algorithms.support import Message, Progress, Text, Vocabulary, Weight, tr, with_unit
from .dialog import Dialog, Mention


class Cancelled(Exception):
    """Raised from a progress report, to unwind whatever is running."""


class Log(Vocabulary):
    def __init__(self, feedback: QgsProcessingFeedback, dialog: Dialog | None = None) -> None:
        self.feedback, self.dialog = feedback, dialog or Dialog()
        self.names: dict[str, str] = {}  # better words than the dialog's, for this run
        self.mentions: dict[str, Mention] = {}  # by the words that messages have used for them
        self.unit = tr("layer units")
        self.messages: list[Message] = []
        self.warnings: list[str] = []
        self.cautions: list[str] = []
        self.hints: list[str] = []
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

    def warn(self, text: str) -> None:
        self.warnings.append(text)
        self.feedback.pushWarning(text)

    def caution(self, text: str) -> None:
        """A warning that can change the conclusion, so that the finding repeats it."""
        self.cautions.append(text)
        self.feedback.pushWarning(text)

    def hint(self, text: str) -> None:
        """What the analyst might try next. It reaches the log with the finding."""
        self.hints.append(text)

    def step(self, text: str) -> None:
        self.check_cancelled()
        self.feedback.setProgressText(text)

    def check_cancelled(self) -> None:
        if self.feedback.isCanceled():
            raise Cancelled

    def setting(self, word: str) -> str:
        mention = self.dialog.mention(word)
        if mention is None:
            return self.names.get(word, word)
        said = self.names.get(word, mention.said)
        self.mentions[said] = mention
        return said

    def distance(self, value: float) -> str:
        return with_unit(value, self.unit)

    def row(self, index: int) -> str:
        return tr("row {number}", number=index + 1)  # as `lima_id` counts

    def reworded(self, text: str) -> str:
        """`text` with the dialog's labels for its settings, and a unit for its distances."""

        def replacement(match: re.Match) -> str:
            word = match[1]
            if word.startswith("row "):
                return self.row(int(word[4:]))
            return f"{word} {self.unit}" if word[0].isdigit() else self.setting(word)

        if isinstance(text, Text):
            return self.reword(text)
        return re.sub(r"`(row \d+|(?:lima:\w+ )?\w+=[^`]+|[\w.,+:-]+)`", replacement, text)

    def _report(self, fraction: float) -> None:
        percent = round(100 * fraction, 1)
        if percent > self._percent:
            self._percent = percent
            self.feedback.setProgress(percent)
        self.check_cancelled()

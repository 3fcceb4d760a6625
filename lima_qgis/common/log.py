"""A run's messages and progress, in the words and units of the dialog."""

from __future__ import annotations

import re

from qgis.core import QgsProcessingFeedback

from ...lima_algorithms.support import Message, Progress, Weight, tr
from .dialog import Dialog, Mention


class Cancelled(Exception):
    """Raised from a progress report, to unwind whatever is running."""


class Log:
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
        """Each once, however many results repeat it."""
        ways = {Weight.NOTE: self.info, Weight.HINT: self.hint, Weight.WARNING: self.warn}
        for message in messages:
            if message not in self.messages:
                self.messages.append(message)
                ways.get(message.weight, self.caution)(self.reworded(message.text))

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

    def reworded(self, core_message: str) -> str:
        """Replace the core's `settings` by the dialog's, and give its `distances` a unit."""

        def replacement(match: re.Match) -> str:
            word = match[1]
            if word.startswith("row "):
                return tr("row {number}", number=int(word[4:]) + 1)  # as `lima_id` counts
            if word[0].isdigit():
                return f"{word} {self.unit}"
            mention = self.dialog.mention(word)
            if mention is None:
                return self.names.get(word, word)
            said = self.names.get(word, mention.said)
            self.mentions[said] = mention
            return said

        return re.sub(r"`(row \d+|(?:lima:\w+ )?\w+=[^`]+|[\w.,+:-]+)`", replacement, core_message)

    def _report(self, fraction: float) -> None:
        percent = round(100 * fraction, 1)
        if percent > self._percent:
            self._percent = percent
            self.feedback.setProgress(percent)
        self.check_cancelled()

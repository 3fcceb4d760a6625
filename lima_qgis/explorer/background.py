"""Runs the dock's slow steps one at a time in the background, so that QGIS never waits.

It has a thread of its own. QGIS 3.22's task manager can lose a task that is queued just as another
ends, while the map is being drawn.
"""

from __future__ import annotations

import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Callable

from qgis.core import QgsApplication, QgsProcessingFeedback
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from ..common.log import Log

Work = Callable[[Log], Any]
Done = Callable[[Any], None]


@dataclass
class _Step:
    name: str
    work: Work
    done: Done | None  # None once its outcome is no longer wanted
    feedback: QgsProcessingFeedback = field(default_factory=lambda: QgsProcessingFeedback(False))
    outcome: Any = None


class Worker(QObject):
    busy_changed = pyqtSignal(bool)
    progressed = pyqtSignal(float)
    failed = pyqtSignal(object)
    _ended = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="lima-explorer")
        self._waiting: dict[str, _Step] = {}
        self._running: _Step | None = None
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        QgsApplication.instance().aboutToQuit.connect(self.cancel)

    @property
    def is_busy(self) -> bool:
        return self._running is not None

    def submit(self, name: str, work: Work, done: Done) -> None:
        """Supersedes earlier work of that name, but lets it finish: both may need what it loads."""
        self.forget(name)
        self._waiting[name] = _Step(name, work, done)
        if self._running is None:
            self._start_next()

    def has(self, name: str) -> bool:
        """Whether work of that name is under way, and still wanted."""
        steps = (self._running, *self._waiting.values())
        return any(step and step.name == name and step.done for step in steps)

    def forget(self, name: str) -> None:
        self._waiting.pop(name, None)
        if self._running is not None and self._running.name == name:
            self._running.done = None

    def cancel(self) -> None:
        self._waiting.clear()
        if self._running is not None:
            self._running.done = None
            self._running.feedback.cancel()

    def release(self) -> None:
        self.cancel()
        self._thread.shutdown()

    def _start_next(self) -> None:
        self._running = self._waiting.pop(next(iter(self._waiting))) if self._waiting else None
        if self._running is not None:
            self._running.feedback.progressChanged.connect(self.progressed)
            self._thread.submit(self._run, self._running)
        self.busy_changed.emit(self.is_busy)

    def _run(self, step: _Step) -> None:
        try:
            step.outcome = step.work(Log(step.feedback))
        except Exception as error:  # it is handled on the main thread
            traceback.clear_frames(error.__traceback__)
            step.outcome = error
        self._ended.emit()

    def _finish(self) -> None:
        step = self._running
        self._start_next()
        if step is not None and step.done is not None:
            (self.failed.emit if isinstance(step.outcome, Exception) else step.done)(step.outcome)

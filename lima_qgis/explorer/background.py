"""Runs the dock's slow steps one at a time in a background task, so that QGIS never waits."""

from __future__ import annotations

import traceback
from typing import Any, Callable

from qgis.core import QgsApplication, QgsProcessingFeedback, QgsTask
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from ...lima_algorithms.support import tr
from ..common.log import Cancelled, Log

Work = Callable[[Log], Any]
Done = Callable[[Any], None]

# Python must keep a task until it has ended, even if the dock has gone.
_alive: list[_Task] = []


class _Task(QgsTask):
    def __init__(self, work: Work, ended: Callable[[_Task], None]) -> None:
        quiet = getattr(QgsTask.Flag, "Silent", QgsTask.Flag.CanCancel)  # since QGIS 3.26
        super().__init__(tr("LIMA explorer"), QgsTask.Flag.CanCancel | quiet)
        self.work: Work | None = work
        self.ended: Callable[[_Task], None] | None = ended
        self.outcome: Any = Cancelled()
        self.feedback = QgsProcessingFeedback(False)
        self.feedback.progressChanged.connect(self.setProgress, Qt.ConnectionType.DirectConnection)

    def run(self) -> bool:
        try:
            self.outcome = self.work and self.work(Log(self.feedback))
        except Exception as error:  # it is raised again on the main thread
            traceback.clear_frames(error.__traceback__)
            self.outcome = error
        return True

    def cancel(self) -> None:
        self.feedback.cancel()
        super().cancel()

    def finished(self, _: bool) -> None:
        self.work = None
        if self.ended is not None:
            self.ended(self)


class Worker(QObject):
    busy_changed = pyqtSignal(bool)
    progressed = pyqtSignal(float)
    failed = pyqtSignal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: dict[str, tuple[Work, Done]] = {}
        self._running: tuple[_Task, str, Done | None] | None = None

    @property
    def is_busy(self) -> bool:
        return self._running is not None

    def submit(self, name: str, work: Work, done: Done) -> None:
        """Supersedes earlier work of that name, but lets it finish: both may need what it loads."""
        self.forget(name)
        self._waiting[name] = work, done
        if self._running is None:
            self._start_next()

    def forget(self, name: str) -> None:
        self._waiting.pop(name, None)
        if self._running is not None and self._running[1] == name:
            self._running = self._running[0], name, None

    def cancel(self) -> None:
        self._waiting.clear()
        if self._running is not None:
            task, self._running = self._running[0], None
            task.ended = None
            task.cancel()
            self.busy_changed.emit(False)

    def _start_next(self) -> None:
        if self._waiting:
            name = next(iter(self._waiting))
            work, done = self._waiting.pop(name)
            task = _Task(work, self._ended)
            self._running = task, name, done
            _alive[:] = [*(one for one in _alive if not sip.isdeleted(one)), task]
            task.progressChanged.connect(self.progressed)
            QgsApplication.taskManager().addTask(task)
        self.busy_changed.emit(self.is_busy)

    def _ended(self, task: _Task) -> None:
        done = self._running[2] if self._running else None
        outcome, task.outcome, task.ended, self._running = task.outcome, None, None, None
        self._start_next()
        if done is not None:
            (self.failed.emit if isinstance(outcome, Exception) else done)(outcome)

"""Loads SciPy and matplotlib on the main thread, just before a background run could.

Both hold pybind11 modules, and pybind11 remembers the state of the thread that first loaded one.
A task's state is gone when the task ends, but its thread is used again. On Python 3.13, loading a
second such module there then aborts QGIS.
"""

from __future__ import annotations

import contextlib

from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask

from ...lima_algorithms import LimaError
from ...lima_algorithms.support import require


def load_before(task_id: int) -> None:
    """For any of Processing's tasks, since a user's model may hold one of our algorithms."""
    if isinstance(QgsApplication.taskManager().task(task_id), QgsProcessingAlgRunnerTask):
        for module in ("scipy.spatial", "matplotlib"):
            with contextlib.suppress(LimaError):  # a run that needs it will say so
                require(module, "LIMA")

"""Loads SciPy and matplotlib on the main thread, just before a background run could.

QGIS 3.44 on Python 3.13 can abort when a task loads matplotlib after an earlier task loaded SciPy.
The likely cause is that pybind11, which both use, keeps the state of the thread that loaded it.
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

"""Run, explore, wait, run again, in a process of its own. Prints each run's outcome as JSON.

Usage: second_run.py PLUGIN_FOLDER POINTS STREETS
"""

import importlib.util
import json
import os
import sys
import time
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsTask,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop

SECONDS_UNTIL_A_THREAD_EXPIRES = 36
folder, points, streets = sys.argv[1:]
application = QgsApplication([], False)
application.initQgis()
spec = importlib.util.spec_from_file_location("lima", Path(folder, "__init__.py"))
sys.modules["lima"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["lima"])
plugin = sys.modules["lima"].classFactory(None)
plugin.initProcessing()
algorithm = application.processingRegistry().algorithmById("lima:global")
common = {"INPUT": QgsVectorLayer(points), "MARKS": ["size"], "OUTPUT": "memory:"}


def finish(task, signal):
    loop = QEventLoop()
    signal.connect(loop.quit)
    application.taskManager().addTask(task)
    loop.exec()


def in_background(parameters):
    context, feedback, found = QgsProcessingContext(), QgsProcessingFeedback(), {}
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda _, results: found.update(results))
    finish(task, task.executed)
    return found.get("USED_BANDWIDTH", feedback.textLog()[-300:])


def on_main_thread(parameters):
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    return algorithm.run(parameters, context, feedback)[0].get("USED_BANDWIDTH")


plain = [run(common) for run in (in_background, on_main_thread)]
# Any other algorithm may be the first to meet a CRS, in the background: here, that of the streets.
other = QgsTask.fromFunction("", lambda _: QgsCoordinateReferenceSystem("EPSG:2056").toWkt())
finish(other, other.taskCompleted)
along = {**common, "NETWORK": QgsVectorLayer(streets)}
along_streets = [on_main_thread(along)]
time.sleep(SECONDS_UNTIL_A_THREAD_EXPIRES)
plain.append(in_background(common))
along_streets.append(in_background(along))
print(json.dumps([plain, along_streets]), flush=True)
os._exit(0)

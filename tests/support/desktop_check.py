"""Run inside the real QGIS desktop by test_installed.py; writes what it saw as JSON."""

import json
import os
import sys
import traceback

from qgis import utils
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QAction, QDockWidget, QMenu, QTextEdit


def pause(milliseconds=200):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def additions():
    window = utils.iface.mainWindow()
    return {
        "provider": QgsApplication.processingRegistry().providerById("lima") is not None,
        "menu": any(menu.title() == "LIMA" for menu in window.findChildren(QMenu)),
        "button": any(
            "LIMA" in action.toolTip() for action in utils.iface.pluginToolBar().actions()
        ),
        "dock": window.findChild(QDockWidget, "LimaExplorer") is not None,
        "canvas items": len(utils.iface.mapCanvas().scene().items()),
    }


def trigger(text):
    (action,) = (
        a for a in utils.iface.mainWindow().findChildren(QAction) if a.text().startswith(text)
    )
    action.trigger()
    pause()


def log_of(dialog):
    return " ".join(box.toPlainText() for box in dialog.findChildren(QTextEdit))


def run_batch():
    """Two rows through QGIS's batch dialog; returns the kind of style that each output has."""
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("lima:local")
    dialog = BatchAlgorithmDialog(algorithm, parent=utils.iface.mainWindow())
    panel, (points,) = (
        dialog.mainWidget(),
        QgsProject.instance().mapLayersByName("simulated_curves"),
    )
    panel.addRow()
    paths = [os.path.abspath(f"{field}.gpkg") for field in ("h00", "h12")]
    for row, (field, path) in enumerate(zip(("h00", "h12"), paths)):
        for name, value in (("INPUT", points.id()), ("MARKS", [field]), ("OUTPUT", path)):
            column = panel.parameter_to_column[name]
            if name == "OUTPUT":
                panel.tblParameters.cellWidget(row + 1, column).setValue(value)
            else:
                panel.wrappers[row][column].setParameterValue(value, QgsProcessingContext())
    dialog.show()
    dialog.runAlgorithm()
    for _ in range(300):  # later versions run a batch in the background
        if "Batch execution completed" in log_of(dialog):
            break
        pause()
    dialog.close()
    outputs = [QgsVectorLayer(path) for path in paths]
    return [layer.renderer().type() for layer in outputs]


def run_and_close(dialog):
    """Returns the libraries that were loaded before the task could load them."""
    done = []
    dialog.algorithmFinished.connect(lambda *_: done.append(True))
    dialog.runButton().click()
    loaded = [name for name in ("scipy.spatial", "matplotlib") if name in sys.modules]
    for _ in range(300):
        if done:
            break
        pause()
    dialog.close()
    pause()
    return loaded


def from_suggestion_to_remedy(desktop):
    """The menu's suggestion for the forest, then the hint's button for groups, after reopening."""
    project, seen = QgsProject.instance(), {}
    trigger("Simulated forest")
    desktop.dialogs[-1].close()
    desktop.menu.aboutToShow.emit()
    seen["menu"] = [action.text() for action in desktop.menu.actions()]
    trigger("Values of ")
    saved = {"OUTPUT": os.path.abspath("forest.gpkg")}
    desktop.dialogs[-1].setParameters({"MARKS": ["height"], "PERMUTATIONS": 199, **saved})
    seen["loaded"] = run_and_close(desktop.dialogs[-1])
    project.write("forest.qgz")
    project.clear()
    project.read("forest.qgz")
    pause()
    (button,) = (one for one in desktop.dock.hint_remedies.buttons if "groups" in one.text())
    button.click()
    pause()
    dialog = desktop.dialogs[-1]
    given = dialog.createProcessingParameters()
    seen["given"] = [given["MARKS"], given["PERMUTATIONS"], given["MAX_DISTANCE"]]
    groups = dialog.mainWidget().wrappers["GROUP"].wrappedWidget()
    seen["in view"] = not groups.visibleRegion().isEmpty()
    groups.setField("species")
    run_and_close(dialog)
    seen["sentence"] = desktop.dock.sentence.text()
    project.clear()
    return seen


def check(seen):
    desktop = utils.plugins["lima"].desktop
    trigger("Longleaf pines")
    seen["longleaf"] = (
        QgsProject.instance().crs().authid(),
        [one.text() for one in utils.iface.messageBar().items() if "font" not in one.text()],
    )
    desktop.dialogs[-1].close()
    QgsProject.instance().clear()
    seen["again"] = from_suggestion_to_remedy(desktop)
    trigger("Simulated daily curves")
    dialog = desktop.dialogs[-1]
    seen["marks"] = dialog.createProcessingParameters()["MARKS"]
    dialog.runButton().click()
    for _ in range(300):
        if QgsProject.instance().relationManager().relations():
            break
        pause()
    seen["layers"] = sorted(layer.name() for layer in QgsProject.instance().mapLayers().values())
    seen["relations"] = len(QgsProject.instance().relationManager().relations())
    pause()
    seen["message"] = utils.iface.messageBar().currentItem().text()
    seen["opened on"] = desktop.dock.sentence.text()
    dialog.close()
    pause()
    seen["batch"] = run_batch()
    items = additions()["canvas items"]
    trigger("Explore results")
    desktop.dock.next_button.click()
    while desktop.dock.worker.is_busy:
        pause()
    seen["sentence"], seen["loaded"] = desktop.dock.sentence.text(), additions()
    utils.unloadPlugin("lima")
    pause()
    seen["unloaded"], seen["items before"] = additions(), items
    seen["tool"] = type(utils.iface.mapCanvas().mapTool()).__name__


def main():
    seen = {"errors": []}
    utils.showException = lambda _kind, error, *_, **__: seen["errors"].append(repr(error))
    try:
        check(seen)
    except Exception:
        seen["errors"].append(traceback.format_exc())
    with open(os.environ["LIMA_SEEN"], "w") as file:
        json.dump(seen, file)
    os._exit(0)


QTimer.singleShot(0, main)

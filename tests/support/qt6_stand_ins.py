"""A `qgis` package over real PyQt6, because QGIS 4 itself cannot be installed for the tests.

Qt's classes are real. Of QGIS's, the few that our widgets rest on are small imitations, and the
others accept anything. So this shows that our use of Qt holds on Qt 6, and nothing about QGIS 4.
"""

import importlib
import sys
from types import ModuleType, SimpleNamespace
from unittest.mock import MagicMock

from PyQt6.QtCore import QObject, Qt, pyqtSignal
from PyQt6.QtWidgets import (
    QApplication,
    QDockWidget,
    QGraphicsScene,
    QGraphicsView,
    QGroupBox,
    QMainWindow,
)


class Lenient:
    """Any method that is not imitated does nothing."""

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return self.__dict__.setdefault(name, MagicMock(name=name))


class QgsDockWidget(QDockWidget):
    opened, closed = pyqtSignal(), pyqtSignal()

    def setUserVisible(self, is_visible):
        self.setVisible(is_visible)

    def showEvent(self, event):
        self.opened.emit()

    def closeEvent(self, event):
        self.closed.emit()


class QgsMapCanvas(Lenient, QGraphicsView):
    currentLayerChanged = pyqtSignal(object)

    def __init__(self):
        super().__init__()
        self.setScene(QGraphicsScene(self))


class QgsMapTool(Lenient, QObject):
    pass


class QgsProcessingFeedback(Lenient, QObject):
    progressChanged = pyqtSignal(float)

    def __init__(self, _logs=True):
        super().__init__()

    def isCanceled(self):
        return False


class Feature(dict, Lenient):
    def id(self):
        return self["lima_id"]

    def fields(self):
        return fields_named(list(self))


def fields_named(names):
    return SimpleNamespace(
        names=lambda: names, lookupField=lambda name: names.index(name) if name in names else -1
    )


class QgsVectorLayer(Lenient, QObject):
    selectionChanged = pyqtSignal()

    def __init__(self, name, features, record):
        super().__init__()
        self.id = self.name = lambda: name
        self.features, self.selected = features, []
        self.getFeatures = lambda _request: features
        self.featureCount = lambda: len(features)
        self.fields = features[0].fields
        self.customProperty = lambda *_: record
        self.subsetString = lambda: ""
        self.displayExpression = lambda: "lima_id"

    def getFeature(self, number):
        return self.features[number - 1]

    def selectedFeatureIds(self):
        return self.selected

    def selectByIds(self, ids):
        self.selected = ids
        self.selectionChanged.emit()

    def removeSelection(self):
        self.selectByIds([])


class Project(Lenient, QObject):
    layersAdded, layersWillBeRemoved = pyqtSignal(list), pyqtSignal(list)

    def __init__(self):
        super().__init__()
        self.layers = {}

    def mapLayers(self):
        return self.layers

    def addMapLayer(self, layer):
        self.layers[layer.id()] = layer
        self.layersAdded.emit([layer])
        return layer


class Interface(Lenient):
    def __init__(self):
        window, canvas = QMainWindow(), QgsMapCanvas()
        window.setCentralWidget(canvas)
        window.resize(1366, 768)
        window.show()
        menu = window.menuBar().addMenu("Plugins")
        self.mainWindow, self.mapCanvas = lambda: window, lambda: canvas
        self.pluginMenu, self.activeLayer = lambda: menu, lambda: None

    def addTabifiedDockWidget(self, area, dock, *_):
        assert isinstance(area, Qt.DockWidgetArea)
        self.mainWindow().addDockWidget(area, dock)


def _module(name, **members):
    module = sys.modules[name] = ModuleType(name)
    module.__path__ = []
    vars(module).update(members)

    def anything(wanted):
        if wanted.startswith("_"):
            raise AttributeError(wanted)
        is_error = wanted.endswith("Exception")
        made = type(wanted, (Exception,), {}) if is_error else MagicMock(name=wanted)
        return vars(module).setdefault(wanted, made)

    module.__getattr__ = anything


def install():
    parts = ("sip", "QtCore", "QtGui", "QtWidgets", "QtXml")
    real = {name: importlib.import_module(f"PyQt6.{name}") for name in parts}
    sys.modules.update({f"qgis.PyQt.{name}": module for name, module in real.items()})
    _module("qgis")
    _module("qgis.PyQt", **real)
    _module(
        "qgis.core",
        Qgis=MagicMock(QGIS_VERSION_INT=40000),
        QgsApplication=MagicMock(instance=QApplication.instance),
        QgsProcessingFeedback=QgsProcessingFeedback,
        QgsProcessingLayerPostProcessorInterface=object,
        QgsVectorLayer=QgsVectorLayer,
        QgsVectorLayerFeatureSource=lambda layer: layer,
    )
    _module(
        "qgis.gui",
        QgsCollapsibleGroupBoxBasic=type("Box", (Lenient, QGroupBox), {}),
        QgsDockWidget=QgsDockWidget,
        QgsMapTool=QgsMapTool,
    )
    _module("osgeo")
    _module("processing")

"""The desktop on QGIS 4.2's dialogs, by a stand-in, and the algorithms when the desktop fails."""

import importlib
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import layers
import processing
import pytest
import qgis.gui
from qgis.core import QgsApplication
from qgis.gui import QgsMessageBar
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QDialog, QDockWidget, QLineEdit, QMainWindow, QVBoxLayout, QWidget

import lima

DESKTOP = "lima.lima_qgis.desktop"


class AlgorithmWidget(QWidget):
    """As in QGIS 4.2: no window, but the content of one, which `showWidget` raises."""

    def __init__(self, frame, wrappers_are_listed):
        super().__init__()
        if isinstance(frame, QDockWidget):
            frame.setWidget(self)
        else:
            QVBoxLayout(frame).addWidget(self)
        self.bar, self.field, self.is_raised = QgsMessageBar(self), QLineEdit(self), False
        wrapper = SimpleNamespace(
            wrappedWidget=lambda: self.field,
            wrappedLabel=lambda: None,
            parameterDefinition=lambda: SimpleNamespace(name=lambda: "POPULATION"),
        )
        self.wrappers = (lambda: [wrapper]) if wrappers_are_listed else {"POPULATION": wrapper}

    def showWidget(self):
        self.is_raised = True

    def messageBar(self):
        return self.bar

    def mainWidget(self):
        return self


@pytest.fixture
def plugin(provider, monkeypatch):
    """Not yet started, with no provider registered and its desktop not yet imported."""
    package = importlib.import_module(DESKTOP)
    for name in ("menu", "dialogs"):
        monkeypatch.setattr(package, name, importlib.import_module(f"{DESKTOP}.{name}"))
        monkeypatch.delitem(sys.modules, f"{DESKTOP}.{name}")
    window, iface = QMainWindow(), MagicMock()
    window.resize(500, 400)
    iface.mainWindow.return_value = window
    provider.unload()
    plugin = lima.classFactory(iface)
    yield plugin
    plugin.unload()
    sip.delete(window)
    provider.initProcessing()


@pytest.mark.parametrize("wrappers_are_listed", [False, True])
@pytest.mark.parametrize("frame_type", [QDialog, QDockWidget])
def test_dialogs_open_and_close_on_qgis_4_2(plugin, monkeypatch, frame_type, wrappers_are_listed):
    monkeypatch.delattr(qgis.gui, "QgsProcessingAlgorithmDialogBase", raising=False)
    window = plugin.iface.mainWindow()
    window.show()
    frame = frame_type(window)
    widget = AlgorithmWidget(frame, wrappers_are_listed)
    monkeypatch.setattr(processing, "createAlgorithmDialog", lambda *_: widget)
    plugin.initGui()
    plugin.desktop.menu.aboutToShow.emit()
    (counts,) = (a for a in plugin.desktop.menu.actions() if a.text().startswith("Counts ("))
    counts.trigger()
    assert widget.isVisible()
    assert widget.is_raised
    assert "population" in widget.bar.currentItem().text()
    assert "bold" in widget.field.styleSheet()
    assert (frame.width() > 600) == (frame_type is QDialog)
    plugin.unload()
    assert not frame.isVisible()
    assert (window.isVisible(), window.width()) == (True, 500)


@pytest.mark.parametrize("fault", ["import", "window"])
def test_a_fault_of_the_desktop_leaves_the_algorithms(plugin, monkeypatch, fault):
    if fault == "import":
        monkeypatch.delattr(qgis.gui, "QgsMessageBarItem")
    else:
        plugin.iface.pluginMenu.side_effect = AttributeError
    plugin.initGui()
    assert "Processing Toolbox" in plugin.iface.messageBar().pushWarning.call_args[0][1]
    assert layers.local(layers.trees()).column("lima_p") == layers.expected().p.tolist()


def test_a_fault_in_removing_the_desktop_still_removes_the_provider(plugin):
    plugin.initGui()
    plugin.iface.removeToolBarIcon.side_effect = AttributeError
    plugin.unload()
    assert QgsApplication.processingRegistry().providerById("lima") is None

"""The menu, toolbar button and dock that the plugin adds to the QGIS window."""

from __future__ import annotations

import functools
import html
from typing import Any, Callable

from qgis.core import Qgis, QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QApplication, QMenu

from ...lima_algorithms.support import tr
from ..common import resources
from ..common.manual import manual_url
from ..explorer.dock import ExplorerDock
from ..running.record import read_record
from ..writing.loading import listeners, recorded_layers, relate_outputs
from ..writing.persistence import PermanenceKeeper
from .samples import Sample, load_sample, samples

DOCK_WIDTH = 420
SECONDS_SHOWN = 30


class Desktop:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.dock: ExplorerDock | None = None
        self.dialogs: list[Any] = []

        self.menu = QMenu("LIMA", iface.mainWindow())
        self.menu.setIcon(resources.icon())
        _add(self.menu, tr("Local mark association…"), lambda: self.open_dialog({}))
        _add(self.menu, tr("Global mark correlation…"), lambda: self.open_dialog({}, "global"))
        _add(self.menu, tr("Check a street network…"), lambda: self.open_dialog({}, "checknetwork"))
        self.explore_action = _add(self.menu, tr("Explore results"), self.explore)
        self.explore_action.setIcon(resources.icon())
        self.explore_action.setToolTip(tr("LIMA: explore a result"))
        self.sample_menu = self.menu.addMenu(tr("Try with sample data"))
        for sample in samples():
            _add(self.sample_menu, sample.title, functools.partial(self.try_sample, sample))
        _add(self.menu, tr("Help"), lambda: QDesktopServices.openUrl(QUrl(manual_url("tutorial"))))
        iface.pluginMenu().addMenu(self.menu)
        iface.addToolBarIcon(self.explore_action)

        # Saved outputs that are opened later should be related too, once they have fully loaded.
        self._relate_soon = QTimer(self.menu)
        self._relate_soon.setSingleShot(True)
        self._relate_soon.timeout.connect(self._adopt_outputs)
        self._keeper = PermanenceKeeper(self.menu)
        self._message: Any = None
        listeners.append(self.announce)
        QgsProject.instance().layersAdded.connect(self._layers_added)

    def remove(self) -> None:
        listeners.remove(self.announce)
        self._withdraw_message()
        QgsProject.instance().layersAdded.disconnect(self._layers_added)
        for dialog in self.dialogs:
            if not sip.isdeleted(dialog):
                dialog.close()
        if self.dock is not None:
            self.dock.release()
            self.iface.removeDockWidget(self.dock)
            sip.delete(self.dock)
        self.iface.removeToolBarIcon(self.explore_action)
        self.iface.pluginMenu().removeAction(self.menu.menuAction())
        sip.delete(self.menu)

    def explore(self) -> ExplorerDock:
        if self.dock is None:
            self.dock = ExplorerDock(self.iface.mapCanvas(), self.iface.mainWindow())
            self.dock.layout_made.connect(lambda layout: self.iface.openLayoutDesigner(layout))
            # As a tab, because a plot squeezed under the toolbox is too small to read.
            self.iface.addTabifiedDockWidget(
                Qt.DockWidgetArea.RightDockWidgetArea, self.dock, [], True
            )
            self.iface.mainWindow().resizeDocks(
                [self.dock], [DOCK_WIDTH], Qt.Orientation.Horizontal
            )
        self.dock.setUserVisible(True)
        self.dock.start_picking()
        return self.dock

    def announce(self, layer: QgsVectorLayer, sentence: str) -> None:
        """A run's finding, which the log would bury under QGIS's list of outputs."""
        layer_id = None if read_record(layer) is None else layer.id()
        # Once the run's other layers have arrived too, and QGIS has said "Task complete".
        QTimer.singleShot(0, functools.partial(self._show_run, layer_id, sentence))

    def _show_run(self, layer_id: str | None, sentence: str) -> None:
        if sip.isdeleted(self.menu):
            return
        self._withdraw_message()
        self._message = self.iface.messageBar().createMessage("LIMA", html.escape(sentence))
        self.iface.messageBar().pushWidget(self._message, Qgis.MessageLevel.Info, SECONDS_SHOWN)
        if layer_id is not None:
            dock = self.explore()
            dock.watcher.refresh()
            dock.choose(dock.watcher.outputs.get(layer_id))
            dock.start_picking()

    def _withdraw_message(self) -> None:
        if self._message is not None and not sip.isdeleted(self._message):
            self.iface.messageBar().popWidget(self._message)
        self._message = None

    def _adopt_outputs(self) -> None:
        relate_outputs(QgsProject.instance())
        for layer, _ in recorded_layers(QgsProject.instance()):
            self._keeper.watch(layer)

    def try_sample(self, sample: Sample) -> None:
        parameters = load_sample(sample, QgsProject.instance())
        QApplication.processEvents()  # let QGIS zoom to a project's first layer before we do
        canvas, points = self.iface.mapCanvas(), parameters["INPUT"]
        extent = canvas.mapSettings().layerExtentToOutputExtent(points, points.extent())
        canvas.setExtent(extent.scaled(1.1))
        canvas.refresh()
        self.open_dialog(parameters)

    def open_dialog(self, parameters: dict[str, Any], algorithm: str = "local") -> None:
        import processing  # QGIS's own, which loads after some plugins

        self.dialogs = [dialog for dialog in self.dialogs if not sip.isdeleted(dialog)]
        self.dialogs.append(processing.createAlgorithmDialog(f"lima:{algorithm}", parameters))
        self.dialogs[-1].show()

    def _layers_added(self, _: Any) -> None:
        self._relate_soon.start(0)


def _add(menu: QMenu, text: str, action: Callable[[], object]) -> Any:
    entry = menu.addAction(text)
    entry.triggered.connect(lambda _: action())
    return entry

"""The menu, toolbar button and dock that the plugin adds to the QGIS window."""

from __future__ import annotations

import functools
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QApplication, QMenu

from ...lima_algorithms.support import tr
from ..common import resources
from ..explorer.dock import ExplorerDock
from ..writing.relations import relate_outputs
from .samples import Sample, load_sample, samples

DOCK_WIDTH = 420


class Desktop:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.dock: ExplorerDock | None = None
        self.dialogs: list[Any] = []

        self.menu = QMenu("LIMA", iface.mainWindow())
        self.menu.setIcon(resources.icon())
        _add(self.menu, tr("Local mark association…"), lambda: self.open_dialog({}))
        self.explore_action = _add(self.menu, tr("Explore results"), self.explore)
        self.explore_action.setIcon(resources.icon())
        self.explore_action.setToolTip(tr("LIMA: see why a point is significant"))
        self.sample_menu = self.menu.addMenu(tr("Try with sample data"))
        for sample in samples():
            _add(self.sample_menu, sample.title, functools.partial(self.try_sample, sample))
        iface.pluginMenu().addMenu(self.menu)
        iface.addToolBarIcon(self.explore_action)

        # Saved outputs that are opened later should be related too, once they have fully loaded.
        self._relate_soon = QTimer(self.menu)
        self._relate_soon.setSingleShot(True)
        self._relate_soon.timeout.connect(lambda: relate_outputs(QgsProject.instance()))
        QgsProject.instance().layersAdded.connect(self._layers_added)

    def remove(self) -> None:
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

    def explore(self) -> None:
        if self.dock is None:
            self.dock = ExplorerDock(self.iface.mapCanvas(), self.iface.mainWindow())
            # As a tab, because a plot squeezed under the toolbox is too small to read.
            self.iface.addTabifiedDockWidget(
                Qt.DockWidgetArea.RightDockWidgetArea, self.dock, [], True
            )
            self.iface.mainWindow().resizeDocks(
                [self.dock], [DOCK_WIDTH], Qt.Orientation.Horizontal
            )
        self.dock.setUserVisible(True)
        self.dock.start_picking()

    def try_sample(self, sample: Sample) -> None:
        parameters = load_sample(sample, QgsProject.instance())
        QApplication.processEvents()  # let QGIS zoom to a project's first layer before we do
        canvas, points = self.iface.mapCanvas(), parameters["INPUT"]
        extent = canvas.mapSettings().layerExtentToOutputExtent(points, points.extent())
        canvas.setExtent(extent.scaled(1.1))
        canvas.refresh()
        self.open_dialog(parameters)

    def open_dialog(self, parameters: dict[str, Any]) -> None:
        import processing  # QGIS's own, which loads after some plugins

        self.dialogs = [dialog for dialog in self.dialogs if not sip.isdeleted(dialog)]
        self.dialogs.append(processing.createAlgorithmDialog("lima:local", parameters))
        self.dialogs[-1].show()

    def _layers_added(self, _: Any) -> None:
        self._relate_soon.start(0)


def _add(menu: QMenu, text: str, action: Callable[[], None]) -> Any:
    entry = menu.addAction(text)
    entry.triggered.connect(lambda _: action())
    return entry

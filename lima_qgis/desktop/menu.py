"""The menu, toolbar button and dock that the plugin adds to the QGIS window."""

from __future__ import annotations

import functools
import html
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Callable

from qgis.core import Qgis, QgsApplication, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface, QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QApplication, QMenu, QWidget

from ...lima_algorithms.support import tr
from ..common import resources
from ..common.addresses import safe_name
from ..common.manual import manual_url
from ..explorer.dock import ExplorerDock
from ..explorer.view import View
from ..findings.finding import Remedy
from ..running.record import read_record
from ..writing.loading import GROUP_PROPERTY, listeners, recorded_layers, relate_outputs
from ..writing.persistence import PermanenceKeeper
from .again import request_again
from .comparing import what_changed
from .dialogs import Request, close_dialog, open_dialog
from .libraries import load_before
from .samples import Sample, load_sample, samples
from .starts import layer_in_mind, starts_for, suggested

if TYPE_CHECKING:
    from qgis.PyQt.QtWidgets import QAction

DOCK_WIDTH = 420
SECONDS_SHOWN = 30


class Desktop:
    def __init__(self, iface: QgisInterface) -> None:
        self.iface = iface
        self.dock: ExplorerDock | None = None
        self.dialogs: list[QWidget] = []

        self.menu = QMenu("LIMA", iface.mainWindow())
        self.menu.setIcon(resources.icon())
        self._starts: list[QAction] = []
        self._below_starts = self.menu.addSeparator()
        self.menu.aboutToShow.connect(self._offer_starts)
        self.explore_action = _add(self.menu, tr("Explore results"), self.explore)
        self.explore_action.setIcon(resources.icon())
        self.explore_action.setToolTip(tr("LIMA: explore a result"))
        self.sample_menu = self.menu.addMenu(tr("Try with sample data"))
        for sample in samples():
            _add(self.sample_menu, sample.title, functools.partial(self.try_sample, sample))
        more = self.menu.addMenu(tr("More"))
        for name, title in (
            ("global", tr("Global mark correlation…")),
            ("checknetwork", tr("Check a street network…")),
            ("seriestofields", tr("Time series table to fields…")),
        ):
            _add(more, title, functools.partial(self.open, Request(f"lima:{name}", {})))
        _add(self.menu, tr("Help"), lambda: QDesktopServices.openUrl(QUrl(manual_url("tutorial"))))
        iface.pluginMenu().addMenu(self.menu)
        iface.addToolBarIcon(self.explore_action)

        # Saved outputs that are opened later should be related too, once they have fully loaded.
        self._relate_soon = QTimer(self.menu)
        self._relate_soon.setSingleShot(True)
        self._relate_soon.timeout.connect(self._adopt_outputs)
        self._keeper = PermanenceKeeper(self.menu)
        self._message: QgsMessageBarItem | None = None
        self._arrived = ""  # the id of the last run's main layer
        listeners.append(self.announce)
        QgsApplication.taskManager().taskAdded.connect(load_before)
        QgsProject.instance().layersAdded.connect(self._layers_added)

    def remove(self) -> None:
        listeners.remove(self.announce)
        self._withdraw_message()
        QgsApplication.taskManager().taskAdded.disconnect(load_before)
        QgsProject.instance().layersAdded.disconnect(self._layers_added)
        for dialog in self.dialogs:
            if not sip.isdeleted(dialog):
                close_dialog(dialog)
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
            self.dock.page_saved.connect(self._show_saved)
            self.dock.again_asked.connect(self.run_again)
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
        self._arrived = layer_id or ""
        # Once the run's other layers have arrived too, and QGIS has said "Task complete".
        QTimer.singleShot(0, functools.partial(self._show_run, layer_id, sentence))

    def _show_run(self, layer_id: str | None, sentence: str) -> None:
        if sip.isdeleted(self.menu):
            return
        self._say(html.escape(sentence))
        if layer_id is not None:
            _unfold_legends(layer_id)
            dock = self.explore()
            dock.watcher.refresh()
            dock.choose(dock.watcher.outputs.get(layer_id))
            dock.start_picking()

    def _show_saved(self, path: str) -> None:
        link = f'<a href="{QUrl.fromLocalFile(path).toEncoded().data().decode()}">'
        self._say(tr("Saved as {file}", file=f"{link}{html.escape(Path(path).name)}</a>"))

    def _say(self, markup: str) -> None:
        self._withdraw_message()
        self._message = self.iface.messageBar().createMessage("LIMA", markup)
        self.iface.messageBar().pushWidget(self._message, Qgis.MessageLevel.Info, SECONDS_SHOWN)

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
        canvas = self.iface.mapCanvas()
        points: QgsVectorLayer = parameters["INPUT"]
        extent = canvas.mapSettings().layerExtentToOutputExtent(points, points.extent())
        canvas.setExtent(extent.scaled(1.1))
        canvas.refresh()
        self.open(Request(sample.algorithm, parameters))

    def open(self, request: Request) -> QWidget:
        self.dialogs = [dialog for dialog in self.dialogs if not sip.isdeleted(dialog)]
        self.dialogs.append(open_dialog(request))
        return self.dialogs[-1]

    def run_again(self, remedy: Remedy | None) -> None:
        view, project = self.explore().view, QgsProject.instance()
        if view.layer is None or view.record is None:
            return
        dialog = self.open(request_again(view.layer, view.record, remedy, project))
        earlier = view.layer.id()

        def compare(succeeded: bool, _: object) -> None:
            nonlocal earlier
            if succeeded and self._arrived:
                self._note_change(project.mapLayer(earlier), project.mapLayer(self._arrived))
                earlier = self._arrived

        dialog.runButton().clicked.connect(lambda: setattr(self, "_arrived", ""))
        dialog.algorithmFinished.connect(compare)

    def _note_change(self, earlier: QgsVectorLayer | None, layer: QgsVectorLayer | None) -> None:
        view = View.of(layer)
        if layer is not None and view.record and view.finding:
            finding = replace(view.finding, change=what_changed(View.of(earlier), view))
            replace(view.record, finding=finding).attach(layer, layer.metadata().abstract())
            self.explore().refresh()

    def _offer_starts(self) -> None:
        """Rebuild the menu's suggestions for the active layer."""
        project = QgsProject.instance()
        for entry in self._starts:
            self.menu.removeAction(entry)
            entry.deleteLater()
        self._starts = []
        layer = layer_in_mind(self.iface.activeLayer(), project)
        starts = starts_for(layer)
        if layer is not None and (likely := suggested(starts, layer, project)):
            self._offer(tr("Suggested for “{layer}”", layer=safe_name(layer)), None)
            for start in likely:
                self._offer(f"{start.suggestion}…", start.request)
            self._starts.append(self.menu.insertSeparator(self._below_starts))
        self._offer(tr("What do you have?"), None)
        for start in starts:
            self._offer(f"{start.title} ({start.example})…", start.request)

    def _offer(self, text: str, request: Request | None) -> None:
        """With no request it is a heading. Not every style draws a section's own."""
        entry = _add(self.menu, text.replace("&", "&&"), lambda: request and self.open(request))
        entry.setEnabled(request is not None)
        font = entry.font()
        font.setBold(request is None)
        entry.setFont(font)
        self.menu.insertAction(self._below_starts, entry)
        self._starts.append(entry)

    def _layers_added(self, _: object) -> None:
        self._relate_soon.start(0)


def _unfold_legends(layer_id: str) -> None:
    """The Layers panel can show a run's first layer folded, whatever its node says."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer_id)
    if node is not None and node.parent().customProperty(GROUP_PROPERTY):
        for sibling in node.parent().children():
            sibling.setExpanded(False)
            sibling.setExpanded(True)


def _add(menu: QMenu, text: str, action: Callable[[], object]) -> QAction:
    entry = menu.addAction(text)
    entry.triggered.connect(lambda _: action())
    return entry

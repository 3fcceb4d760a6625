"""The explorer. Every click makes a new `View`, and everything is redrawn from that."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsPointXY, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QApplication, QWidget

from ...lima_algorithms.support import tr
from ..common.manual import manual_url
from . import saving
from .distance_style import show_all_distances, show_distance
from .fetching import Fetcher
from .map_marks import Highlights, PickTool, bring_into_view, feature_near, reveal, zoom_to
from .panel import Panel
from .small_curves import toggle_curves
from .view import View
from .watching import Watcher


class ExplorerDock(Panel):
    layout_made = pyqtSignal(object)
    page_saved = pyqtSignal(str)
    again_asked = pyqtSignal(object)  # with a remedy, or None

    def __init__(self, canvas: QgsMapCanvas, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.canvas, self.project, self.view = canvas, QgsProject.instance(), View.of(None)
        self.highlights, self.tool = Highlights(canvas), PickTool(canvas, self._pick)
        self.fetcher = Fetcher(self.project, self._change, self)
        self.worker, self.watcher = self.fetcher.worker, Watcher(self.project, self)
        self.tool.setButton(self.pick_button)
        self._connect()
        self.watcher.refresh()

    def _connect(self) -> None:
        for signal, slot in (
            (self.watcher.listed, self._list_layers),
            (self.watcher.going, lambda layer: self.choose(None) if layer is self.layer else None),
            (self.watcher.selected, self._selection_changed),
            (self.watcher.stale, self._forget),
            (self.worker.busy_changed, self.show_busy),
            (self.worker.progressed, self.show_progress),
            (self.layers.activated, self._turn_to_listed),
            (self.slider.valueChanged, lambda step: self._change(step=step)),
            (self.tabs.tabBarClicked, lambda tab: self._change(listing=max(tab, 0), row=None)),
            (self.row_clicked, self._go_to_row),
            (self.patches.save_asked, lambda: self.save_list(saving.ask_for_list(self))),
            (self.remedy_clicked, self.again_asked),
            (self.pick_button.clicked, self._toggle_picking),
            (self.closed, self._leave_the_map),
            (self.opened, self.refresh),
            (self.canvas.currentLayerChanged, self._leave_the_slider),
            (QApplication.instance().focusChanged, self._focus_changed),
        ):
            signal.connect(slot)
        for button, action in (
            (self.run_button, self._show_whole_run),
            (self.previous_button, lambda: self._step(-1)),
            (self.next_button, lambda: self._step(1)),
            (self.select_button, self._select_neighbours),
            (self.time_button, lambda: self._change(by_time=not self.view.by_time)),
            (self.curves_button, self._toggle_curves),
            (self.recompute_button, lambda: self.fetcher.work_out_ranges(self.view)),
            (self.cancel_button, self.fetcher.cancel),
            (self.again_button, lambda: self.again_asked.emit(None)),
            (self.pdf_button, lambda: self.save_page(saving.ask_for_page(self, self.view))),
            (self.layout_button, self._make_layout),
            (self.save_button, lambda: self.save_plot(saving.ask_for_plot(self))),
            (self.help_button, _open_help),
        ):
            button.clicked.connect(lambda _, action=action: action())

    @property
    def layer(self) -> QgsVectorLayer | None:
        return self.view.layer

    def release(self) -> None:
        """Take everything back from the canvas and the project."""
        self._leave_the_map()
        self.watcher.release()
        self.worker.release()
        sip.delete(self.tool)

    def start_picking(self) -> None:
        if self.pick_button.isEnabled():
            self.canvas.setMapTool(self.tool)
            self.pick_button.setChecked(True)

    def choose(self, layer: QgsVectorLayer | None) -> None:
        self.layers.setCurrentIndex(self.layers.findData(layer.id() if layer else ""))
        if layer is not self.layer or layer is None:
            self.worker.cancel()
            self.fetcher.forget()
            if layer is not None:
                show_all_distances(layer)  # as a project may have been saved
            self._go_to(_at_selection(View.of(layer)))

    def save_plot(self, path: str) -> None:
        if path:
            self._change(remark=saving.save_plot(self.view, path))

    def save_list(self, path: str) -> None:
        if path:
            self._change(remark=saving.save_list(self.view, path))

    def save_page(self, path: str) -> None:
        if path:
            self._leave_the_slider()
            self._change(remark=saving.save_page(self.view, self.project, path))
            if not self.view.remark:
                self.page_saved.emit(path)

    def _show(self, view: View) -> None:
        before, self.view = self.view, view
        if before.step and before.layer is not None:
            show_all_distances(before.layer)
        show_distance(view)
        self.highlights.show(view if self.isVisible() else View())
        self.draw(view)

    def _change(self, **parts: Any) -> None:
        self._show(replace(self.view, **parts))

    def _go_to(self, view: View) -> None:
        self._show(view)
        self.fetcher.complete(view)

    def refresh(self) -> None:
        """The record is read again, as it may have been edited. The lists are kept."""
        view = self.view
        kept = {name: getattr(view, name) for name in ("flagged", "ranges", "funnel", "by_time")}
        fresh = replace(View.of(view.layer), **kept)
        self._go_to(_at_selection(fresh))

    def _list_layers(self, newest: QgsVectorLayer | None) -> None:
        """List the outputs, and turn to a new one: it is most likely the run just made."""
        self.layers.clear()
        for layer in self.watcher.outputs.values():
            self.layers.addItem(layer.name(), layer.id())
        before = self.layer
        self.choose(newest or before or next(iter(self.watcher.outputs.values()), None))
        if self.layer is before and self.view.has_points:
            self.fetcher.read_lists(self.view)  # its table of ranges may just have come

    def _turn_to_listed(self) -> None:
        if (layer := self.watcher.outputs.get(self.layers.currentData())) is not None:
            self.choose(layer)
            reveal(self.canvas, layer, self.project)

    def _forget(self) -> None:
        self.fetcher.forget()
        self.worker.forget("lists")
        self.view = replace(self.view, flagged=None)

    def _leave_the_map(self) -> None:
        self.worker.cancel()
        self._leave_the_slider()
        self.highlights.clear()
        self.canvas.unsetMapTool(self.tool)

    def _leave_the_slider(self) -> None:
        if self.view.step:
            self._change(step=0)

    def _focus_changed(self, _: QWidget | None, widget: QWidget | None) -> None:
        """The map may still be panned at one distance."""
        if widget not in (None, self.slider, self.canvas):
            self._leave_the_slider()

    def _toggle_curves(self) -> None:
        self._leave_the_slider()
        toggle_curves(self.view)
        self.project.setDirty(True)
        self._change()

    def _toggle_picking(self, is_on: bool) -> None:
        if is_on:
            self.start_picking()
        else:
            self.canvas.unsetMapTool(self.tool)

    def _selection_changed(self, layer: QgsVectorLayer) -> None:
        if self.isVisible() and layer is self.layer:
            self.refresh()
        elif self.isVisible() and layer.selectedFeatureCount():
            self.choose(layer)

    def _pick(self, place: QgsPointXY) -> None:
        others = [layer for layer in self.canvas.layers() if layer.id() in self.watcher.outputs]
        for layer in (other for other in (self.layer, *others) if other is not None):
            if (feature := feature_near(self.canvas, layer, place)) is not None:
                layer.selectByIds([feature.id()])
                return

    def _show_whole_run(self) -> None:
        if self.layer is not None:
            with self.watcher.looking_away():
                self.layer.removeSelection()
            self._go_to(self.view.at())

    def _step(self, step: int) -> None:
        view, (place, count) = self.view, self.view.place
        if view.layer is None:
            return
        place = (min(step, 0) if place is None else place + step) % max(count, 1)
        if not view.has_points:
            self._go_to_row(place)
        elif view.flagged is None:
            self.fetcher.read_lists(view, lambda: self._step(step))
        elif count:
            view.layer.selectByIds([view.flagged[place]])
            bring_into_view(self.canvas, view.layer, view.layer.getFeature(view.flagged[place]))
        elif view.layer.subsetString():
            self._change(remark=tr("The layer's filter shows no significant point."))
        else:
            self._change(remark=tr("No point in this layer is significant."))

    def _go_to_row(self, row: int) -> None:
        view = self.view
        if view.layer is not None:
            with self.watcher.looking_away():
                view.layer.removeSelection()
            self._go_to(view.at(row=row))
            self.scroll_to_plot()
            if self.view.box is not None:
                zoom_to(self.canvas, view.layer, self.view.box)

    def _select_neighbours(self) -> None:
        """The dock stays on the point that they surround."""
        if self.layer is not None and self.view.evidence is not None:
            ids = ",".join(map(str, self.view.evidence.neighbour_ids))
            with self.watcher.looking_away():
                self.layer.selectByExpression(f"lima_id IN ({ids})")

    def _make_layout(self) -> None:
        self._leave_the_slider()
        self.layout_made.emit(saving.add_layout(self.view, self.project))


def _at_selection(view: View) -> View:
    ids = view.layer.selectedFeatureIds() if view.layer is not None and view.has_map else []
    return view.at(view.layer.getFeature(min(ids))) if view.layer is not None and ids else view


def _open_help() -> None:
    QDesktopServices.openUrl(QUrl(manual_url("reading-results")))

"""The explorer: shows the chosen run, or the evidence for its selected point."""

from __future__ import annotations

import functools
import io
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsFeature,
    QgsPointXY,
    QgsProcessingException,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog, QTreeWidgetItem, QWidget

from ...lima_algorithms import LimaError, Ranges
from ...lima_algorithms.plots import colours_by_side
from ...lima_algorithms.support import tr, with_unit
from ..common.log import Cancelled
from ..common.manual import manual_url
from ..reading.cells import is_null
from ..running.record import NewerFormatError, Record, read_record
from ..running.wording import title
from ..writing.loading import recorded_layers
from .background import Worker
from .distance_style import show_all_distances, show_distance, sides_at
from .evidence import DataGoneError, Evidence, EvidenceFinder
from .figures import counts_figure, curve_figure
from .map_marks import Highlights, PickTool, bring_into_view, feature_near, zoom_to
from .panel import Panel
from .print_layout import make_layout
from .snapshots import Remains, is_lost
from .stored_tables import stored_curve, stored_ranges, strongest_first
from .texts import (
    lost_text,
    no_record_text,
    old_format_text,
    own_value,
    point_heading,
    point_sentence,
    run_title,
)
from .watching import Watcher, is_local_output

EXPLAINED_ERRORS = (DataGoneError, NewerFormatError, LimaError, QgsProcessingException)


class ExplorerDock(Panel):
    layout_made = pyqtSignal(object)

    def __init__(self, canvas: QgsMapCanvas, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.canvas, self.project = canvas, QgsProject.instance()
        self.layer: QgsVectorLayer | None = None
        self.record: Record | None = None
        self.feature: QgsFeature | None = None
        self.evidence: Evidence | None = None
        self.ranges: Ranges | None = None
        self.highlights, self.tool = Highlights(canvas), PickTool(canvas, self._pick)
        self.worker, self.watcher = Worker(self), Watcher(self.project, self)
        self._remains: Remains | None = None
        self._finder: EvidenceFinder | None = None
        self._ranked: list[int] | None = None
        self._why_no_record, self._is_selecting = "", False
        self.tool.setButton(self.pick_button)
        for signal, slot in (
            (self.watcher.listed, self._list_layers),
            (self.watcher.going, lambda layer: self.choose(None) if layer is self.layer else None),
            (self.watcher.selected, self._selection_changed),
            (self.watcher.stale, self._forget),
            (self.worker.busy_changed, self.show_busy),
            (self.worker.progressed, self.show_progress),
            (self.worker.failed, self._show_failure),
            (
                self.layers.activated,
                lambda _: self.choose(self.watcher.outputs.get(self.layers.currentData())),
            ),
            (self.pick_button.clicked, self._toggle_picking),
            (self.run_button.clicked, lambda _: self.layer and self.layer.removeSelection()),
            (self.previous_button.clicked, lambda _: self._step(-1)),
            (self.next_button.clicked, lambda _: self._step(1)),
            (self.slider.valueChanged, self._show_distance),
            (self.patches.itemClicked, self._zoom_to_patch),
            (self.select_button.clicked, self._select_neighbours),
            (self.recompute_button.clicked, self._recompute_ranges),
            (self.cancel_button.clicked, self._cancel),
            (self.save_button.clicked, self._ask_to_save),
            (self.layout_button.clicked, self._make_layout),
            (
                self.help_button.clicked,
                lambda _: QDesktopServices.openUrl(QUrl(manual_url("reading-results"))),
            ),
            (self.closed, self._leave_the_map),
            (self.opened, self._show),
        ):
            signal.connect(slot)
        self.watcher.refresh()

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
        if layer is self.layer and layer is not None:
            return
        self.worker.cancel()
        self.slider.setValue(0)
        self.layer, self.ranges = layer, None
        self._forget()
        if layer is not None:
            show_all_distances(layer)  # as a project may have been saved
        self._show()

    def save_plot(self, path: str) -> None:
        try:
            self.plot.save(path)
        except OSError as error:
            self.sentence.setText(tr("The plot could not be saved: {error}", error=error))

    def _list_layers(self, newest: QgsVectorLayer | None) -> None:
        """Turn to a new output: it is most likely the run just made."""
        self.layers.clear()
        for layer in self.watcher.outputs.values():
            self.layers.addItem(layer.name(), layer.id())
        before = self.layer
        self.choose(newest or before or next(iter(self.watcher.outputs.values()), None))
        if self.layer is before and self.ranges is None and self.feature is None:
            self._show()  # its table of ranges may just have come

    def _forget(self) -> None:
        self._remains = self._finder = self._ranked = None

    def _leave_the_map(self) -> None:
        self.worker.cancel()
        self.slider.setValue(0)
        self.highlights.clear()
        self.canvas.unsetMapTool(self.tool)

    def _toggle_picking(self, is_on: bool) -> None:
        if is_on:
            self.start_picking()
        else:
            self.canvas.unsetMapTool(self.tool)

    def _selection_changed(self, layer: QgsVectorLayer) -> None:
        if self.isVisible() and not self._is_selecting:
            if layer is self.layer:
                self._show()
            elif layer.selectedFeatureCount():
                self.choose(layer)

    def _pick(self, place: QgsPointXY) -> None:
        others = [layer for layer in self.canvas.layers() if layer.id() in self.watcher.outputs]
        for layer in filter(None, (self.layer, *others)):
            if (feature := feature_near(self.canvas, layer, place)) is not None:
                layer.selectByIds([feature.id()])
                return

    def _show(self) -> None:
        layer = self.layer
        self.feature = self.evidence = self.record = None
        self.highlights.clear()
        self.worker.forget("view")
        self._why_no_record = no_record_text()
        try:
            self.record = None if layer is None else read_record(layer)
        except NewerFormatError as error:
            self._why_no_record = str(error)
        is_whole = layer is not None and not is_lost(layer)
        has_points = is_whole and is_local_output(layer)
        if layer is None:
            self.say("", tr("Run Local mark association (LIMA), or open one of its outputs."))
        elif not is_whole:
            self.say(run_title(layer, self.record), lost_text(layer))
        elif has_points and layer.selectedFeatureCount():
            self._show_point(layer, layer.getFeature(min(layer.selectedFeatureIds())))
        else:
            self._show_run(layer, has_points)
        for button in (self.pick_button, self.previous_button, self.next_button):
            button.setEnabled(has_points)
        self.run_button.setEnabled(self.feature is not None)
        self.layout_button.setEnabled(is_whole)
        self._update_controls()
        if layer is not None and has_points and (self._ranked is None or self.ranges is None):
            self._load_lists(layer, lambda: None)

    def _show_run(self, layer: QgsVectorLayer, has_points: bool) -> None:
        record, heading = self.record, run_title(layer, self.record)
        if record is None:
            self.say(heading, self._why_no_record)
            return
        if (finding := record.finding) is None:
            self.say(heading, old_format_text(record))
        else:
            self.say(heading, finding.headline, finding.cautions, finding.details)
            self.show_patches(finding.patches, finding.headings)
        if has_points:
            self._plot_counts()
            return
        source, caption = (
            self._copies(layer).whole,
            f"{heading}\n{finding.headline if finding else ''}",
        )
        self.worker.submit(
            "view",
            lambda log: stored_curve(source, None, log),
            lambda curve: self._plot(curve_figure, caption, curve, None, record),
        )

    def _show_point(self, layer: QgsVectorLayer, feature: QgsFeature) -> None:
        record, heading, self.feature = self.record, point_heading(layer, feature), feature
        self.highlights.show(layer, feature, None, {})
        if is_null(feature["lima_p"]):
            self.say(heading, f"{feature['lima_note']}.")
            return
        if record is None:
            self.say(heading, self._why_no_record)
            return
        cautions = record.finding.cautions if record.finding else []
        self.say(heading, "", cautions, [*own_value(feature, record), run_title(layer, record)])

        def show(evidence: Evidence) -> None:
            self.evidence = evidence
            self.add_sentence(f"{point_sentence(feature, evidence, record)} {evidence.caveat}")
            self.highlights.show(layer, feature, evidence, colours_by_side(record.settings))
            self.select_button.setVisible(bool(evidence.neighbour_ids))
            if evidence.neighbour_ids:
                self.details.setText(f"{evidence.colour_key}\n{self.details.text()}")
            self._plot(
                curve_figure,
                f"{run_title(layer, record)}\n{heading}",
                evidence.envelope,
                evidence.comparison,
                record,
            )

        self.worker.submit(
            "view", functools.partial(self._evidence_finder(layer, record).find, feature), show
        )

    def _copies(self, layer: QgsVectorLayer) -> Remains:
        self._remains = self._remains or Remains.of(layer, self.record, self.project)
        return self._remains

    def _evidence_finder(self, layer: QgsVectorLayer, record: Record) -> EvidenceFinder:
        self._finder = self._finder or EvidenceFinder(self._copies(layer), record)
        return self._finder

    def _load_lists(self, layer: QgsVectorLayer, then: Callable[[], None]) -> None:
        remains = self._copies(layer)
        table = remains.tables.get("RANGES") if self.ranges is None else None

        def loaded(lists: tuple[list[int], Ranges | None]) -> None:
            self._ranked = lists[0]
            self._use_ranges(self.ranges if lists[1] is None else lists[1])
            then()

        self.worker.submit(
            "lists",
            lambda log: (strongest_first(remains.shown, log), table and stored_ranges(table, log)),
            loaded,
        )

    def _recompute_ranges(self) -> None:
        if self.layer is not None and self.record is not None:
            self.worker.submit(
                "ranges",
                self._evidence_finder(self.layer, self.record).all_ranges,
                self._use_ranges,
            )

    def _use_ranges(self, ranges: Ranges | None) -> None:
        self.ranges = ranges
        self._update_controls()
        self._plot_counts()

    def _update_controls(self) -> None:
        ranked, record = self._ranked or [], self.record
        current = self.feature.id() if self.feature is not None else None
        if current in ranked:
            self.position.setText(
                tr("{place:,} of {count:,}", place=ranked.index(current) + 1, count=len(ranked))
            )
        else:
            self.position.setText(tr("{count:,} flagged", count=len(ranked)) * bool(ranked))
        self.slider.setEnabled(self.ranges is not None and record is not None)
        self.slider.setMaximum(record.settings.steps if record else 0)
        at = self._distance()
        self.distance.setText(
            tr("All distances")
            if at is None or not record
            else tr("At {where}", where=with_unit(at, record.unit))
        )
        self.recompute_button.setVisible(
            bool(ranked and record) and self.ranges is None and current is None
        )

    def _distance(self) -> float | None:
        step = self.slider.value()
        return float(self.record.distances[step - 1]) if step and self.record else None

    def _show_distance(self) -> None:
        layer, record, at = self.layer, self.record, self._distance()
        if layer is None or record is None or self.ranges is None:
            return
        if at is None:
            show_all_distances(layer)
        else:
            show_distance(layer, sides_at(self.ranges, at), with_unit(at, record.unit), record)
        self._update_controls()
        self._plot_counts()

    def _plot_counts(self) -> None:
        if (
            self.feature is None
            and self.record is not None
            and self.ranges is not None
            and len(self.ranges)
        ):
            caption = tr("{title}\nFlagged points by distance", title=title(self.record.settings))
            self._plot(counts_figure, caption, self.ranges, self._distance(), self.record)

    def _plot(self, draw: Callable[..., Any], caption: str, *arguments: Any) -> None:
        try:
            self.show_plot(draw(*arguments), caption)
        except LimaError as error:  # no matplotlib
            self.details.setText(str(error))
            self.details.show()

    def _step(self, step: int) -> None:
        layer, ids = self.layer, self._ranked
        if layer is None:
            return
        if ids is None:
            self._load_lists(layer, lambda: self._step(step))
        elif not ids:
            is_filtered = bool(layer.subsetString())
            self.sentence.setText(
                tr("The layer's filter shows no significant point.")
                if is_filtered
                else tr("No point in this layer is significant.")
            )
        else:
            current = self.feature.id() if self.feature is not None else None
            place = ids.index(current) + step if current in ids else min(step, 0)
            layer.selectByIds([ids[place % len(ids)]])
            bring_into_view(self.canvas, layer, layer.getFeature(ids[place % len(ids)]))

    def _zoom_to_patch(self, item: QTreeWidgetItem) -> None:
        if self.layer is not None and self.record is not None and self.record.finding is not None:
            row = self.record.finding.patches[self.patches.indexOfTopLevelItem(item)]
            zoom_to(self.canvas, self.layer, QgsRectangle(*row.box))

    def _select_neighbours(self) -> None:
        """The dock stays on the point that they surround."""
        if self.layer is not None and self.evidence is not None:
            self._is_selecting = True
            self.layer.selectByExpression(
                f"lima_id IN ({','.join(map(str, self.evidence.neighbour_ids))})"
            )
            self._is_selecting = False

    def _cancel(self) -> None:
        self.worker.cancel()
        self._show_failure(Cancelled())

    def _show_failure(self, error: Exception) -> None:
        if not isinstance(error, (Cancelled, *EXPLAINED_ERRORS)):
            raise error
        self.add_sentence(str(error) or tr("Cancelled."))

    def _ask_to_save(self) -> None:
        kinds = {
            tr("PNG image (*.png)"): ".png",
            tr("SVG drawing (*.svg)"): ".svg",
            tr("PDF document (*.pdf)"): ".pdf",
        }
        path, kind = QFileDialog.getSaveFileName(self, tr("Save plot"), "", ";;".join(kinds))
        if path:
            has_ending = Path(path).suffix.lower() in kinds.values()
            self.save_plot(path if has_ending else path + kinds.get(kind, ".png"))

    def _make_layout(self) -> None:
        if self.layer is None:
            return
        record, picture = self.record, io.BytesIO()
        if self.plot.figure is not None:
            self.plot.save(picture, "png")
        finding = record.finding.sentences(most_patches=3) if record and record.finding else []
        own = [
            layer
            for layer, its in recorded_layers(self.project)
            if record and its.run == record.run
        ]
        shown = [layer for layer in self.canvas.layers() if layer in own or layer is self.layer]
        self.layout_made.emit(
            make_layout(
                self.project,
                self.canvas,
                run_title(self.layer, record),
                finding,
                picture.getvalue() or None,
                shown,
            )
        )

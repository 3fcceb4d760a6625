"""Works out, in the background, what a view still lacks."""

from __future__ import annotations

import functools
from typing import Callable

from qgis.core import QgsProcessingException, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject

from ...lima_algorithms import LimaError
from ...lima_algorithms.support import tr
from ..common.log import Cancelled, Log
from ..reading.cells import is_null
from ..running.record import NewerFormatError, Record
from .background import Worker
from .evidence import DataGoneError, EvidenceFinder
from .snapshots import Remains
from .stored_tables import stored_curve, stored_ranges, strongest_first
from .view import View

EXPLAINED_ERRORS = (DataGoneError, NewerFormatError, LimaError, QgsProcessingException)


class Fetcher:
    def __init__(self, project: QgsProject, arrived: Callable[..., None], parent: QObject) -> None:
        """`arrived` is called with parts of the view, by their names."""
        self.project, self.arrived, self.worker = project, arrived, Worker(parent)
        self._remains: Remains | None = None
        self._finder: EvidenceFinder | None = None
        self.worker.failed.connect(self._failed)

    def forget(self) -> None:
        """Drop what was loaded, after the layer or its companions have changed."""
        self._remains = self._finder = None

    def cancel(self) -> None:
        self.worker.cancel()
        self._failed(Cancelled())

    def complete(self, view: View) -> None:
        layer, record, feature = view.layer, view.record, view.feature
        self.worker.forget("view")
        if layer is None or not view.is_whole:
            return
        if record and not record.has_map:
            work = functools.partial(stored_curve, self._copies(layer, record).whole, None)
            self.worker.submit("view", work, lambda curve: self.arrived(curve=curve))
        if record and view.has_points and feature is not None and not is_null(feature["lima_p"]):
            find = functools.partial(self._replayer(layer, record).find, feature)
            self.worker.submit("view", find, lambda evidence: self.arrived(evidence=evidence))
        if view.has_points and view.flagged is None and not self.worker.has("lists"):
            self.read_lists(view)
        has_counts = view.has_points and layer.fields().lookupField("lima_e") >= 0
        if record and has_counts and feature is None and view.funnel is None:
            draw_up = self._replayer(layer, record).funnel
            self.worker.submit("view", draw_up, lambda funnel: self.arrived(funnel=funnel))

    def read_lists(self, view: View, then: Callable[[], None] = lambda: None) -> None:
        """The flagged points and their ranges, which serve until the layer changes."""
        if view.layer is None:
            return
        remains = self._copies(view.layer, view.record)
        table = remains.tables.get("RANGES") if view.ranges is None else None

        def read(log: Log) -> dict[str, object]:
            ranges = {"ranges": stored_ranges(table, log)} if table else {}
            return {"flagged": tuple(strongest_first(remains.shown, log)), **ranges}

        def done(parts: dict[str, object]) -> None:
            self.arrived(**parts)
            then()

        self.worker.submit("lists", read, done)

    def work_out_ranges(self, view: View) -> None:
        if view.layer is not None and view.record is not None:
            work = self._replayer(view.layer, view.record).all_ranges
            self.worker.submit("ranges", work, lambda ranges: self.arrived(ranges=ranges))

    def _copies(self, layer: QgsVectorLayer, record: Record | None) -> Remains:
        self._remains = self._remains or Remains.of(layer, record, self.project)
        return self._remains

    def _replayer(self, layer: QgsVectorLayer, record: Record) -> EvidenceFinder:
        self._finder = self._finder or EvidenceFinder(self._copies(layer, record), record)
        return self._finder

    def _failed(self, error: Exception) -> None:
        if not isinstance(error, (Cancelled, *EXPLAINED_ERRORS)):
            raise error
        self.arrived(remark=str(error) or tr("Cancelled."))

"""Writes a run's outputs so that they end up complete and styled, or not there at all."""

from __future__ import annotations

import contextlib
import functools
import itertools
import os
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsFeatureSink,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from ...lima_algorithms.support import Progress, tr
from ..common.log import Log
from . import formats
from .databases import CONNECTION_ERRORS
from .destinations import Location, Place, check_destinations, check_unlocked, remove
from .dressing import Dresser, Written, load_instead
from .loading import Naming
from .tables import Table
from .targets import Target

FEATURES_PER_BATCH = 25  # few, because Cancel waits for a batch and a zone can be slow to make
QUICK_TO_COUNT = (".gpkg", ".sqlite", ".shp", ".dbf", ".fgb")


class Outputs:
    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict, context: QgsProcessingContext
    ) -> None:
        self.context, self.log = context, Log(QgsProcessingFeedback())
        self.results: dict[str, Any] = {}
        self.written: dict[str, Written] = {}
        self.describe: Callable[[str, QgsVectorLayer], None] | None = None
        self.naming: Naming | None = None
        self._others_styles: set[Path] = set()
        self._started: list[Callable[[], None]] = []  # how to remove what has been begun
        names = (definition.name() for definition in algorithm.destinationParameterDefinitions())
        self._targets = {n: Target.of(algorithm, n, parameters.get(n), context) for n in names}

    def wants(self, name: str) -> bool:
        return bool(self._targets[name].destination)

    def check(self, inputs: list[Place]) -> None:
        files = (one.path for one in inputs if isinstance(one, Location) and one.path.name)
        styles = (file.with_suffix(".qml") for file in files)
        self._others_styles = {style for style in styles if os.path.exists(style)}
        for target in self._targets.values():
            target.check_format()
        check_destinations({n: one.place for n, one in self._targets.items() if one.place}, inputs)

    def write(self, name: str, table: Table, progress: Progress) -> None:
        if not self.wants(name):
            return
        target = self._targets[name]
        if not self.written:  # a file may have been opened while the analysis ran
            for other in self._targets.values():
                if other.file:
                    check_unlocked(other.name, other.file)
        if target.ending == ".gpkg":
            table, renamed = formats.with_distinct_names(table)
            if renamed:
                text = tr("A GeoPackage ignores case in field names, so these are renamed: {0}.")
                self.log.warn(text.format(", ".join(map(" to ".join, renamed.items()))))
        try:
            self._write(target, table, progress)
        except QgsProcessingException:
            # Which formats can hold JSON values depends on the versions of QGIS and GDAL.
            if not formats.json_indices(table):
                raise
            self._forget(name)
            self._write(target, formats.with_json_as_text(table), progress)
            self.log.info(tr("{output} holds the JSON fields as text.", output=name))

    def write_text(self, name: str, text: str) -> None:
        path = Path(self._targets[name].destination)
        try:
            with path.open("w", encoding="utf-8") as file:
                self._started.append(functools.partial(remove, Location(path), whole_file=True))
                file.write(text)
        except OSError as error:
            raise self._targets[name].unwritable(str(error)) from None
        self.results[name] = str(path)

    def dress(self) -> None:
        """Call once every sink is closed."""
        dresser = Dresser(self.context, self.log, self.describe, self.naming, self._others_styles)
        dresser.dress(list(self.written.values()))

    def discard(self) -> None:
        for name in list(self.written):
            self._forget(name)
        for undo in reversed(self._started):
            with contextlib.suppress(*CONNECTION_ERRORS):
                undo()

    def _write(self, target: Target, table: Table, progress: Progress) -> None:
        name, file = target.name, target.file
        whole_file = file is not None and (file.table is None or not os.path.exists(file.path))
        sink, layer_id = target.open_sink(table, self.context)
        if target.database:
            self._started.append(target.database.remove)
        if file:
            if file.table is None:  # QGIS may have added an ending of its own
                file = Location(Path(layer_id.split("|")[0]))
            self._started.append(functools.partial(remove, file, whole_file=whole_file))
        self.written[name] = Written(target, layer_id, table)
        feedback = self.context.feedback()
        self.context.setFeedback(None)  # or the sink logs a failure that we report or get round
        try:
            features = table.features()
            for done in range(0, len(table), FEATURES_PER_BATCH):
                progress(done / len(table))
                batch = list(itertools.islice(features, FEATURES_PER_BATCH))
                if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                    raise target.unwritable(sink.lastError())
            if not sink.flushBuffer():
                raise target.unwritable(sink.lastError())
        finally:
            del sink  # closes the file, even while a traceback holds this frame
            self.context.setFeedback(feedback)
        self.results[name] = self._readable(layer_id)
        self.written[name] = written = Written(target, self.results[name], table)
        if target.database or target.ending in QUICK_TO_COUNT:
            self._verify(written)
        if file and formats.is_indexed_afterwards(table, file):
            progress(1)
            self._index(written)

    def _forget(self, name: str) -> None:
        if name in self.written:
            layer_id = self.written.pop(name).layer_id
            pending = self.context.layersToLoadOnCompletion()
            pending.pop(layer_id, None)
            self.context.setLayersToLoadOnCompletion(pending)
            self.context.temporaryLayerStore().removeMapLayer(layer_id)

    def _readable(self, layer_id: str) -> str:
        """A Shapefile with no geometry is only a .dbf, which QGIS would then fail to find."""
        if not layer_id.endswith(".shp") or os.path.exists(layer_id):
            return layer_id
        return load_instead(layer_id, layer_id.removesuffix("shp") + "dbf", self.context)

    def _verify(self, written: Written) -> None:
        """Some drivers drop fields, or fail on closing, without a word."""
        layer = written.opened(self.context)
        rows, fields = layer.featureCount(), layer.fields().count()
        del layer
        if rows < len(written.table) or fields < written.table.fields().count():
            raise written.target.unwritable(tr("it holds fewer rows or fields than were written"))

    def _index(self, written: Written) -> None:
        layer = written.opened(self.context)
        if not layer.dataProvider().createSpatialIndex():
            text = tr(
                "{output} may draw slowly: it has no spatial index. Run Create spatial index."
            )
            self.log.warn(text.format(output=written.target.name))

"""Writes a run's outputs beside their destinations, and puts them in place once all are whole.

A new output needs only its parameter, and a call of `write` for a table or `write_file` for a file.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsFeatureSink,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from ...lima_algorithms.support import Progress, tr, warning
from ..common.addresses import sink_address
from ..common.log import Log
from . import formats
from .databases import CONNECTION_ERRORS, DatabaseTable
from .destinations import SPARE_BYTES, Location, Place, check_destinations, check_spares_inputs
from .dressing import Dresser, Written, load_instead
from .loading import Naming
from .placing import NotWritten, Swap, put_in_place
from .staging import JOURNALS, Staging
from .swaps import FileSwap, LateWrite, PostgresSwap
from .tables import Table
from .targets import Target

FEATURES_PER_BATCH = 25  # few, because Cancel waits for a batch and a zone can be slow to make
KEEPING_FIELDS = (".gpkg", ".sqlite", ".shp", ".dbf", ".fgb")
READ_BACK = (*KEEPING_FIELDS, *formats.SPREADSHEETS, *formats.LAST_BYTES)
# A failed writer may have given back what it wrote, so that a full disk shows some room again.
BYTES_GIVEN_BACK = 2**22


class Outputs:
    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict, context: QgsProcessingContext
    ) -> None:
        self.context, self.log = context, Log(QgsProcessingFeedback())
        self.results: dict[str, Any] = {}
        self.written: dict[str, Written] = {}
        self.describe: Callable[[str, QgsVectorLayer], None] | None = None
        self.naming: Naming | None = None
        self._inputs: list[Place] = []
        self._staging = Staging()
        self._staged_tables: dict[str, DatabaseTable] = {}
        self._late: list[Swap] = []
        names = (definition.name() for definition in algorithm.destinationParameterDefinitions())
        self._targets = {n: Target.of(algorithm, n, parameters.get(n), context) for n in names}

    def wants(self, name: str) -> bool:
        return bool(self._targets[name].destination)

    def check(self, inputs: list[Place]) -> None:
        self._inputs = inputs
        for target in self._targets.values():
            target.check_format()
        check_destinations(
            {n: target.place for n, target in self._targets.items() if target.place}, inputs
        )

    def check_room_for_results(self, name: str, input_fields: int) -> None:
        self._targets[name].check_width(input_fields, formats.MOST_RESULT_FIELDS)

    def write(self, name: str, table: Table, progress: Progress) -> None:
        if not self.wants(name):
            return
        target = self._targets[name]
        target.check_width(table.fields().count())
        if target.ending == ".csv" and (risky := formats.fields_with_formulas(table)):
            fact = tr(
                "{output} has text that a spreadsheet would run as a formula, in these fields: "
                "{fields}. It is written unchanged.",
                output=name,
                fields=", ".join(risky),
            )
            advice = tr("Import those columns as text, or choose XLSX.")
            self.log.say(warning(fact, advice))
        if target.ending == ".gpkg":
            table, renamed = formats.with_distinct_names(table)
            if renamed:
                fact = tr(
                    "A GeoPackage ignores case in field names, so these are renamed: {names}.",
                    names=", ".join(
                        tr("{old} to {new}", old=old, new=new) for old, new in renamed.items()
                    ),
                )
                self.log.say(warning(fact))
        if target.database and target.database.provider != "postgres":
            self.written[name] = Written(target, target.destination, table)
            write = functools.partial(self._write, target, table, Progress(lambda _: None))
            self._late.append(LateWrite([name], write))
            return
        with self._watching_the_disk(target):
            self._write(target, table, progress)

    def write_file(self, name: str, write: Callable[[Path], object]) -> None:
        """`write` fills the path that it is given, and raises OSError if it cannot."""
        target = self._targets[name]
        with self._watching_the_disk(target):
            write(self._staging.path_for(Path(target.destination)))
        self.results[name] = str(Path(target.destination))

    def write_text(self, name: str, text: str) -> None:
        self.write_file(name, lambda path: path.write_text(text, encoding="utf-8"))

    def address(self, name: str) -> list[str]:
        """The safe address that a written table will have."""
        provider, source = sink_address(self.written[name].layer_id)
        return [provider, self._staging.unstaged(source)]

    def commit(self) -> None:
        """The last step of a run. Nothing before it touches an earlier output."""
        lasting = [written for written in self.written.values() if written.target.place]
        whole = [
            written for written in lasting if written.target.file and not written.target.file.table
        ]
        self._dresser(self._others_styles()).save(whole)
        for target in (self._targets[name] for name in self.results):
            self._check_room(target)  # a style may have filled the disk
        files, swaps = self._changes()
        for path in files:  # QGIS may have added an ending or a sidecar of its own
            check_spares_inputs(path.name, Location(path), self._inputs)
        put_in_place(self._staging, files, swaps)

        for name, written in self.written.items():
            final = (
                self._staging.unstaged(written.layer_id)
                if written.target.file
                else written.layer_id
            )
            self.results[name] = load_instead(self.results[name], final, self.context)
            self.written[name] = replace(written, layer_id=final)
        self._staging.clear()
        self._staged_tables.clear()
        tables = {written.target.name for written in lasting} - {
            written.target.name for written in whole
        }
        self._dresser(set()).save(
            [written for name, written in self.written.items() if name in tables]
        )

    def present(self) -> None:
        self._dresser(set()).present(list(self.written.values()))

    def discard(self) -> None:
        for name in list(self.written):
            self._forget(name)
        self._staging.clear()
        for table in self._staged_tables.values():
            with contextlib.suppress(*CONNECTION_ERRORS):
                table.remove()

    def _dresser(self, taken: set[Path]) -> Dresser:
        unstaged = self._staging.unstaged
        return Dresser(self.context, self.log, self.describe, self.naming, taken, unstaged)

    def _others_styles(self) -> set[Path]:
        """The staged style files that would replace an input's."""
        inputs = (
            place.path for place in self._inputs if isinstance(place, Location) and place.path.name
        )
        theirs = [style for file in inputs if os.path.exists(style := file.with_suffix(".qml"))]
        files = (
            written.target.file.path for written in self.written.values() if written.target.file
        )
        ours = filter(os.path.exists, (file.with_suffix(".qml") for file in files))
        return {self._staging.path_for(style) for style in ours if any(map(style.samefile, theirs))}

    def _changes(self) -> tuple[dict[Path, Path], list[Swap]]:
        """Files to move, and tables to replace in files and databases that exist."""
        in_files: dict[Path, FileSwap] = {}
        on_servers: dict[str, PostgresSwap] = {}
        for name, written in self.written.items():
            file, database = written.target.file, written.target.database
            if file and file.table and file.path.is_file() and file.path.stat().st_size:
                staged = self._staging.path_for(file.path)
                in_files.setdefault(staged, FileSwap(file.path, staged)).tables[name] = file.table
            elif database and name in self._staged_tables:
                swap = on_servers.setdefault(database.connection, PostgresSwap({}))
                swap.tables[name] = (self._staged_tables[name], database)
        copied = {Path(f"{path}{ending}") for path in in_files for ending in ("", *JOURNALS)}
        files = {
            path: staged for path, staged in self._staging.files().items() if staged not in copied
        }
        return files, [*in_files.values(), *on_servers.values(), *self._late]

    @contextlib.contextmanager
    def _watching_the_disk(self, target: Target) -> Iterator[None]:
        try:
            yield
        except NotWritten as error:
            self._check_room(target, BYTES_GIVEN_BACK)
            raise NotWritten(self._staging.unstaged(str(error))) from None
        except OSError as error:
            raise target.unwritable(error.strerror or str(error)) from None
        self._check_room(target)

    def _check_room(self, target: Target, size: int = SPARE_BYTES) -> None:
        try:
            if target.file:
                self._staging.check_room(target.file.path, size)
        except OSError as error:
            raise target.unwritable(error.strerror or str(error)) from None

    def _write(self, target: Target, table: Table, progress: Progress) -> None:
        try:
            self._fill(target, table, progress)
        except NotWritten:
            # Which formats can hold JSON values depends on the versions of QGIS and GDAL.
            if not formats.json_indices(table):
                raise
            self._forget(target.name)
            self._fill(target, formats.with_json_as_text(table), progress)
            self.log.info(tr("{output} holds the JSON fields as text.", output=target.name))

    def _stand_in(self, target: Target, table: Table) -> str:
        """Where the rows are written for now."""
        if target.file:
            return target.with_file(self._staging.path_for(target.file.path))
        if target.database is None:
            return target.destination
        database = target.database
        if database.provider == "postgres":
            database = self._staged_tables.setdefault(target.name, database.staged())
        return formats.fitted(database, table).destination

    def _fill(self, target: Target, table: Table, progress: Progress) -> None:
        name, file = target.name, target.file
        sink, layer_id = target.open_sink(table, self._stand_in(target, table), self.context)
        self.written[name], self.results[name] = Written(target, layer_id, table), layer_id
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
        if target.database or target.ending in READ_BACK:
            self._verify(written)
        if file and formats.is_indexed_afterwards(table, file):
            progress(1)
            self._index(written)
        if target.database and name in self._staged_tables:
            final = formats.fitted(target.database, table).destination
            self.written[name] = replace(written, layer_id=final)

    def _forget(self, name: str) -> None:
        self.written.pop(name, None)
        if layer_id := self.results.pop(name, ""):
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
        rows, fields = max(layer.featureCount(), 0), layer.fields().count()
        del layer
        target, table = written.target, written.table
        lacks_fields = fields < table.fields().count()
        if rows < len(table) or (lacks_fields and target.ending in ("", *KEEPING_FIELDS)):
            raise target.unwritable(tr("it holds fewer rows or fields than were written"))
        if target.file and formats.is_cut_short(Path(written.layer_id.split("|")[0])):
            raise target.unwritable(tr("the disk did not take all of it"))

    def _index(self, written: Written) -> None:
        layer = written.opened(self.context)
        if not layer.dataProvider().createSpatialIndex():
            fact = tr(
                "{output} may draw slowly: it has no spatial index.", output=written.target.name
            )
            advice = tr("Run Create spatial index.")
            self.log.say(warning(fact, advice))

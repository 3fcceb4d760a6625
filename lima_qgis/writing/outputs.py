"""Writes a run's outputs so that they end up complete and styled, or not there at all."""

from __future__ import annotations

import contextlib
import functools
import itertools
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureSink,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameters,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)

from ...lima_algorithms.support import Progress, tr
from ..common.addresses import before_any_address, shown, split_provider
from ..common.file_layers import open_layer
from ..common.log import Log
from ..common.transforms import has_crs
from . import formats
from .databases import CONNECTION_ERRORS, DatabaseTable
from .destinations import (
    Location,
    Place,
    as_table_destination,
    check_destinations,
    check_unlocked,
    destination_location,
    remove,
)
from .loading import Naming, arrange_when_loaded
from .persistence import save_appearance
from .tables import Table

FEATURES_PER_BATCH = 25  # few, because Cancel waits for a batch and a zone can be slow to make


@dataclass(frozen=True)
class Written:
    layer_id: str
    table: Table


class Outputs:
    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict, context: QgsProcessingContext
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, dict(parameters), context
        self.log = Log(QgsProcessingFeedback())
        self.results: dict[str, Any] = {}
        self.written: dict[str, Written] = {}
        self.describe: Callable[[str, QgsVectorLayer], None] | None = None
        self.naming: Naming | None = None
        self._others_styles: set[Path] = set()
        self._started: list[Callable[[], None]] = []  # how to remove what has been begun
        self._destinations: dict[str, str] = {}
        for definition in algorithm.destinationParameterDefinitions():
            self._destinations[definition.name()] = self._destination(definition)
        places = {name: self._location(name) for name in self._destinations}
        self._places = {name: place for name, place in places.items() if place}
        self._files = {name: one for name, one in places.items() if isinstance(one, Location)}

    def wants(self, name: str) -> bool:
        return bool(self._destinations[name])

    def check(self, inputs: list[Place]) -> None:
        files = (one.path for one in inputs if isinstance(one, Location) and one.path.name)
        styles = (file.with_suffix(".qml") for file in files)
        self._others_styles = {style for style in styles if os.path.exists(style)}
        for name, location in self._files.items():
            if location.ending in formats.NEEDING_GEOMETRY and self._is_table(name):
                text = tr(
                    "{output} is a table with no geometry, which {format} cannot hold. Choose a "
                    "GeoPackage or a CSV file."
                )
                raise QgsProcessingException(
                    text.format(output=name, format=formats.NEEDING_GEOMETRY[location.ending])
                )
        check_destinations(self._places, inputs)

    def _is_table(self, name: str) -> bool:
        definition = self.algorithm.parameterDefinition(name)
        return (
            definition.type() == "sink"
            and definition.dataType() == QgsProcessing.SourceType.TypeVector
        )

    def write(self, name: str, table: Table, progress: Progress) -> None:
        if not self.wants(name):
            return
        if not self.written:  # a file may have been opened while the analysis ran
            for other, location in self._files.items():
                check_unlocked(other, location)
        if self._ending(name) == ".gpkg":
            table, renamed = formats.with_distinct_names(table)
            if renamed:
                text = tr("A GeoPackage ignores case in field names, so these are renamed: {0}.")
                self.log.warn(text.format(", ".join(map(" to ".join, renamed.items()))))
        if (
            self._ending(name) in formats.SPREADSHEETS
            and len(table) > formats.MOST_SPREADSHEET_ROWS
        ):
            raise self._unwritable(name, tr("{rows:,} rows do not fit a sheet", rows=len(table)))
        try:
            self._write(name, table, progress)
        except QgsProcessingException:
            # Which formats can hold JSON values depends on the versions of QGIS and GDAL.
            if not formats.json_indices(table):
                raise
            self._forget(name)
            self._write(name, formats.with_json_as_text(table), progress)
            self.log.info(tr("{output} holds the JSON fields as text.", output=name))

    def _write(self, name: str, table: Table, progress: Progress) -> None:
        location = self._files.get(name)
        options = formats.layer_options(table, location) if location else []
        whole_file = location is not None and (
            location.table is None or not os.path.exists(location.path)
        )
        place = self._places.get(name)
        if isinstance(place, DatabaseTable):
            self._redirect(name, formats.fitted(place, table).destination)
        sink, layer_id = self._sink(name, table, options)
        if isinstance(place, DatabaseTable):
            self._started.append(place.remove)
        if location is not None:
            if location.table is None:  # QGIS may have added an ending of its own
                location = Location(Path(layer_id.split("|")[0]))
            self._started.append(functools.partial(remove, location, whole_file=whole_file))
        self.written[name] = Written(layer_id, table)
        feedback = self.context.feedback()
        self.context.setFeedback(None)  # or the sink logs a failure that we report or get round
        try:
            features = table.features()
            for done in range(0, len(table), FEATURES_PER_BATCH):
                progress(done / len(table))
                batch = list(itertools.islice(features, FEATURES_PER_BATCH))
                if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                    raise self._unwritable(name, sink.lastError())
            if not sink.flushBuffer():
                raise self._unwritable(name, sink.lastError())
        finally:
            del sink  # closes the file, even while a traceback holds this frame
            self.context.setFeedback(feedback)
        self.results[name] = layer_id = self._readable(layer_id)
        self.written[name] = Written(layer_id, table)
        self._verify(name, layer_id, table)
        if location and formats.is_indexed_afterwards(table, location):
            progress(1)
            self._index(name, layer_id)

    def _sink(self, name: str, table: Table, options: list[str]) -> tuple[QgsFeatureSink, str]:
        # QGIS reads createOptions for a table in a file, and layerOptions for a whole file.
        parameters, wanted = dict(self.parameters), {"layerOptions": options} if options else {}
        if hasattr(parameters.get(name), "sink"):  # the dialog's own would take their place
            parameters[name] = given = QgsProcessingOutputLayerDefinition(parameters[name])
            given.createOptions = {**given.createOptions, **wanted}
        shape = table.fields(), table.geometry_type, table.crs
        try:
            sink, layer_id = self.algorithm.parameterAsSink(
                parameters, name, self.context, *shape, createOptions=wanted, layerOptions=options
            )
        except QgsProcessingException as error:  # it quotes the destination
            cause = str(error).rpartition(self._destinations[name])[2].removeprefix(":")
            raise self._unwritable(name, cause) from None
        if sink is None:
            raise self._unwritable(name, tr("QGIS could not create it"))
        return sink, layer_id

    def _redirect(self, name: str, destination: str) -> None:
        given = self.parameters[name]
        self._destinations[name] = self.parameters[name] = destination
        if hasattr(given, "sink"):  # keep the request to load it
            self.parameters[name] = QgsProcessingOutputLayerDefinition(given)
            self.parameters[name].sink = QgsProperty.fromValue(destination)

    def write_text(self, name: str, text: str) -> None:
        path = Path(self._destinations[name])
        try:
            with path.open("w", encoding="utf-8") as file:
                self._started.append(functools.partial(remove, Location(path), whole_file=True))
                file.write(text)
        except OSError as error:
            raise self._unwritable(name, str(error)) from None
        self.results[name] = str(path)

    def discard(self) -> None:
        for name in list(self.written):
            self._forget(name)
        for undo in reversed(self._started):
            with contextlib.suppress(*CONNECTION_ERRORS):
                undo()

    def _forget(self, name: str) -> None:
        if name in self.written:
            layer_id = self.written.pop(name).layer_id
            pending = self.context.layersToLoadOnCompletion()
            pending.pop(layer_id, None)
            self.context.setLayersToLoadOnCompletion(pending)
            self.context.temporaryLayerStore().removeMapLayer(layer_id)

    def dress(self) -> None:
        """Style each layer and save that with its file. Call once every sink is closed."""
        context = self.context
        opened = {n: self._opened(w.layer_id) for n, w in self.written.items() if n in self._places}
        # Two files of one name share a style file, which a map needs more than a table does.
        for name in sorted(self.written, key=lambda n: n in opened and not opened[n].isSpatial()):
            # A project may still show the file that was just replaced, so save through a new layer.
            if name in opened:
                self._save_dressed(name, opened.pop(name))
            layer_id = self.written[name].layer_id
            if name not in self._places or context.willLoadLayerOnCompletion(layer_id):
                layer = QgsProcessingUtils.mapLayerFromString(layer_id, context)
                if layer is not None:
                    self._dress_layer(name, layer)
                    self._name(name, layer)

    def _save_dressed(self, name: str, layer: QgsVectorLayer) -> None:
        if not layer.isValid():
            return
        self._dress_layer(name, layer)
        if problem := save_appearance(layer, self._others_styles):
            text = tr("The style of {output} could not be saved with it: {problem}")
            self.log.warn(text.format(output=name, problem=before_any_address(problem)))
        if self.written[name].table.has_geometry and not layer.isSpatial():
            text = tr(
                "{output} is a plain table: its format holds no geometry. For a map, choose a "
                "GeoPackage."
            )
            self.log.info(text.format(output=name))

    def _name(self, name: str, layer: QgsVectorLayer) -> None:
        layer_id = self.written[name].layer_id
        if isinstance(self._places.get(name), DatabaseTable):
            # By its address Processing would not know this layer again, and would load a bare one.
            layer_id = self._load_instead(layer_id, layer.id())
        if self.naming is None:
            return
        default = self.algorithm.parameterDefinition(name).description()
        if self._destinations[name] in ("TEMPORARY_OUTPUT", "memory:"):
            layer.setName(self.naming.layers.get(name, default))
        arrange_when_loaded(layer_id, name, default, self.naming, self.context)

    def _load_instead(self, old_id: str, new_id: str) -> str:
        pending = self.context.layersToLoadOnCompletion()
        if old_id in pending:
            pending[new_id] = pending.pop(old_id)
            self.context.setLayersToLoadOnCompletion(pending)
        return new_id

    def _dress_layer(self, name: str, layer: QgsVectorLayer) -> None:
        table = self.written[name].table
        if layer.project() is not None:
            layer.reload()
        if not has_crs(table.crs):  # a memory layer would claim to be in degrees
            layer.setCrs(QgsCoordinateReferenceSystem())
        table.name_fields(layer)
        if table.style is not None and (layer.isSpatial() or not table.has_geometry):
            table.style(layer)
        if self.describe is not None:
            self.describe(name, layer)

    def _opened(self, layer_id: str) -> QgsVectorLayer:
        provider, source = split_provider(layer_id)
        return open_layer(source, self.context.transformContext(), provider=provider)

    def _ending(self, name: str) -> str:
        return self._files[name].ending if name in self._files else ""

    def _destination(self, definition: Any) -> str:
        """The destination as text, without asking QGIS to load anything from it yet."""
        name = definition.name()
        value: Any = self.parameters.get(name)
        if hasattr(value, "sink"):
            value = value.sink
        if value is None:
            return "" if definition.defaultValue() is None else str(definition.defaultValue())
        text = QgsProcessingParameters.parameterAsString(definition, {name: value}, self.context)
        if definition.type() == "fileDestination" and text:
            return self.algorithm.parameterAsFileOutput({name: value}, name, self.context)
        if (table := as_table_destination(name, text)) != text:
            self._redirect(name, table)
        return table

    def _location(self, name: str) -> Place | None:
        destination = self._destinations[name]
        if destination in ("", "TEMPORARY_OUTPUT"):
            return None
        is_layer = self.algorithm.parameterDefinition(name).type() == "sink"
        return destination_location(destination) if is_layer else Location(Path(destination))

    def _readable(self, layer_id: str) -> str:
        """A Shapefile with no geometry is only a .dbf, which QGIS would then fail to find."""
        if not layer_id.endswith(".shp") or os.path.exists(layer_id):
            return layer_id
        return self._load_instead(layer_id, layer_id.removesuffix("shp") + "dbf")

    def _verify(self, name: str, layer_id: str, table: Table) -> None:
        """Some drivers drop fields, or fail on closing, without a word."""
        in_database = isinstance(self._places.get(name), DatabaseTable)
        if not in_database and self._ending(name) not in (
            ".gpkg",
            ".sqlite",
            ".shp",
            ".dbf",
            ".fgb",
        ):
            return
        layer = self._opened(layer_id)
        rows, fields = layer.featureCount(), layer.fields().count()
        del layer
        if rows < len(table) or fields < table.fields().count():
            raise self._unwritable(name, tr("it holds fewer rows or fields than were written"))

    def _index(self, name: str, layer_id: str) -> None:
        layer = self._opened(layer_id)
        if not layer.dataProvider().createSpatialIndex():
            text = tr(
                "{output} may draw slowly: it has no spatial index. Run Create spatial index."
            )
            self.log.warn(text.format(output=name))

    def _unwritable(self, name: str, cause: str) -> QgsProcessingException:
        remedy = tr("Its format may not hold these fields or values: try a GeoPackage.")
        if re.search(
            "disk|space|permission|denied|No such file|read-?only|I/O", cause, re.IGNORECASE
        ):
            remedy = tr("Check the disk and the folder's permissions.")
        text = tr("{output} could not be written to {where}: {cause}. {remedy}")
        where, cause = shown(self._destinations[name]), cause.strip().rstrip(".")
        if name not in self._files:
            cause = before_any_address(cause)
        return QgsProcessingException(
            text.format(output=name, where=where, cause=cause, remedy=remedy)
        )

"""One output's parameter: where it points, the sink that writes there, and why that failed."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureSink,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameters,
    QgsProperty,
)

from ...lima_algorithms.support import tr
from ..common.addresses import before_any_address, shown
from . import formats
from .databases import DatabaseTable
from .destinations import Location, Place, as_table_destination, destination_location
from .placing import NotWritten, not_written
from .tables import Table


@dataclass(frozen=True, repr=False)  # it may hold a login
class Target:
    algorithm: QgsProcessingAlgorithm
    name: str
    value: Any  # as Processing was given it
    destination: str  # "" if the output is not wanted
    place: Place | None = None  # None if it is temporary

    @classmethod
    def of(
        cls, algorithm: QgsProcessingAlgorithm, name: str, value: Any, context: QgsProcessingContext
    ) -> Target:
        """The target that a parameter names. Nothing is opened yet."""
        definition, bare = algorithm.parameterDefinition(name), getattr(value, "sink", value)
        if bare is None:
            text = "" if definition.defaultValue() is None else str(definition.defaultValue())
        else:
            text = QgsProcessingParameters.parameterAsString(definition, {name: bare}, context)
        if definition.type() == "fileDestination" and text:
            text = algorithm.parameterAsFileOutput({name: bare}, name, context)
            return cls(algorithm, name, value, text, Location(Path(text)))
        target = cls(algorithm, name, value, text)
        if text in ("", "TEMPORARY_OUTPUT"):
            return target
        if (table := as_table_destination(name, text)) != text:
            target = target._redirected(table)
        return replace(target, place=destination_location(table))

    @property
    def file(self) -> Location | None:
        return self.place if isinstance(self.place, Location) else None

    @property
    def database(self) -> DatabaseTable | None:
        return self.place if isinstance(self.place, DatabaseTable) else None

    @property
    def ending(self) -> str:
        return self.file.ending if self.file else ""

    @property
    def title(self) -> str:
        return self.algorithm.parameterDefinition(self.name).description()

    @property
    def is_unnamed(self) -> bool:
        return self.destination in ("TEMPORARY_OUTPUT", "memory:")

    def check_format(self) -> None:
        definition = self.algorithm.parameterDefinition(self.name)
        if (
            self.ending in formats.NEEDING_GEOMETRY
            and definition.type() == "sink"
            and definition.dataType() == QgsProcessing.SourceType.TypeVector
        ):
            text = tr(
                "{output} is a table with no geometry, which {format} cannot hold. Choose a "
                "GeoPackage or a CSV file.",
                output=self.name,
                format=formats.NEEDING_GEOMETRY[self.ending],
            )
            raise QgsProcessingException(text)

    def check_width(self, fields: int, reserved: int = 0) -> None:
        """`reserved` is room for results that are still to come."""
        kind = self.database.provider if self.database else self.ending
        if kind in formats.MOST_FIELDS and fields > (most := formats.MOST_FIELDS[kind] - reserved):
            figures = {"output": self.name, "fields": fields, "most": most}
            text = (
                tr(
                    "The input has {fields:,} fields, but the format of {output} has room for at "
                    "most {most:,} beside the results. Drop some with Retain fields, or choose a "
                    "FlatGeobuf or a temporary layer.",
                    **figures,
                )
                if reserved
                else tr(
                    "{output} would have {fields:,} fields, but its format holds at most {most:,}. "
                    "Choose a FlatGeobuf or a temporary layer.",
                    **figures,
                )
            )
            raise QgsProcessingException(text)

    def with_file(self, path: Path) -> str:
        """The destination, with another file in place of its own."""
        if self.file is None or self.file.table is None:
            return path.as_posix()
        quoted = path.as_posix().replace("\\", "\\\\").replace("'", "\\'")
        return re.sub(
            r"dbname='(?:[^'\\]|\\.)*'", lambda _: f"dbname='{quoted}'", self.destination, count=1
        )

    def open_sink(
        self, table: Table, destination: str, context: QgsProcessingContext
    ) -> tuple[QgsFeatureSink, str]:
        """At `destination`, which stands in for its own."""
        if self.ending in formats.SPREADSHEETS and len(table) > formats.MOST_SPREADSHEET_ROWS:
            raise self.unwritable(tr("{rows:,} rows do not fit a sheet", rows=len(table)))
        target = self if destination == self.destination else self._redirected(destination)
        options = formats.layer_options(table, self.file) if self.file else []
        # QGIS reads createOptions for a table in a file, and layerOptions for a whole file.
        value, wanted = target.value, {"layerOptions": options} if options else {}
        if hasattr(value, "sink"):  # the dialog's own options would take the place of these
            value = QgsProcessingOutputLayerDefinition(value)
            value.createOptions = {**value.createOptions, **wanted}
        given, shape = {self.name: value}, (table.fields(), table.geometry_type, table.crs)
        try:
            sink, layer_id = self.algorithm.parameterAsSink(
                given, self.name, context, *shape, createOptions=wanted, layerOptions=options
            )
        except QgsProcessingException as error:  # it quotes the destination
            cause = str(error).rpartition(target.destination)[2].removeprefix(":")
            raise self.unwritable(cause) from None
        if sink is None:
            raise self.unwritable(tr("QGIS could not create it"))
        return sink, layer_id

    def unwritable(self, cause: str) -> NotWritten:
        remedy = tr("Its format may not hold these fields or values: try a GeoPackage.")
        if self.ending == ".gpkg":
            remedy = tr("Check the disk, and the input's fields and values.")
        cause = re.sub(r"(?s)sqlite3_\w+\(.*\) failed: ?", "", cause)  # it quotes the whole SQL
        cause = cause if self.file else before_any_address(cause)
        return not_written(self.name, shown(self.destination), cause, remedy)

    def _redirected(self, destination: str) -> Target:
        value: Any = destination
        if hasattr(self.value, "sink"):  # keep the request to load it
            value = QgsProcessingOutputLayerDefinition(self.value)
            value.sink = QgsProperty.fromValue(destination)
        return replace(self, value=value, destination=destination)

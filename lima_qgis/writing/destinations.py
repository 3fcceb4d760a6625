"""Where outputs go: keeps them off the inputs and off each other."""

from __future__ import annotations

import contextlib
import itertools
import os
import re
import shutil
import sqlite3
from dataclasses import dataclass
from pathlib import Path
from typing import Union

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingException,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from ...lima_algorithms.support import tr
from ..common.addresses import shown
from ..common.file_layers import files_read_by
from .databases import DatabaseTable
from .input_places import files_in_folder, tables_behind

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix")
SPARE_BYTES = 2**16  # a disk with less room counts as full
SQLITE_FILES = (".gpkg", ".sqlite", ".db", ".sqlite3", ".db3", ".s3db", ".sl3")


@dataclass(frozen=True)
class Location:
    """A file, or one table in a file."""

    path: Path
    table: str | None = None

    @property
    def ending(self) -> str:
        return self.path.suffix.lower()

    def __str__(self) -> str:
        return shown(str(self.path))

    def overlaps(self, other: Location) -> bool:
        tables = {name.lower() for name in (self.table, other.table) if name}
        return len(tables) <= 1 and _same_data_set(self.path, other.path)


Place = Union[Location, DatabaseTable]


def destination_location(destination: str) -> Place | None:
    """Where QGIS will write a layer; None for a temporary one."""
    if in_database := DatabaseTable.of_destination(destination):
        return in_database
    table = re.match(
        r"""ogr:dbname='((?:[^'\\]|\\.)*)'.*?table="((?:[^"\\]|\\.)*)\"""", destination
    )
    if table:
        file, name = (re.sub(r"\\([\\'\"])", r"\1", part) for part in table.groups())
        return None if re.match(r"\w{2,}:", file) else Location(Path(file), name)
    destination = destination.removeprefix("ogr:")
    if not destination or re.match(r"\w{2,}:", destination):
        return None
    path = Path(destination.split("|")[0])
    is_known = path.suffix and QgsVectorFileWriter.driverForExtension(path.suffix)
    return Location(path if is_known else Path(f"{path}.gpkg"))


def layer_locations(layer: QgsVectorLayer, project: QgsProject | None) -> list[Place]:
    """What a layer reads: its own file or table first, then those behind its joins and queries."""
    locations, layers = [], [layer]
    for one in layers:
        locations += _source_locations(one.providerType(), one.source())
        behind = [join.joinLayer() for join in one.vectorJoins()]
        if one.providerType() == "virtual":
            owner = one.project() or project or QgsProject.instance()
            behind += [owner.mapLayer(needed.layerId()) for needed in one.dependencies()]
        layers += [other for other in behind if other is not None and other not in layers]
    return locations


def _source_locations(provider: str, source: str) -> list[Place]:
    if provider == "virtual":
        query = QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(source.encode()))
        embedded = (_source_locations(one.provider(), one.source()) for one in query.sourceLayers())
        return list(itertools.chain.from_iterable(embedded))
    if provider != "spatialite" and (in_database := DatabaseTable.of(provider, source)):
        return [in_database]
    parts = QgsProviderRegistry.instance().decodeUri(provider, source) if provider else {}
    if not parts.get("path"):
        return []
    path, table = Path(parts["path"]), parts.get("layerName") or None
    own = Location(path, table)
    if os.path.isdir(path):
        return [own, *map(Location, files_in_folder(path, table, parts.get("layerId") or 0))]
    if own.ending == ".vrt":
        files = files_read_by(path)
        inside = (files_in_folder(one, None, None) for one in files if os.path.isdir(one))
        return [own, *map(Location, itertools.chain(files, *inside))]
    if table and os.path.isfile(path) and (provider == "spatialite" or own.ending in SQLITE_FILES):
        subset = QgsDataSourceUri(source).sql() if provider == "spatialite" else parts.get("subset")
        return [own, *(Location(path, name) for name in tables_behind(path, table, subset or ""))]
    return [own]


def check_spares_inputs(name: str, output: Place, inputs: list[Place]) -> None:
    if any(_replaces(output, source, is_input=True) for source in inputs):
        text = tr(
            "{output} would overwrite the input in {path}. Choose another name.",
            output=name,
            path=output,
        )
        raise QgsProcessingException(text)


def check_destinations(outputs: dict[str, Place], inputs: list[Place]) -> None:
    earlier: dict[str, Place] = {}
    for name, output in outputs.items():
        check_spares_inputs(name, output, inputs)
        for other, location in earlier.items():
            if _replaces(output, location, is_input=False):
                text = tr(
                    "{other} and {output} would both be written to {path}. Give each its own.",
                    other=other,
                    output=name,
                    path=output,
                )
                raise QgsProcessingException(text)
        if isinstance(output, DatabaseTable):
            output.check_writable(name)
        else:
            _check_file(name, output)
        earlier[name] = output


def _replaces(output: Place, other: Place, *, is_input: bool) -> bool:
    output, other = _as_file_if_one(output), _as_file_if_one(other)
    if isinstance(output, DatabaseTable):
        return isinstance(other, DatabaseTable) and output.replaces(other, is_input=is_input)
    return isinstance(other, Location) and output.overlaps(other)


def _as_file_if_one(place: Place) -> Place:
    if isinstance(place, DatabaseTable) and place.provider == "spatialite":
        return Location(Path(place.uri.database()), place.uri.table())
    return place


def _check_file(name: str, output: Location) -> None:
    if not os.path.isdir(output.path.parent) or os.path.isdir(output.path):
        text = tr(
            "{output} cannot be written to {path}. Name a file in a folder that exists.",
            output=name,
            path=output,
        )
        raise QgsProcessingException(text)
    _check_not_full(name, output)
    _try_creating(name, output.path)
    _check_unlocked(name, output)


def _check_not_full(name: str, output: Location) -> None:
    with contextlib.suppress(OSError):
        disk = shutil.disk_usage(output.path.parent)
        if disk.total and disk.free < SPARE_BYTES:  # some network drives give 0 for both
            text = tr(
                "{output} cannot be written to {path}: the disk is full. Free some space on "
                "that disk, or choose another disk. Nothing was written.",
                output=name,
                path=output,
            )
            raise QgsProcessingException(text)


def as_table_destination(name: str, destination: str) -> str:
    """`file.gpkg|layername=x` names a table when reading, but QGIS cannot write to it."""
    file, _, table = destination.partition("|layername=")
    if not table:
        return destination
    if not file.lower().endswith(".gpkg") or "|" in table:
        text = tr(
            "{output} is “{value}”, but only a GeoPackage takes a layer name, and nothing after "
            "it.",
            output=name,
            value=shown(destination),
        )
        raise QgsProcessingException(text)
    file, table = file.replace("\\", "\\\\").replace("'", "\\'"), table.replace('"', '\\"')
    return f"ogr:dbname='{file}' table=\"{table}\" (geom)"


def _check_unlocked(name: str, output: Location) -> None:
    """Windows cannot replace a file that a layer or another program holds open."""
    parts = SHAPEFILE_PARTS if output.ending in SHAPEFILE_PARTS else (output.path.suffix,)
    for path in filter(os.path.isfile, map(output.path.with_suffix, parts)):
        try:
            if not os.access(path, os.W_OK):
                raise PermissionError
            if output.table is None:
                os.rename(path, path)  # refused there, and does nothing anywhere else
            if output.ending == ".gpkg":
                _try_writing(path)
        except OSError:
            raise QgsProcessingException(
                tr(
                    "{output} cannot replace {path}: the file is open, locked or read-only. "
                    "Remove its layer from the project and close other programs that show it, or "
                    "choose another name. Nothing was changed.",
                    output=name,
                    path=path,
                )
            ) from None


def _try_writing(geopackage: Path) -> None:
    try:
        with contextlib.closing(sqlite3.connect(geopackage, timeout=1)) as database:
            database.execute("BEGIN IMMEDIATE")
    except sqlite3.DatabaseError as error:
        if "locked" in str(error):  # a file that is no database is simply replaced
            raise PermissionError from None


def _try_creating(name: str, path: Path) -> None:
    """Fail before the analysis."""
    if os.path.lexists(path):
        return
    try:
        path.touch(exist_ok=False)
        path.unlink()
    except OSError as error:
        raise QgsProcessingException(
            tr(
                "{output} could not be written to {path}: {cause}. Choose another name or folder.",
                output=name,
                path=path,
                cause=error.strerror,
            )
        ) from None


def _same_data_set(first: Path, second: Path) -> bool:
    if {first.suffix.lower(), second.suffix.lower()} <= set(SHAPEFILE_PARTS):
        first, second = first.with_suffix(".dbf"), second.with_suffix(".dbf")
    if os.path.exists(first) and os.path.exists(second):
        return first.samefile(second)
    return os.path.normcase(os.path.abspath(first)) == os.path.normcase(os.path.abspath(second))

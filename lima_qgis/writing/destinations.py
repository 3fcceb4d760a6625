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

from osgeo import gdal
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
    for current in layers:
        locations += _source_locations(current.providerType(), current.source())
        behind = [join.joinLayer() for join in current.vectorJoins()]
        if current.providerType() == "virtual":
            owner = current.project() or project or QgsProject.instance()
            behind += [owner.mapLayer(needed.layerId()) for needed in current.dependencies()]
        layers += [other for other in behind if other is not None and other not in layers]
    return locations


def _source_locations(provider: str, source: str) -> list[Place]:
    if provider == "virtual":
        query = QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(source.encode()))
        embedded = (
            _source_locations(inner.provider(), inner.source()) for inner in query.sourceLayers()
        )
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
        inside = (files_in_folder(file, None, None) for file in files if os.path.isdir(file))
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
    """Raise if no file can be created there, so that no analysis is wasted."""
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


def files_in_folder(folder: Path, layer: str | None, number: int | None) -> list[Path]:
    """Of one layer of the folder, or of all if neither its name nor its number is given."""
    files = [file for file in files_read_by(folder) if file.is_file()] or list(folder.iterdir())
    if layer is None and number is not None:
        with contextlib.suppress(RuntimeError, AttributeError):  # GDAL raises, or gives None
            opened = gdal.OpenEx(str(folder), gdal.OF_VECTOR)
            layer = opened.GetLayerByIndex(number).GetName()
    return [file for file in files if file.stem.lower() == (layer or "").lower()] or files


def tables_behind(file: Path, table: str, subset: str) -> set[str]:
    """SQLite names each table that it would read. Empty if the file is no database."""
    read: set[str] = set()

    def note(action: int, name: str | None, *_: str | None) -> int:
        if action == sqlite3.SQLITE_READ and name:
            read.add(name)
        return sqlite3.SQLITE_OK

    quoted = table.replace('"', '""')
    query = f'SELECT * FROM "{quoted}" WHERE ({subset or 1})'  # nosec B608: the layer's own SQL
    query = subset if subset.lstrip().lower().startswith("select") else query
    with contextlib.suppress(sqlite3.Error), contextlib.closing(sqlite3.connect(file)) as database:
        views = dict(
            database.execute(
                "SELECT name, CASE type WHEN 'view' THEN sql ELSE '' END FROM sqlite_master "
                "WHERE type IN ('table', 'view')"
            )
        )
        database.set_authorizer(note)
        try:
            database.execute(f"EXPLAIN {query}")
        except (sqlite3.Error, sqlite3.Warning):  # it calls spatial functions, which only GDAL has
            return _named_in(query, views)
    return read


def _named_in(query: str, definitions: dict[str, str]) -> set[str]:
    named: set[str] = set()
    texts = [query]
    for text in texts:
        for name in definitions.keys() - named:
            if re.search(rf"(?i)(?<!\w){re.escape(name)}(?!\w)", text):
                named.add(name)
                texts.append(definitions[name])
    return named

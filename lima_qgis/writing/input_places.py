"""The files and tables behind a source that names a folder, a view or a query."""

from __future__ import annotations

import contextlib
import re
import sqlite3
from pathlib import Path

from osgeo import gdal

from ..common.file_layers import files_read_by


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

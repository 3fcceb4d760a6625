"""What a table needs so that a file format keeps all its rows and fields, in order."""

from __future__ import annotations

import itertools
import json
import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsFeature, QgsField
from qgis.PyQt.QtCore import QVariant

from ..common.fields import new_field
from ..reading.cells import is_null
from .databases import DatabaseTable
from .destinations import Location
from .tables import Table, field_set

# The key and the geometry column that a format adds, and their names where the input has those.
OWN_COLUMNS = {".gpkg": ("fid", "geom"), ".sqlite": ("ogc_fid", "geometry")}
SPARE_KEY, SPARE_GEOMETRY = "lima_fid", "lima_geom"
MOST_ROWS_INDEXED_ON_CLOSING = 20_000
# A key becomes the feature's id, which parts of Qt hold in 32 bits. A field keeps all 64.
LARGEST_KEY = 2**31 - 1
SPREADSHEETS, MOST_SPREADSHEET_ROWS = (".xlsx", ".ods"), 2**20 - 1
# By ending or provider, less the key and the geometry. GDAL reads no wider a sheet.
MOST_FIELDS = {
    **dict.fromkeys((".gpkg", ".sqlite", "spatialite"), 1998),
    **dict.fromkeys(SPREADSHEETS, 2000),
    ".shp": 2046,
    "postgres": 1598,
}
LAST_BYTES = {".csv": b"\n", ".geojson": b"}\n", ".gml": b"FeatureCollection>\n"}
MOST_RESULT_FIELDS = 20
# A spreadsheet computes a cell that starts so, unless it is a plain number.
FORMULA = re.compile(r"\s*(=|[-+@](?![\d.,\s]*$)).", re.DOTALL)
# A format that holds only features with a geometry loses a table's rows.
NEEDING_GEOMETRY = {".fgb": "FlatGeobuf", ".gpx": "GPX", ".dxf": "DXF", ".dgn": "DGN"}


def layer_options(table: Table, location: Location) -> list[str]:
    options, ending = [], location.ending
    # FlatGeobuf's index reorders the rows, and drops those with no geometry.
    if ending == ".fgb" or is_indexed_afterwards(table, location):
        options.append("SPATIAL_INDEX=NO")
    if ending in OWN_COLUMNS:
        key, geometry = OWN_COLUMNS[ending]
        if not _may_be_the_key(key, table):
            options.append(f"FID={_unused(SPARE_KEY, table)}")
        if _unused(geometry, table) != geometry:
            options.append(f"GEOMETRY_NAME={_unused(SPARE_GEOMETRY, table)}")
    return options


def fitted(destination: DatabaseTable, table: Table) -> DatabaseTable:
    """The destination, with key and geometry columns that clash with none of the fields."""
    geometry, key = destination.uri.geometryColumn() or "geom", destination.uri.keyColumn()
    if _unused(geometry, table) != geometry:
        geometry = _unused(SPARE_GEOMETRY, table)
    if "," not in key and not _is_unique(key.strip('"'), table):
        key = _unused(SPARE_KEY, table)
    return destination.with_columns(geometry if table.has_geometry else "", key)


def is_indexed_afterwards(table: Table, location: Location) -> bool:
    """GDAL indexes a GeoPackage as it closes it, so a cancelled run would wait for that.

    The indexing itself is left to finish: interrupting it can crash GDAL 3.10.
    """
    if location.ending != ".gpkg" or "'" in (location.table or location.path.stem):
        return False  # QGIS 3.22 cannot index a table with an apostrophe in its name
    return table.has_geometry and len(table) > MOST_ROWS_INDEXED_ON_CLOSING


def with_distinct_names(table: Table) -> tuple[Table, dict[str, str]]:
    """A GeoPackage takes `Size` and `size` for one field. Also returns the new names."""
    fields = [QgsField(field) for field in table.base_fields]
    taken = {field.name().lower() for field in fields}
    seen, renamed = set(), {}
    for field in (fields[index] for index in table.kept_indices()):
        name = field.name()
        if name.lower() in seen:
            numbered = (f"{name}_{number}" for number in itertools.count(2))
            renamed[name] = next(new for new in numbered if new.lower() not in taken)
            field.setName(renamed[name])
            taken.add(renamed[name].lower())
        seen.add(name.lower())
    return replace(table, base_fields=field_set(fields)), renamed


def is_cut_short(file: Path) -> bool:
    """A text file that lacks its last few bytes still opens, with every row."""
    if (last := LAST_BYTES.get(file.suffix.lower())) is None:
        return False
    with file.open("rb") as text:
        text.seek(max(text.seek(0, os.SEEK_END) - 2 * len(last), 0))
        return not text.read().replace(b"\r", b"").endswith(last)


def fields_with_formulas(table: Table) -> list[str]:
    """Those whose name or text a spreadsheet would compute on opening a CSV file."""
    texts: dict[str, Iterable[object]] = dict.fromkeys(table.fields().names(), ())
    for index in table.kept_indices():
        if table.base_fields[index].type() == QVariant.String:
            texts[table.base_fields[index].name()] = [feature[index] for feature in table.base]
    texts.update({column.name: column.values for column in table.columns if column.kind is str})
    return [
        name
        for name, values in texts.items()
        if any(FORMULA.match(text) for text in {name, *map(str, values)})
    ]


def json_indices(table: Table) -> list[int]:
    """Later versions of QGIS call a field text, and still deliver lists and objects in it."""
    return [
        index
        for index, field in enumerate(table.base_fields)
        if field.type() == QVariant.Map
        or (
            field.type() == QVariant.String
            and any(isinstance(feature[index], (list, dict)) for feature in table.base)
        )
    ]


def with_json_as_text(table: Table) -> Table:
    indices = json_indices(table)
    fields = [
        new_field(field.name(), str) if index in indices else field
        for index, field in enumerate(table.base_fields)
    ]
    features = [QgsFeature(feature) for feature in table.base]
    for feature, index in itertools.product(features, indices):
        is_text = (
            isinstance(feature[index], str) and table.base_fields[index].type() != QVariant.Map
        )
        if not (is_text or is_null(feature[index])):
            feature[index] = json.dumps(feature[index], ensure_ascii=False, default=_plain)
    return replace(table, base=features, base_fields=field_set(fields))


def _plain(value: object) -> str | None:
    return None if is_null(value) else str(value)


def _unused(name: str, table: Table) -> str:
    taken = {field.lower() for field in table.fields().names()}
    numbered = (f"{name}_{number}" for number in itertools.count(2))
    return next(
        candidate
        for candidate in itertools.chain([name], numbered)
        if candidate.lower() not in taken
    )


def _may_be_the_key(name: str, table: Table) -> bool:
    """A file drops rows that repeat its key, sorts the others by it, and moves it to the front."""
    names = [field.lower() for field in table.fields().names()]
    if name not in names:
        return True
    kept = table.kept_indices()
    if names[0] != name or not kept:
        return False
    values = [feature[kept[0]] for feature in table.base]
    whole = all(type(value) is int and 0 <= value <= LARGEST_KEY for value in values)
    return whole and all(first < second for first, second in zip(values, values[1:]))


def _is_unique(name: str, table: Table) -> bool:
    index = table.fields().indexOf(name)
    if index < 0:
        return True
    kept = table.kept_indices()
    if index < len(kept):
        values = [feature[kept[index]] for feature in table.base]
    else:
        values = table.columns[index - len(kept)].plain(slice(None))
    return not any(map(is_null, values)) and len(set(map(str, values))) == len(values)

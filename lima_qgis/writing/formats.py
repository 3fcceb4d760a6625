"""What a table needs so that a file format keeps all its rows and fields, in order."""

from __future__ import annotations

import itertools
import json
from dataclasses import replace

from qgis.core import QgsFeature, QgsField, QgsWkbTypes
from qgis.PyQt.QtCore import QVariant

from ..reading.cells import is_null
from .destinations import Location
from .tables import Table, field_set, new_field

# A GeoPackage's own columns, when the input has ordinary fields called `fid` or `geom`.
SPARE_KEY, SPARE_GEOMETRY = "lima_fid", "lima_geom"
MOST_ROWS_INDEXED_ON_CLOSING = 20_000
# A format that holds only features with a geometry loses a table's rows.
NEEDING_GEOMETRY = {".fgb": "FlatGeobuf", ".gpx": "GPX", ".dxf": "DXF", ".dgn": "DGN"}


def layer_options(table: Table, location: Location) -> list[str]:
    options, ending = [], location.ending
    # FlatGeobuf's index reorders the rows, and drops those with no geometry.
    if ending == ".fgb" or is_indexed_afterwards(table, location):
        options.append("SPATIAL_INDEX=NO")
    if ending == ".gpkg" and not _fid_is_a_key(table):
        options.append(f"FID={SPARE_KEY}")
    if ending == ".gpkg" and table.base_fields.lookupField("geom") >= 0:
        options.append(f"GEOMETRY_NAME={SPARE_GEOMETRY}")
    return options


def is_indexed_afterwards(table: Table, location: Location) -> bool:
    """GDAL indexes a GeoPackage as it closes it, so a cancelled run would wait for that.

    The indexing itself is left to finish: interrupting it can crash GDAL 3.10.
    """
    if location.ending != ".gpkg" or "'" in (location.table or location.path.stem):
        return False  # QGIS 3.22 cannot index a table with an apostrophe in its name
    has_geometry = table.geometry_type != QgsWkbTypes.Type.NoGeometry
    return has_geometry and len(table) > MOST_ROWS_INDEXED_ON_CLOSING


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


def json_indices(table: Table) -> list[int]:
    return [index for index, field in enumerate(table.base_fields) if field.type() == QVariant.Map]


def with_json_as_text(table: Table) -> Table:
    indices = json_indices(table)
    fields = [
        new_field(field.name(), str) if index in indices else field
        for index, field in enumerate(table.base_fields)
    ]
    features = [QgsFeature(feature) for feature in table.base]
    for feature, index in itertools.product(features, indices):
        if not is_null(feature[index]):
            feature[index] = json.dumps(feature[index], ensure_ascii=False, default=_plain)
    return replace(table, base=features, base_fields=field_set(fields))


def _plain(value: object) -> str | None:
    return None if is_null(value) else str(value)


def _fid_is_a_key(table: Table) -> bool:
    """A GeoPackage drops rows that repeat a `fid`, and returns the others sorted by it."""
    index = table.base_fields.lookupField("fid")
    values = [feature[index] for feature in table.base] if index >= 0 else []
    whole = all(type(value) is int and value >= 0 for value in values)
    return whole and all(first < second for first, second in zip(values, values[1:]))

"""A table to be written, and helpers to build one from arrays."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any, Callable

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt

from ..common.fields import FIELD_TYPES, new_field

VALUES_PER_CHUNK = 100_000
_MOMENTS = {date: ("datetime64[D]", QDate), datetime: ("datetime64[s]", QDateTime)}


def field_set(fields: Iterable[QgsField]) -> QgsFields:
    gathered = QgsFields()
    for member in fields:
        gathered.append(member)
    return gathered


def _writable(value: Any) -> Any:
    """Shapefiles and databases drop a time that summer time skips, unless it has an offset."""
    if not isinstance(value, QDateTime) or value.isValid() or not value.date().isValid():
        return value
    day, clock = value.date(), value.time()
    offset = QDateTime(day.addDays(-1), clock).offsetFromUtc()
    return QDateTime(day, clock, Qt.TimeSpec.OffsetFromUTC, offset)


@dataclass(frozen=True)
class Column:
    name: str
    kind: type  # int, float, str, or date or datetime for datetime64 values
    alias: str
    values: np.ndarray  # NaN, NaT, infinity and "" are written as NULL

    def field(self) -> QgsField:
        return new_field(self.name, np.int64 if self._is_wide else self.kind)

    @functools.cached_property
    def _is_wide(self) -> bool:
        if self.kind is not int:
            return False
        return bool((np.abs(self.values[np.isfinite(self.values)]) >= 2**31).any())

    def plain(self, rows: slice) -> list[Any]:
        """Python values: a NumPy scalar among the attributes makes QGIS drop the row."""
        if self.kind in _MOMENTS:
            unit, for_qt = _MOMENTS[self.kind]
            return [moment and for_qt(moment) for moment in self.values[rows].astype(unit).tolist()]
        values = self.values[rows].tolist()
        if self.kind is str:
            return [value or None for value in values]
        return [self.kind(value) if math.isfinite(value) else None for value in values]


@dataclass(frozen=True)
class Table:
    """New columns, after the fields and with the geometry of `base` features if there are any."""

    columns: list[Column]
    crs: QgsCoordinateReferenceSystem = field(default_factory=QgsCoordinateReferenceSystem)
    geometry_type: QgsWkbTypes.Type = QgsWkbTypes.Type.NoGeometry
    geometries: Iterable[QgsGeometry] | None = None
    base: Sequence[QgsFeature] = ()
    base_fields: QgsFields = field(default_factory=QgsFields)
    replaced: frozenset[str] = frozenset()  # lower-case names of base fields to leave out
    style: Callable[[QgsVectorLayer], None] | None = None

    def __len__(self) -> int:
        return len(self.columns[0].values)

    @property
    def has_geometry(self) -> bool:
        return self.geometry_type != QgsWkbTypes.Type.NoGeometry

    def rereadable(self) -> Table:
        """Geometries are otherwise made as they are read, and only once."""
        return self if self.geometries is None else replace(self, geometries=list(self.geometries))

    def kept_indices(self) -> list[int]:
        names = self.base_fields.names()
        return [index for index, name in enumerate(names) if name.lower() not in self.replaced]

    def fields(self) -> QgsFields:
        kept = [self.base_fields.at(index) for index in self.kept_indices()]
        return field_set([*kept, *(column.field() for column in self.columns)])

    def features(self) -> Iterator[QgsFeature]:
        kept = self.kept_indices()
        all_kept = len(kept) == self.base_fields.count()
        timed = [
            index
            for index, field in enumerate(self.fields())
            if field.type() == FIELD_TYPES[datetime]
        ]
        geometries = None if self.geometries is None else iter(self.geometries)
        step = VALUES_PER_CHUNK // len(self.columns) + 1
        for start in range(0, len(self), step):
            rows = slice(start, start + step)
            for row, values in enumerate(zip(*(c.plain(rows) for c in self.columns)), start):
                feature, attributes = QgsFeature(), []
                if self.base:
                    feature.setGeometry(self.base[row].geometry())
                    attributes = self.base[row].attributes()
                    attributes = attributes if all_kept else [attributes[index] for index in kept]
                elif geometries is not None:
                    feature.setGeometry(next(geometries))
                attributes = [*attributes, *values]
                for index in timed:
                    attributes[index] = _writable(attributes[index])
                feature.setAttributes(attributes)
                yield feature

    def name_fields(self, layer: QgsVectorLayer) -> None:
        for column in self.columns:
            layer.setFieldAlias(layer.fields().lookupField(column.name), column.alias)

"""Restores the clock times that QGIS loses because this computer's time zone skips them.

Qt takes a time with no offset for a local one, and calls it invalid in the hour that summer time
skips. Most providers still hand it over, and `as_plain` reads it. But PostgreSQL's gives NULL, and
the delimited text provider types the whole column as dates. Those are read again, as text.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    Qgis,
    QgsDataSourceUri,
    QgsExpression,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingFeatureSource,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QMetaType, Qt, QTime, QVariant

from .cells import is_null
from .text_files import TextFile

ROWS_SAMPLED = 1_000
DATE_TIME = QMetaType.Type.QDateTime if Qgis.QGIS_VERSION_INT >= 33800 else QVariant.DateTime
_STAMP = re.compile(r"(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?))?")


def with_clock_times(
    features: QgsProcessingFeatureSource, layer: QgsVectorLayer
) -> QgsProcessingFeatureSource | RestoredSource:
    columns: _TextColumns | _PostgresColumns | None = None
    if layer.providerType() == "delimitedtext":
        columns = _TextColumns.of(layer)
    elif layer.providerType() == "postgres":
        columns = _PostgresColumns.of(layer)
    return features if columns is None else RestoredSource(features, columns)


class RestoredSource:
    """A feature source with the lost times put back."""

    def __init__(
        self, features: QgsProcessingFeatureSource, columns: _TextColumns | _PostgresColumns
    ) -> None:
        self._features, self._columns = features, columns
        self._stamps = functools.lru_cache(maxsize=None)(columns.stamps)
        self._fields = QgsFields()
        for field in features.fields():
            if field.name() in columns.names:
                field = QgsField(field)
                field.setType(DATE_TIME)
            self._fields.append(field)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._features, name)

    def fields(self) -> QgsFields:
        return self._fields

    def getFeatures(self, request: QgsFeatureRequest) -> Iterator[QgsFeature]:
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        has_values = not request.flags() & QgsFeatureRequest.Flag.SubsetOfAttributes
        for feature in self._features.getFeatures(request, unchecked):
            for name in self._columns.names if has_values else ():
                if self._columns.may_be_lost(feature[name]):
                    stamp = self._stamps(name).get(self._columns.key(feature))
                    feature[name] = _date_time(stamp) if stamp else None
            yield feature


@dataclass(frozen=True)
class _TextColumns:
    file: TextFile
    names: list[str]

    @classmethod
    def of(cls, layer: QgsVectorLayer) -> _TextColumns | None:
        dated = [f.name() for f in layer.dataProvider().fields() if f.typeName() == "date"]
        if not dated or (file := TextFile.of(layer)) is None:
            return None
        untyped = file.untyped()
        rows = list(untyped.getFeatures(QgsFeatureRequest().setLimit(ROWS_SAMPLED)))
        names = [name for name in dated if any(_has_clock(row[name]) for row in rows)]
        return cls(file, names) if names else None

    def may_be_lost(self, value: object) -> bool:
        return not is_null(value)

    def key(self, feature: QgsFeature) -> Hashable:
        return feature.id()

    def stamps(self, name: str) -> dict[Hashable, str]:
        layer = self.file.untyped()
        return {row.id(): row[name] for row in layer.getFeatures()}


@dataclass(frozen=True)
class _PostgresColumns:
    source: str
    keys: list[str]
    names: list[str]

    @classmethod
    def of(cls, layer: QgsVectorLayer) -> _PostgresColumns | None:
        data = layer.dataProvider()
        names = [field.name() for field in data.fields() if field.typeName() == "timestamp"]
        keys = [data.fields().at(index).name() for index in data.pkAttributeIndexes()]
        # An unsaved NULL is the user's own.
        return (
            cls(layer.source(), keys, names) if names and keys and not layer.isModified() else None
        )

    def may_be_lost(self, value: object) -> bool:
        return is_null(value)

    def key(self, feature: QgsFeature) -> Hashable:
        return tuple(str(feature[name]) for name in self.keys)

    def stamps(self, name: str) -> dict[Hashable, str]:
        uri, quoted = QgsDataSourceUri(self.source), QgsExpression.quotedColumnRef
        table = uri.table() if uri.table().startswith("(") else uri.quotedTablename()
        keys = ", ".join(f"{quoted(key)}::text" for key in self.keys)
        query = f"SELECT {keys}, {quoted(name)}::text FROM {table} AS stamped"  # nosec B608
        postgres = QgsProviderRegistry.instance().providerMetadata("postgres")
        rows = postgres.createConnection(self.source, {}).executeSql(query)
        return {tuple(row[:-1]): row[-1] for row in rows}


def _has_clock(value: object) -> bool:
    stamp = _STAMP.match(value.strip()) if isinstance(value, str) else None
    return bool(stamp and stamp[2])


def _date_time(text: str) -> QDateTime | None:
    """Built from its parts, since parsing it whole would lose a skipped time again."""
    iso, stamp = Qt.DateFormat.ISODate, _STAMP.fullmatch(text.strip())
    if stamp is None:  # it has an offset, or is no time
        parsed = QDateTime.fromString(text.strip(), iso)
        return parsed if parsed.isValid() else None
    return QDateTime(QDate.fromString(stamp[1], iso), QTime.fromString(stamp[2] or "00:00", iso))

"""Replaces tables in a GeoPackage or a database, leaving the others there alone."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

from osgeo import gdal, ogr

from ...lima_algorithms.support import tr
from .databases import CONNECTION_ERRORS, DatabaseTable, server_said
from .placing import NotWritten, not_written


@dataclass
class FileSwap:
    """Copies tables from a staged file in one transaction. The file may be open in QGIS."""

    path: Path
    staged: Path
    tables: dict[str, str] = field(default_factory=dict)  # by output
    _open: Any = None

    @property
    def names(self) -> list[str]:
        return list(self.tables)

    def prepare(self) -> None:
        with self._reporting():
            source = _opened(self.staged, gdal.OF_READONLY)
            self._open = _opened(self.path, gdal.OF_UPDATE)
            _check(self._open.StartTransaction())
            try:
                for table in self.tables.values():
                    _copy(source.GetLayerByName(table), self._open)
            finally:
                del source  # closes the file, even while a traceback holds this frame

    def finish(self) -> None:
        with self._reporting():
            _check(self._open.CommitTransaction())
            self._open = None

    def abandon(self) -> None:
        if self._open is not None:
            with contextlib.suppress(NotWritten), self._reporting():
                try:
                    self._open.RollbackTransaction()
                finally:
                    self._open = None

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        """GDAL fails by exception or by a code, as other plugins have set it."""
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        gdal.ErrorReset()
        cause = None
        try:
            yield
        except RuntimeError as error:
            cause = str(error).rpartition("failed:")[2] or tr("GDAL gave no reason")
        finally:
            gdal.PopErrorHandler()
        if cause is not None:
            remedy = tr("Choose another file.")
            raise not_written(", ".join(self.tables), str(self.path), cause, remedy)


def _opened(path: Path, mode: int) -> Any:
    opened = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR | mode)
    _check(opened is None)
    return opened


def _check(failed: int) -> None:
    if failed:
        raise RuntimeError(gdal.GetLastErrorMsg())


def _copy(layer: Any, file: Any) -> None:
    """GDAL's own CopyLayer would commit as it goes."""
    _check(layer is None)
    options = ["OVERWRITE=YES", "LAUNDER=NO"]
    options += [f"FID={layer.GetFIDColumn()}"] * bool(layer.GetFIDColumn())
    options += [f"GEOMETRY_NAME={layer.GetGeometryColumn()}"] * bool(layer.GetGeometryColumn())
    file.GetLayerByName(layer.GetName())  # or SpatiaLite overlooks a table with no geometry
    copy = file.CreateLayer(layer.GetName(), layer.GetSpatialRef(), layer.GetGeomType(), options)
    _check(copy is None)
    for definition in layer.schema:
        _check(copy.CreateField(definition))
    columns, places = copy.GetLayerDefn(), list(range(len(layer.schema)))
    for feature in layer:
        row = ogr.Feature(columns)
        _check(row.SetFromWithMap(feature, True, places))
        row.SetFID(feature.GetFID())
        _check(copy.CreateFeature(row))
    _check(copy.SyncToDisk())


@dataclass
class PostgresSwap:
    """Renames staged tables in one transaction."""

    tables: dict[str, tuple[DatabaseTable, DatabaseTable]]  # by output: staged, destination

    @property
    def names(self) -> list[str]:
        return list(self.tables)

    def prepare(self) -> None:
        self._rename("ROLLBACK")  # a rehearsal, which a view or a lock would stop

    def finish(self) -> None:
        self._rename("COMMIT")

    def abandon(self) -> None:
        """No transaction stays open."""

    def _rename(self, ending: str) -> None:
        pairs = list(self.tables.values())
        steps = [destination.replacement_by(staged) for staged, destination in pairs]
        try:
            # With no BEGIN, a failure leaves no broken transaction on QGIS's shared connection.
            pairs[0][1].ask("; ".join(["SET LOCAL lock_timeout = '5s'", *steps, ending]))
        except CONNECTION_ERRORS as error:
            where = ", ".join(str(destination) for _, destination in pairs)
            remedy = tr("Choose another name for the table.")
            raise not_written(", ".join(self.tables), where, server_said(error), remedy) from None


@dataclass
class LateWrite:
    """For a database that we cannot rename tables in: written once all else is in place."""

    names: list[str]
    write: Callable[[], None]

    def prepare(self) -> None:
        """Nothing can be done that could be taken back."""

    def finish(self) -> None:
        try:
            self.write()
        except NotWritten as error:
            lost = NotWritten(tr("{error} An earlier table of that name may be lost.", error=error))
            lost.may_have_written = True
            raise lost from None

    def abandon(self) -> None:
        """Nothing was begun."""

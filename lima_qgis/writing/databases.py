"""A table on a database server, as an input or a destination."""

from __future__ import annotations

import contextlib
import functools
import json
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsException,
    QgsProcessingException,
    QgsProviderConnectionException,
    QgsProviderRegistry,
)

from ...lima_algorithms.support import tr
from ..common.addresses import DATABASES, before_any_address, safe_source, split_provider

CONNECTION_ERRORS = (QgsProviderConnectionException, QgsException)  # by the version of QGIS
# The same whether the server is reached by its name, its number, a service file or a tunnel.
WHERE_AM_I = (
    "SELECT extract(epoch FROM pg_postmaster_start_time())::text, current_database()::text, "
    "current_schema()::text"
)


@dataclass(frozen=True)
class DatabaseTable:
    provider: str
    source: str = field(repr=False)  # with the login

    @classmethod
    def of(cls, provider: str, source: str) -> DatabaseTable | None:
        if provider == "ogr" and source.startswith("PG:"):  # PostGIS through GDAL
            login, _, layer = source.removeprefix("PG:").partition("|layername=")
            schema, _, table = layer.split("|")[0].partition("(")[0].rpartition(".")
            uri = QgsDataSourceUri(login)
            uri.setDataSource(
                schema or uri.param("active_schema"), table or uri.param("tables"), ""
            )
            for gdal_only in ("active_schema", "schemas", "tables"):
                uri.removeParam(gdal_only)
            return cls("postgres", uri.uri(False))
        return cls(provider, source) if provider in DATABASES else None

    @classmethod
    def of_destination(cls, destination: str) -> DatabaseTable | None:
        provider, source = split_provider(destination)
        uri = QgsDataSourceUri(source)
        if provider == "ogr" and uri.database().startswith("PG:"):
            table = cls.of(provider, f"{uri.database()}|layername={uri.table()}")
            return table and table.with_columns(uri.geometryColumn(), "")
        return cls.of(provider, source)

    def __str__(self) -> str:
        return safe_source(self.provider, self.source)

    @property
    def uri(self) -> QgsDataSourceUri:
        return QgsDataSourceUri(self.source)

    @property
    def destination(self) -> str:
        return f"{self.provider}://{self.source}"

    def with_columns(self, geometry: str, key: str) -> DatabaseTable:
        uri = self.uri
        uri.setDataSource(uri.schema(), uri.table(), geometry, "", key)
        uri.setUseEstimatedMetadata(False)  # the rows are counted once they are written
        return DatabaseTable(self.provider, uri.uri(False))

    def replaces(self, other: DatabaseTable, *, is_input: bool) -> bool:
        if self.provider == other.provider == "postgres":
            with contextlib.suppress(*CONNECTION_ERRORS):
                if self._identity == other._identity:
                    return True
                return is_input and self._identity in other._tables_read()
        return self._by_name == other._by_name

    def check_writable(self, output: str) -> None:
        """Raise if the user may not create the table, so that no analysis is wasted."""
        if self.provider != "postgres":
            return
        try:
            schema = self._identity[2].replace("'", "''")
            ((allowed,),) = self.ask(f"SELECT has_schema_privilege('{schema}', 'CREATE')::int")
            cause = "" if allowed else tr("this user may not create tables in that schema")
        except CONNECTION_ERRORS as error:
            cause = server_said(error)
        if cause:
            text = tr(
                "{output} cannot be written to {table}: {cause}. Check the connection in the "
                "Browser, or choose a GeoPackage.",
                output=output,
                table=self,
                cause=cause,
            )
            raise QgsProcessingException(text)

    def staged(self) -> DatabaseTable:
        """A table of a new name in the same schema."""
        uri, name = self.uri, f"lima_{uuid.uuid4().hex[:12]}"
        uri.setDataSource(uri.schema(), name, uri.geometryColumn(), "", uri.keyColumn())
        return DatabaseTable(self.provider, uri.uri(False))

    def replacement_by(self, staged: DatabaseTable) -> str:
        """PostgreSQL's statements. With no CASCADE, so that no view is lost."""
        schema, name = map(_quoted, self._identity[2:])
        return (
            f"DROP TABLE IF EXISTS {schema}.{name}; "
            f"ALTER TABLE {schema}.{_quoted(staged.uri.table())} RENAME TO {name}"
        )

    def remove(self) -> None:
        self.ask(f"DROP TABLE IF EXISTS {'.'.join(map(_quoted, self._identity[2:]))}")

    @property
    def connection(self) -> str:
        return self.uri.connectionInfo(False)

    @property
    def _by_name(self) -> tuple[str, ...]:
        """What identifies a table. The host is left out, because it has many spellings."""
        uri = self.uri
        return self.provider, uri.database().lower(), uri.schema().lower(), uri.table().lower()

    @functools.cached_property
    def _identity(self) -> tuple[str, ...]:
        ((server, database, usual_schema),) = self.ask(WHERE_AM_I)
        return server, database, self.uri.schema() or str(usual_schema), self.uri.table()

    def _tables_read(self) -> set[tuple[str, ...]]:
        """The server's plan names the tables behind a view, a query or a filter."""
        uri = self.uri
        rows = f"{uri.table()} AS given" if uri.table().startswith("(") else uri.quotedTablename()
        # The layer's own SQL, which QGIS runs as well.
        query = f"SELECT * FROM {rows} WHERE ({uri.sql() or 'true'})"  # nosec B608
        ((plan,),) = self.ask(f"EXPLAIN (VERBOSE, FORMAT JSON) {query}")
        steps = _steps(json.loads(plan)[0]["Plan"])
        names = (
            (step["Schema"], step["Relation Name"]) for step in steps if "Relation Name" in step
        )
        return {(*self._identity[:2], *name) for name in names}

    def ask(self, query: str) -> list[list[Any]]:
        return self._connection().executeSql(query)

    def _connection(self) -> Any:
        metadata = QgsProviderRegistry.instance().providerMetadata(self.provider)
        return metadata.createConnection(self.connection, {})


def server_said(error: Exception) -> str:
    said = str(error).partition("ERROR:")[2].strip().split("\n")[0]
    return before_any_address(said) or tr("the server cannot be reached with that login")


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


def _steps(plan: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield plan
    for part in plan.get("Plans", ()):
        yield from _steps(part)

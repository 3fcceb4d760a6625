"""Where a layer is, in a form that may be stored, printed and emailed.

A layer's source can hold a password or a token in more ways than can be listed. So nothing is
stripped from a source here: an address is built anew from the few parts that are known to be safe.
"""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlsplit

from qgis.core import QgsDataSourceUri, QgsProject, QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl

from ...lima_algorithms.support import tr
from .file_layers import open_layer

DATABASES = ("postgres", "mssql", "oracle", "hana", "spatialite")
FILE_OPTIONS = ("layername", "layerid", "geometrytype", "subset")
TEXT_OPTIONS = (
    *("type", "encoding", "delimiter", "quote", "escape", "skipLines", "useHeader", "trimFields"),
    *("skipEmptyFields", "decimalPoint", "detectTypes", "field", "maxFields", "subset", "crs"),
    *("geomType", "wktField", "xField", "yField", "zField", "mField", "xyDms"),
)
# Marks a table that was read through a filter or a query. Those are SQL, which may hold anything.
PARTLY = "partly"
_SIGNS_OF_AN_ADDRESS = re.compile(r"://|\w=[^\s=]|[?@]\w")


def layer_address(layer: QgsVectorLayer) -> list[str]:
    """[provider, safe source, a digest by which the layer is known in its project]"""
    provider = layer.providerType()
    return [provider, safe_source(provider, layer.source()), _digest(layer)]


def sink_address(sink_id: str) -> list[str]:
    """[provider, safe source] of what Processing wrote."""
    provider, source = split_provider(sink_id)
    return [provider, safe_source(provider, source)]


def find_layer(address: Sequence[str], project: QgsProject) -> QgsVectorLayer | None:
    """The project's own layer if it has it, or else one opened anew."""
    provider, source = address[0], safe_source(*address[:2])
    layers = [layer for layer in _valid_layers(project) if layer.providerType() == provider]
    same = [layer for layer in layers if _digest(layer) in address[2:]]
    if _is_complete(provider, source):
        same += [layer for layer in layers if safe_source(provider, layer.source()) == source]
    return same[0] if same else reopen(address, project)


def reopen(address: Sequence[str], project: QgsProject) -> QgsVectorLayer | None:
    """A new layer, with its saved style and so its record, or None.

    An address comes from a file that anyone may have made, so it cannot make QGIS contact a server
    or hand over a login: a table is opened only through a connection that the project has already.
    """
    provider, source = address[0], safe_source(*address[:2])
    if not _is_complete(provider, source):
        return None
    title = _title(provider, source)
    if provider in DATABASES and provider != "spatialite":
        source = _through_open_connection(provider, QgsDataSourceUri(source), project)
    elif not os.path.isfile(_path(provider, source)):
        source = ""
    if not source:
        return None
    context = project.transformContext()
    layer = open_layer(source, context, name=title, provider=provider, styled=True)
    return layer if layer.isValid() else None


def safe_name(layer: QgsVectorLayer) -> str:
    """What to call a layer. QGIS names one after its address if it finds nothing better."""
    provider, name = layer.providerType(), layer.name()
    source = safe_source(provider, layer.source())
    if provider == "memory" or _path(provider, source):
        # Processing names what it opens after the file, though the table says more.
        is_table = layer.project() is None and "|layername=" in source
        return name if name and not is_table else _title(provider, source)
    is_chosen = layer.project() is not None and not _SIGNS_OF_AN_ADDRESS.search(name)
    return name if name and is_chosen else _title(provider, source)


def shown(value: str) -> str:
    """For a message: an input or a destination as it was given to Processing."""
    provider, source = split_provider(value)
    if provider == "ogr" and source.startswith("dbname="):  # a table in a GeoPackage
        provider = "spatialite"
    if provider == "memory" or value == "TEMPORARY_OUTPUT":
        return tr("a temporary layer")
    return safe_source(provider, source) or tr("the given address")


def before_any_address(message: str) -> str:
    """A provider's own message may go on to quote its whole source."""
    sign = _SIGNS_OF_AN_ADDRESS.search(message)
    return re.sub(r"\S*$", "…", message[: sign.start() + 1], count=1) if sign else message


def split_provider(value: str) -> tuple[str, str]:
    """Processing's `provider://source`, or its older `postgis:source` and `ogr:source`."""
    key, _, source = value.partition(":")
    key = "postgres" if key == "postgis" else key
    known = {name.lower(): name for name in QgsProviderRegistry.instance().providerList()}
    if key.lower() not in known:
        return "ogr", value
    is_share = key == "ogr" and not source.startswith("///") and os.path.exists(source)
    return known[key.lower()], source if is_share else source.removeprefix("//")


def safe_source(provider: str, source: str) -> str:
    if provider in DATABASES:
        return _safe_table(provider, QgsDataSourceUri(source))
    if provider == "delimitedtext" and source.startswith("file:"):
        options = _kept(source.partition("?")[2].split("&"), TEXT_OPTIONS)
        file = QUrl.fromLocalFile(_path(provider, source)).toEncoded().data().decode()
        return f"{file}?{'&'.join(options)}"
    if path := _path(provider, source):
        return "|".join([path, *_kept(source.split("|")[1:], FILE_OPTIONS)])
    return "" if provider in ("virtual", "memory") else _web_host(source)


def _kept(options: list[str], names: Sequence[str]) -> list[str]:
    return [option for option in options if option.partition("=")[0] in names]


def _path(provider: str, source: str) -> str:
    """Of a file on a disk or a network share; "" for anything else, such as GDAL's /vsicurl/."""
    if provider == "delimitedtext":
        return QUrl.fromEncoded(source.encode()).toLocalFile()
    path = QgsDataSourceUri(source).database() if provider == "spatialite" else source.split("|")[0]
    if provider not in ("ogr", "spatialite") or re.match(r"[\\/]vsi|\w{2,}:", path):
        return ""
    return path if os.path.exists(path) or not _SIGNS_OF_AN_ADDRESS.search(path) else ""


def _safe_table(provider: str, given: QgsDataSourceUri) -> str:
    def plain(part: str) -> str:
        return "" if re.search("[=@;]|://", part) else part

    is_query = given.table().lstrip().startswith("(")
    database = (
        _path("ogr", given.database()) if provider == "spatialite" else plain(given.database())
    )
    login = ("", "", QgsDataSourceUri.SslMode.SslPrefer, plain(given.authConfigId()))
    uri = QgsDataSourceUri()
    if given.service():
        uri.setConnection(plain(given.service()), database, *login)
    else:
        uri.setConnection(plain(given.host()), plain(given.port()), database, *login)
    names = (given.schema(), "" if is_query else given.table(), given.geometryColumn(), "")
    uri.setDataSource(*map(plain, names), plain(given.keyColumn()))
    if is_query or given.sql() or given.hasParam(PARTLY):
        uri.setParam(PARTLY, "yes")
    return uri.uri(False).strip()  # False, or QGIS would put the login in place of its id


def _web_host(source: str) -> str:
    """A token may be anywhere else in a web address, even in its path."""
    url = re.search(r"https?://[^\s'\"|]*", source)
    if url is None:
        return ""
    try:
        parts = urlsplit(url[0])
    except ValueError:
        return ""
    # An @ further on means that a login with a slash or a space was taken for the host.
    is_sure = source.count("@") == parts.netloc.count("@")
    return f"{parts.scheme}://{parts.hostname}" if parts.hostname and is_sure else ""


def _is_complete(provider: str, safe: str) -> bool:
    """Whether a safe source still says which rows are meant."""
    if provider in DATABASES:
        return not QgsDataSourceUri(safe).hasParam(PARTLY)
    return bool(_path(provider, safe))


def _title(provider: str, safe: str) -> str:
    if provider in DATABASES:
        return QgsDataSourceUri(safe).table() or tr("a query")
    if path := _path(provider, safe):
        return safe.partition("|layername=")[2].split("|")[0] or Path(path).stem
    return safe.partition("://")[2] or tr("an unnamed layer")


def _through_open_connection(provider: str, wanted: QgsDataSourceUri, project: QgsProject) -> str:
    def server(uri: QgsDataSourceUri) -> tuple[str, ...]:
        return (uri.service(), uri.database(), *((uri.host(), uri.port()) * (not uri.service())))

    for layer in _valid_layers(project):
        its = QgsDataSourceUri(layer.source())
        if layer.providerType() == provider and server(its) == server(wanted):
            uri = QgsDataSourceUri(its.connectionInfo(False))
            names = (wanted.schema(), wanted.table(), wanted.geometryColumn())
            uri.setDataSource(*names, "", wanted.keyColumn())
            return uri.uri(False)
    return ""


def _valid_layers(project: QgsProject) -> list[QgsVectorLayer]:
    layers = project.mapLayers().values()
    return [layer for layer in layers if isinstance(layer, QgsVectorLayer) and layer.isValid()]


def _digest(layer: QgsVectorLayer) -> str:
    """An id begins with the layer's first name, and ends at random, which salts the digest."""
    return hashlib.sha256(layer.id().encode()).hexdigest()[:16]

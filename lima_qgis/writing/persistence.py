"""Saves a layer's style and metadata with its file or table, so that it opens styled anywhere."""

from __future__ import annotations

import contextlib
import sqlite3
from pathlib import Path

from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProviderRegistry,
    QgsReadWriteContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, Qt, pyqtSlot
from qgis.PyQt.QtXml import QDomDocument

from ...lima_algorithms.support import tr
from ..common.file_layers import open_layer

STYLE_NAME = "LIMA"


def save_appearance(layer: QgsVectorLayer, taken: set[Path]) -> str:
    """Returns what went wrong, or "". `taken` holds, and gains, style files that have an owner."""
    if layer.providerType() != "ogr":
        return _save_in_database(layer)
    path = Path(QgsProviderRegistry.instance().decodeUri("ogr", layer.source())["path"])
    is_geopackage, style = path.suffix.lower() == ".gpkg", path.with_suffix(".qml")
    if not is_geopackage and style in taken:
        return tr("{path} belongs to another layer. Give the output another name.", path=style)
    if layer.metadata().history():
        layer.saveDefaultMetadata()
    if is_geopackage:
        return _save_in_database(layer)
    taken.add(style)
    message, saved = layer.saveNamedStyle(str(style))
    return "" if saved else message


def _save_in_database(layer: QgsVectorLayer) -> str:
    # QGIS 3.22 asks before replacing a style, and the question would hang a headless run.
    own, ids, names, *_ = layer.listStylesInDatabase()
    for style_id, name in list(zip(ids, names))[: max(own, 0)]:
        if name == STYLE_NAME and not _delete_style(layer, style_id):
            return tr("The earlier style “{name}” could not be removed.", name=name)
    if hasattr(layer, "saveStyleToDatabaseV2"):
        failures, message = layer.saveStyleToDatabaseV2(STYLE_NAME, "", True, "")
        # Its SLD is a by-product, which QGIS does not read back and cannot make of every style.
        return message if failures & ~QgsMapLayer.SaveStyleResult.SldGenerationFailed else ""
    return layer.saveStyleToDatabase(STYLE_NAME, "", True, "") or ""


def _delete_style(layer: QgsVectorLayer, style_id: str) -> bool:
    if layer.providerType() != "spatialite":
        return bool(layer.deleteStyleFromDatabase(style_id)[0])
    path = QgsDataSourceUri(layer.source()).database()  # QGIS cannot delete a style there
    try:
        with contextlib.closing(sqlite3.connect(path)) as database, database:
            database.execute("DELETE FROM layer_styles WHERE id = ?", [style_id])
    except sqlite3.Error:
        return False
    return True


def copy_style(styled: QgsVectorLayer | None, bare: QgsVectorLayer | None) -> None:
    if styled is None or bare is None or not (styled.isSpatial() and bare.isSpatial()):
        return
    if styled.providerType() != "memory":
        styled.loadDefaultStyle()
    bare.setRenderer(styled.renderer().clone())
    bare.setMapTipTemplate(styled.mapTipTemplate())
    if bare.providerType() != "memory":
        save_appearance(_symbology_alone(bare), set())


def _symbology_alone(layer: QgsVectorLayer) -> QgsVectorLayer:
    """A twin without relations, joins or forms, which a style saves with other layers' logins."""
    kinds = QgsMapLayer.StyleCategory
    symbology = kinds.Symbology | kinds.Labeling | kinds.MapTips | kinds.Rendering | kinds.Temporal
    wanted = symbology | kinds.LayerConfiguration | kinds.CustomProperties
    twin = open_layer(layer.source(), layer.transformContext(), provider=layer.providerType())
    style = QDomDocument()
    layer.exportNamedStyle(style, QgsReadWriteContext(), wanted)
    twin.importNamedStyle(style, wanted)
    twin.setMetadata(layer.metadata())
    for field in layer.fields():
        twin.setFieldAlias(twin.fields().lookupField(field.name()), field.alias())
    return twin


class PermanenceKeeper(QObject):
    """QGIS's Make Permanent writes only the rows, and then points the layer at the new file."""

    def watch(self, layer: QgsVectorLayer) -> None:
        if layer.providerType() == "memory":
            with contextlib.suppress(TypeError):  # it is watched already
                layer.dataSourceChanged.connect(self._save, Qt.ConnectionType.UniqueConnection)

    @pyqtSlot()
    def _save(self) -> None:
        layer = self.sender()
        if layer.providerType() == "ogr" and layer.isValid():
            layer.dataSourceChanged.disconnect(self._save)
            save_appearance(_symbology_alone(layer), set())

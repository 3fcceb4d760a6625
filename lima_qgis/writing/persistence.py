"""Saves a layer's style and metadata with its file, so that it opens styled anywhere."""

from __future__ import annotations

import contextlib
from pathlib import Path

from qgis.core import QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, Qt, pyqtSlot

from ...lima_algorithms.support import tr

STYLE_NAME = "LIMA"


def save_appearance(layer: QgsVectorLayer, taken: set[Path]) -> str:
    """Returns what went wrong, or "". `taken` holds, and gains, style files that have an owner."""
    path = Path(QgsProviderRegistry.instance().decodeUri("ogr", layer.source())["path"])
    is_geopackage, style = path.suffix.lower() == ".gpkg", path.with_suffix(".qml")
    if not is_geopackage and style in taken:
        return tr("{path} belongs to another layer. Give the output another name.", path=style)
    if layer.metadata().history():
        layer.saveDefaultMetadata()
    if not is_geopackage:
        taken.add(style)
        message, saved = layer.saveNamedStyle(str(style))
        return "" if saved else message

    # QGIS 3.22 asks before replacing a style, and the question would hang a headless run.
    own, ids, names, *_ = layer.listStylesInDatabase()
    for style_id, name in list(zip(ids, names))[: max(own, 0)]:
        if name == STYLE_NAME:
            layer.deleteStyleFromDatabase(style_id)
    return layer.saveStyleToDatabase(STYLE_NAME, "", True, "") or ""


def copy_style(styled: QgsVectorLayer | None, bare: QgsVectorLayer | None) -> None:
    if styled is None or bare is None:
        return
    if styled.providerType() == "ogr":
        styled.loadDefaultStyle()
    bare.setRenderer(styled.renderer().clone())
    bare.setMapTipTemplate(styled.mapTipTemplate())
    if bare.providerType() == "ogr":
        save_appearance(bare, set())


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
            save_appearance(layer, set())

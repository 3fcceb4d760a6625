"""Opens files without questions."""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext, QgsVectorLayer


def open_layer(
    source: str,
    context: QgsCoordinateTransformContext,
    *,
    name: str = "",
    provider: str = "ogr",
    styled: bool = False,
) -> QgsVectorLayer:
    """A layer with no CRS stays so: QGIS would otherwise ask for one, or assume one."""
    options = QgsVectorLayer.LayerOptions(context, styled)
    options.skipCrsValidation = True
    return QgsVectorLayer(source, name, provider, options)


def files_read_by(path: Path) -> list[Path]:
    """GDAL reports a failure by exception or by None, as other plugins have set it."""
    try:
        opened = gdal.OpenEx(str(path), gdal.OF_VECTOR)
    except RuntimeError:
        return []
    return [Path(file) for file in (opened and opened.GetFileList()) or []]

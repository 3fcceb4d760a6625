"""Draw layers, in the styles saved with them, to a PNG with a legend.

Usage: render_map.py OUT.png TOP_LAYER [LOWER_LAYER ...]
"""

from __future__ import annotations

import sys

from qgis.core import (
    QgsApplication,
    QgsLayerTree,
    QgsLayerTreeModel,
    QgsLegendRenderer,
    QgsLegendSettings,
    QgsLineSymbol,
    QgsMapRendererParallelJob,
    QgsMapSettings,
    QgsRectangle,
    QgsRenderContext,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage, QPainter

MAP_WIDTH, LEGEND_WIDTH, HEIGHT, DOTS_PER_INCH = 1000, 520, 800, 120


def render(target: str, sources: list[str]) -> None:
    layers = [QgsVectorLayer(source, "", "ogr") for source in sources]
    tree = QgsLayerTree()
    for layer in layers:
        is_line = layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
        if is_line and layer.renderer().type() == "singleSymbol":
            layer.renderer().setSymbol(
                QgsLineSymbol.createSimple({"color": "#cccccc", "width": "0.2"})
            )
        else:
            tree.addLayer(layer)

    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    extent = QgsRectangle(tree.findLayers()[0].layer().extent())
    for node in tree.findLayers():
        extent.combineExtentWith(node.layer().extent())
    settings.setExtent(extent.scaled(1.08))
    settings.setOutputSize(QSize(MAP_WIDTH, HEIGHT))
    settings.setOutputDpi(DOTS_PER_INCH)
    job = QgsMapRendererParallelJob(settings)
    job.start()
    job.waitForFinished()

    image = QImage(MAP_WIDTH + LEGEND_WIDTH, HEIGHT, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    painter = QPainter(image)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.drawImage(0, 0, job.renderedImage())
    painter.translate(MAP_WIDTH, 0)
    context = QgsRenderContext.fromQPainter(painter)
    context.setScaleFactor(DOTS_PER_INCH / 25.4)
    painter.scale(context.scaleFactor(), context.scaleFactor())
    model = QgsLayerTreeModel(tree)
    QgsLegendRenderer(model, QgsLegendSettings()).drawLegend(context)
    painter.end()
    if not image.save(target):
        raise SystemExit(f"could not write {target}")


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    render(sys.argv[1], sys.argv[2:])
    application.exitQgis()

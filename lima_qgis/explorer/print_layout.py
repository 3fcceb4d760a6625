"""One page for a report: the map as on screen, its legend and scale, the finding and a plot."""

from __future__ import annotations

import base64
from typing import Any

from qgis.core import (
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerStyle,
    QgsPrintLayout,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QRectF

from ..writing.loading import unused_name

# Left, top, width and height in mm, on A4 landscape.
TITLE, MAP, SCALE_BAR = (10, 8, 277, 10), (10, 20, 160, 146), (12, 152, 60, 12)
LEGEND, FINDING, PLOT = (10, 168, 160, 36), (176, 20, 111, 84), (176, 106, 111, 96)
FULL_SIZE_LETTERS = 1_000  # of the finding; a longer one is set smaller


def make_layout(
    project: QgsProject,
    canvas: QgsMapCanvas,
    title: str,
    finding: list[str],
    plot: bytes | None,
    in_legend: list[QgsVectorLayer],
) -> QgsPrintLayout:
    """`plot` is a PNG, which is kept in the project itself."""
    layout, manager = QgsPrintLayout(project), project.layoutManager()
    layout.initializeDefaults()
    layout.setName(unused_name(title, [one.name() for one in manager.layouts()]))

    view = _add(layout, QgsLayoutItemMap, "map", MAP)
    view.setCrs(canvas.mapSettings().destinationCrs())
    view.zoomToExtent(canvas.extent())
    view.setFrameEnabled(True)
    # A later run or a move of the slider must not change the map beside this finding.
    view.setLayers(canvas.layers())
    view.setKeepLayerSet(True)
    view.setKeepLayerStyles(True)
    view.setLayerStyleOverrides(_styles(canvas))

    text = "\n\n".join(finding)
    _label(layout, "title", TITLE, title, 15)
    _label(
        layout,
        "finding",
        FINDING,
        text,
        9 * min(1.0, (FULL_SIZE_LETTERS / (len(text) + 90 * len(finding))) ** 0.5),
    )
    _legend(layout, view, in_legend)
    bar = _add(layout, QgsLayoutItemScaleBar, "scale bar", SCALE_BAR)
    bar.setLinkedMap(view)
    bar.applyDefaultSettings()
    bar.applyDefaultSize(bar.guessUnits())
    bar.setBackgroundEnabled(True)
    if plot is not None:
        picture = _add(layout, QgsLayoutItemPicture, "plot", PLOT)
        picture.setPicturePath(
            "base64:" + base64.b64encode(plot).decode("ascii"),
            QgsLayoutItemPicture.Format.FormatRaster,
        )
    manager.addLayout(layout)
    return layout


def _styles(canvas: QgsMapCanvas) -> dict[str, str]:
    styles = {}
    for layer in canvas.layers():
        style = QgsMapLayerStyle()
        style.readFromLayer(layer)
        styles[layer.id()] = style.xmlData()
    return styles


def _add(layout: QgsPrintLayout, kind: Any, name: str, box: tuple[float, ...]) -> Any:
    item = kind(layout)
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(QRectF(*box))
    return item


def _label(
    layout: QgsPrintLayout, name: str, box: tuple[float, ...], text: str, size: float
) -> None:
    label = _add(layout, QgsLayoutItemLabel, name, box)
    label.setText(text.replace("[%", "[ %"))  # or a field's name could be run as an expression
    _set_size(label, size)


def _legend(layout: QgsPrintLayout, view: QgsLayoutItemMap, layers: list[QgsVectorLayer]) -> None:
    legend = _add(layout, QgsLayoutItemLegend, "legend", LEGEND)
    legend.setLinkedMap(view)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        QgsLegendRenderer.setNodeLegendStyle(root.addLayer(layer), QgsLegendStyle.Style.Hidden)
    legend.setColumnCount(3)
    legend.setSplitLayer(True)
    legend.setSymbolHeight(3)
    legend.setSymbolWidth(5)
    _set_size(legend.rstyle(QgsLegendStyle.Style.SymbolLabel), 7.5)
    legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(QgsLegendStyle.Side.Top, 1.2)


def _set_size(lettered: Any, points: float) -> None:
    if hasattr(lettered, "setTextFormat"):  # newer QGIS
        look = lettered.textFormat()
        look.setSize(points)
        lettered.setTextFormat(look)
    else:
        font = lettered.font()
        font.setPointSizeF(points)
        lettered.setFont(font)

"""The plain parts of a print layout. Boxes are in mm, and sizes of text in points."""

from __future__ import annotations

import base64
import io
import textwrap
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsLayerTreeLayer,
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemManualTable,
    QgsLayoutItemPicture,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsTableCell,
    QgsTextFormat,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

from ..findings.finding import Listing
from .figures import cut_to_axes, resize

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MM_PER_POINT, MM_PER_INCH = 25.4 / 72, 25.4
MEASURING_PIXELS = 200  # large, so that rounding to pixels does not matter
LINE_SLACK = 1.04  # versions of QGIS wrap and space lines a little differently
CELL_MARGIN = 0.8
INK = "#1a1a1a"


def literal(text: str) -> str:
    """A layout runs `[% %]` as an expression. An invisible word joiner keeps it text."""
    return text.replace("[%", "[\u2060%")


def add_item(layout: QgsPrintLayout, kind: Any, name: str, box: QRectF) -> Any:
    item = kind(layout)
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(box)
    return item


def text_height(text: str, width: float, size: float, *, bold: bool = False) -> float:
    mm = size * MM_PER_POINT / MEASURING_PIXELS * LINE_SLACK
    room = QRectF(0, 0, width / mm, 1e6)
    return (
        _metrics(bold).boundingRect(room, Qt.TextFlag.TextWordWrap, text).height() * mm * bool(text)
    )


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    mm = size * MM_PER_POINT / MEASURING_PIXELS * LINE_SLACK
    return _metrics(bold).horizontalAdvance(text) * mm


def add_badge(layout: QgsPrintLayout, name: str, box: QRectF, number: int, colour: str) -> None:
    label = add_item(layout, QgsLayoutItemLabel, name, box)
    label.setText(str(number))
    label.setHAlign(Qt.AlignmentFlag.AlignHCenter)
    label.setVAlign(Qt.AlignmentFlag.AlignVCenter)
    set_letters(label, 8 if number < 100 else 5.5, bold=True, colour="#ffffff")
    label.setBackgroundColor(QColor(colour))
    label.setBackgroundEnabled(True)
    label.setFrameStrokeColor(QColor("#ffffff"))
    label.setFrameEnabled(True)


def add_text(
    layout: QgsPrintLayout, name: str, box: QRectF, text: str, size: float, *, bold: bool = False
) -> None:
    label = add_item(layout, QgsLayoutItemLabel, name, box)
    label.setText(literal(text))
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    set_letters(label, size, bold=bold)


def table_height(listing: Listing, size: float) -> float:
    return (len(listing.rows) + 1) * _row_height(size) + 0.5


def add_table(
    layout: QgsPrintLayout, name: str, box: QRectF, listing: Listing, size: float
) -> None:
    """It fills the box's width, in smaller letters if it must."""
    rows, metrics = [listing.headings, *listing.rows], _metrics(bold=True)
    widths = [max(metrics.horizontalAdvance(cell + " ") for cell in cells) for cells in zip(*rows)]
    room = box.width() - 2 * CELL_MARGIN * len(widths)
    fitting = min(size, room / sum(widths) * MEASURING_PIXELS / MM_PER_POINT)
    cells = [[QgsTableCell(text) for text in row] for row in rows]
    for cell in cells[0]:
        cell.setTextFormat(text_format(fitting, bold=True))
        cell.setBackgroundColor(QColor("#eeeeee"))
    table = QgsLayoutItemManualTable.create(layout)
    layout.addMultiFrame(table)
    table.setContentTextFormat(text_format(fitting))
    table.setTableContents(cells)
    table.setColumnWidths([room * width / sum(widths) for width in widths])
    table.setCellMargin(CELL_MARGIN)
    table.setVerticalGrid(False)
    table.setGridStrokeWidth(0.1)
    table.setGridColor(QColor("#bdbdbd"))
    frame = QgsLayoutFrame(layout, table)
    frame.setId(name)
    frame.attemptSetSceneRect(box)
    table.addFrame(frame)


def add_figure(layout: QgsPrintLayout, name: str, box: QRectF, figure: Figure) -> None:
    """As a drawing, which is kept in the project itself."""
    drawing, larger = io.BytesIO(), 1.2  # so that its letters come out as small as the page's
    resize(figure, larger * box.width() / MM_PER_INCH, larger * box.height() / MM_PER_INCH)
    cut_to_axes(figure)
    figure.savefig(drawing, format="svg")
    add_item(layout, QgsLayoutItemPicture, name, box).setPicturePath(
        "base64:" + base64.b64encode(drawing.getvalue()).decode("ascii"),
        QgsLayoutItemPicture.Format.FormatSVG,
    )


def add_legend(
    layout: QgsPrintLayout, layers: list[QgsVectorLayer], width: float
) -> QgsLayoutItemLegend:
    """In as many columns as fit, and as tall as it then needs to be."""
    legend = add_item(layout, QgsLayoutItemLegend, "legend", QRectF(0, 0, width, 1))
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        node = root.addLayer(layer)
        QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
        _fit_labels(legend, node, width)
    legend.setSplitLayer(True)
    legend.setBoxSpace(0)
    legend.setColumnSpace(4)
    legend.setSymbolHeight(3)
    legend.setSymbolWidth(5)
    legend.setResizeToContents(False)
    legend.setBackgroundEnabled(False)
    set_letters(legend.rstyle(QgsLegendStyle.Style.SymbolLabel), 7.5)
    legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(QgsLegendStyle.Side.Top, 1.2)
    for columns in (3, 2, 1):
        legend.setColumnCount(columns)
        needed = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
        if needed.width() <= width:
            break
    legend.attemptSetSceneRect(QRectF(0, 0, width, needed.height() + 1))
    return legend


def _fit_labels(legend: QgsLayoutItemLegend, node: QgsLayerTreeLayer, width: float) -> None:
    """On the legend's own node, so that the layer in the project stays as it is."""

    def fitted(label: str) -> str:
        letters = len(label) * (width - 11) / max(text_width(label, 7.5), 1)
        return literal(textwrap.fill(label, max(int(letters), 10)))

    if literal(node.name()) != node.name():  # the label of a layer with a single symbol
        node.setCustomProperty("legend/title-label", literal(node.name()))
    renderer = node.layer().renderer()
    for index, entry in enumerate(renderer.legendSymbolItems() if renderer else []):
        if (label := fitted(entry.label())) != entry.label():
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, index, label)
    legend.model().refreshLayerLegend(node)


def text_format(size: float, *, bold: bool = False, colour: str = INK) -> QgsTextFormat:
    look = QgsTextFormat()
    look.setFont(_font(bold))
    look.setSize(size)
    look.setColor(QColor(colour))
    return look


def set_letters(lettered: Any, size: float, *, bold: bool = False, colour: str = INK) -> None:
    if hasattr(lettered, "setTextFormat"):  # newer QGIS
        lettered.setTextFormat(text_format(size, bold=bold, colour=colour))
    else:
        font = _font(bold)
        font.setPointSizeF(size)
        lettered.setFont(font)
        if hasattr(lettered, "setFontColor"):
            lettered.setFontColor(QColor(colour))


def _row_height(size: float) -> float:
    line = _metrics(bold=True).lineSpacing() / MEASURING_PIXELS * size * MM_PER_POINT
    return line + 2 * CELL_MARGIN + 0.1


def _font(bold: bool) -> QFont:
    font = QFont(QFont().family())
    font.setBold(bold)
    return font


def _metrics(bold: bool) -> QFontMetricsF:
    font = _font(bold)
    font.setPixelSize(MEASURING_PIXELS)
    return QFontMetricsF(font)

"""Patches lead the map: bold outlines with their numbers."""

from __future__ import annotations

from qgis.core import (
    QgsFillSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSymbol,
    QgsTextBackgroundSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor

from ...lima_algorithms.analyses import PatchTable
from ...lima_algorithms.plots import Swatch, legend
from ..reading.points import LINE
from ..running.runs import Run
from .map_tips import add_patch_tip
from .patch_symbology import patch_symbology
from .styles import Style, set_rules, stroke
from .symbology import Symbology

MOST_NUMBERED = 20  # more would hide the map; a tip names the others
ON_LINES = "closest_point($geometry, centroid($geometry))"
# The largest part, and any other so large that without a number it would pass for another patch.
_IN_PARTS = """with_variable('parts',
array_foreach(generate_series(1, num_geometries($geometry)), geometry_n($geometry, @element)),
with_variable('least', min({least!r}, array_max(array_foreach(@parts, area(@element)))),
collect_geometries(array_foreach(
array_filter(@parts, area(@element) >= @least), point_on_surface(@element)))))"""


def patch_style(run: Run, patches: PatchTable) -> Style:
    symbology = patch_symbology(run, patches)
    left, bottom, right, top = run.analysis.layer.box(run.analysis.used)
    least = (legend.NUMBERED_PART * max(right - left, top - bottom)) ** 2
    where = ON_LINES if run.analysis.layer.points.are_lines else _IN_PARTS.format(least=least)

    def apply(layer: QgsVectorLayer) -> None:
        are_lines, rules = layer.geometryType() == LINE, []
        for swatch, rows in symbology.shown:
            symbol = _band(swatch) if are_lines else _outline(swatch, symbology.count)
            symbol.symbolLayer(1).setRenderingPass(swatch.level + 2)
            rules.append((swatch.label, rows.expression, symbol, swatch.level))
        set_rules(layer, rules)
        layer.setDisplayExpression(symbology.label)
        add_patch_tip(layer, run.finding)
        layer.setLabeling(
            QgsVectorLayerSimpleLabeling(number_labels(symbology, where, "lima_patch"))
        )
        layer.setLabelsEnabled(True)

    return apply


def _outline(swatch: Swatch, count: int) -> QgsSymbol:
    """In a white casing, so that it shows over its own colour and over a base map."""

    def ringed(colour: str, width: float, **properties: str) -> QgsSymbol:
        ring = {
            "outline_color": colour,
            "outline_width": f"{swatch.boldness(count) * width:.2f}",
            "joinstyle": "round",
        }
        return QgsFillSymbol.createSimple({**ring, **properties})

    symbol = ringed("#ffffff", legend.PATCH_CASING, color=swatch.colour)
    fill = QColor(swatch.colour)
    fill.setAlphaF(swatch.opacity)
    symbol.setColor(fill)
    dash = "dash" if swatch.is_dashed else "solid"
    line = ringed(swatch.ring, legend.PATCH_LINE, style="no", outline_style=dash)
    symbol.appendSymbolLayer(line.takeSymbolLayer(0))
    return symbol


def _band(swatch: Swatch) -> QgsSymbol:
    symbol = stroke(swatch.ring, legend.BAND_CASING)
    symbol.appendSymbolLayer(stroke(swatch.tint, legend.BAND).takeSymbolLayer(0))
    return symbol


def number_labels(symbology: Symbology, where: str, number: str) -> QgsPalLayerSettings:
    badge, text, labels = QgsTextBackgroundSettings(), QgsTextFormat(), QgsPalLayerSettings()
    badge.setEnabled(True)
    badge.setSize(QSizeF(0.8, 0.1))
    badge.setRadii(QSizeF(1.2, 1.2))
    badge.setStrokeColor(QColor("white"))
    badge.setStrokeWidth(0.25)
    font = text.font()
    font.setBold(True)
    text.setFont(font)
    text.setColor(QColor("white"))
    text.setBackground(badge)
    labels.setFormat(text)
    labels.fieldName, labels.isExpression = symbology.label, True
    labels.geometryGeneratorEnabled = labels.labelPerPart = True
    labels.geometryGenerator = where
    labels.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
    labels.placement, labels.dist = QgsPalLayerSettings.Placement.AroundPoint, 1
    inks = (f"WHEN {rows.expression} THEN '{swatch.ink}'" for swatch, rows in symbology.entries)
    keys = QgsPalLayerSettings.Property
    # A better patch has a larger label, and keeps it where two collide.
    for key, varied in (
        (keys.Priority, f'10 / sqrt("{number}")'),
        (keys.Size, f'max(7, 11.5 - 0.5 * "{number}")'),
        (keys.ShapeFillColor, f"CASE {' '.join(inks)} END"),
        (keys.Show, f'"{number}" <= {MOST_NUMBERED}'),
    ):
        labels.dataDefinedProperties().setProperty(key, QgsProperty.fromExpression(varied))
    return labels

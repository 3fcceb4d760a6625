"""A legend's entries as QGIS's markers, lines or fills."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import (
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsProperty,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...lima_algorithms.plots import Swatch, legend, palette
from ..reading.points import LINE, POLYGON
from ..running.runs import Run
from .feature_symbology import feature_symbology, not_tested_swatch, quiet_swatch
from .map_tips import add_legend_tip
from .styles import Style, marker, set_rules, stroke
from .symbology import Symbology

LEGEND_DOT = 1.4
QUIET_VEIL = "225,225,225,110"
FILL_OPACITY = 0.85  # a base map's names show through


def feature_style(run: Run) -> Style:
    symbology = feature_symbology(run)

    def apply(layer: QgsVectorLayer) -> None:
        _apply(symbology, layer)
        add_legend_tip(layer, symbology)

    return apply


def _apply(symbology: Symbology, layer: QgsVectorLayer) -> None:
    symbols = Symbols.for_layer(layer, symbology.count)
    grade = symbology.strength.expression if symbology.strength else ""
    rules = [
        (swatch.label, rows.expression, symbols.of(swatch, grade), swatch.level)
        for swatch, rows in symbology.shown
    ]
    set_rules(layer, rules)
    if layer.geometryType() == POLYGON:
        layer.setOpacity(FILL_OPACITY)
    elif grade:
        strongest_last = QgsFeatureRequest.OrderByClause(grade, True)
        layer.renderer().setOrderBy(QgsFeatureRequest.OrderBy([strongest_last]))
        layer.renderer().setOrderByEnabled(True)


@dataclass(frozen=True)
class Symbols:
    geometry: QgsWkbTypes.GeometryType
    count: int

    @classmethod
    def for_layer(cls, layer: QgsVectorLayer, count: int) -> Symbols:
        return cls(layer.geometryType(), count)

    def of(self, swatch: Swatch, grade: str = "") -> QgsSymbol:
        """`grade` is an expression from 0 to 1."""
        scale = legend.crowding(self.count)
        if self.geometry == POLYGON:
            return self._fill(swatch)
        if self.geometry == LINE:
            return _line(swatch, self.count)
        # The white edge keeps a dot apart from a base map, but would bleach a crowd.
        edge = swatch.ring or ("#ffffff" if self.count <= legend.MOST_BORDERED else swatch.colour)
        symbol = marker(swatch.colour, swatch.size, edge)
        if swatch.is_crossed:
            symbol = marker(swatch.colour, swatch.size, swatch.colour, "cross2")
        dot, size = symbol.symbolLayer(0), f"{swatch.size}"
        dot.setStrokeWidth(scale * (0.2 if swatch.ring or swatch.is_crossed else 0.1))
        if swatch.is_graded and grade:
            size += f" * (1 + {grade})"
        # A legend has no feature, so it keeps a size that can be seen however crowded the map.
        symbol.setSize(LEGEND_DOT * swatch.size)
        on_map = QgsProperty.fromExpression(f"if($id IS NULL, NULL, {scale:.3f} * {size})")
        dot.setDataDefinedProperty(QgsSymbolLayer.Property.PropertySize, on_map)
        return symbol

    def plain(self, colour: str, is_bold: bool = False) -> QgsSymbol:
        return self.of(Swatch("", colour, 2.2 if is_bold else legend.DOT))

    def quiet(self) -> QgsSymbol:
        return self.of(quiet_swatch(""))

    def not_tested(self) -> QgsSymbol:
        return self.of(not_tested_swatch())

    def _fill(self, swatch: Swatch) -> QgsSymbol:
        border = palette.BORDER if self.count <= legend.MOST_BORDERED else swatch.fill
        properties = {"color": swatch.fill, "outline_color": border, "outline_width": "0.1"}
        if swatch.colour == palette.QUIET:  # much the same on white, but a base map shows through
            edge = border if self.count <= legend.MOST_BORDERED else "0,0,0,0"
            properties.update(color=QUIET_VEIL, outline_color=edge)
        if swatch.is_crossed:
            properties.update(
                style="diagonal_x", color=palette.BORDER, outline_color=palette.BORDER
            )
        return QgsFillSymbol.createSimple(properties)


def _line(swatch: Swatch, count: int) -> QgsSymbol:
    if swatch.is_crossed:
        properties = {"color": swatch.colour, "width": "0.2", "line_style": "dot"}
        return QgsLineSymbol.createSimple(properties)
    return stroke(swatch.colour, round(swatch.width(count), 2))

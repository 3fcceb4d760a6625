"""Plain symbols, and how zones and tables look."""

from __future__ import annotations

from typing import Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsConditionalStyle,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsRendererCategory,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ...lima_algorithms.plots import colours_by_side, side_labels
from ..common.settings import Settings

Style = Callable[[QgsVectorLayer], None]


def marker(colour: str, size: float, outline: str, shape: str = "circle") -> QgsSymbol:
    return QgsMarkerSymbol.createSimple(
        {
            "name": shape,
            "color": colour,
            "size": f"{size:.2f}",
            "outline_color": outline,
            "outline_width": f"{size / 12:.2f}",
        }
    )


def stroke(colour: str, width: float) -> QgsSymbol:
    ends = {"capstyle": "round", "joinstyle": "round"}
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width), **ends})


def set_rules(layer: QgsVectorLayer, rules: list[tuple[str, str, QgsSymbol, int]]) -> None:
    """From (label, filter, symbol, level); higher levels are drawn on top."""
    root = QgsRuleBasedRenderer.Rule(None)
    for label, condition, symbol, level in rules:
        symbol.symbolLayer(0).setRenderingPass(level)
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def _sides(settings: Settings) -> list[tuple[str, str, QColor]]:
    labels, colours = side_labels(), colours_by_side(settings)
    return [(side, labels[side], QColor(colour)) for side, colour in colours.items()]


def colour_rows(layer: QgsVectorLayer, settings: Settings, conditions: dict[str, str]) -> None:
    """`conditions` are the expressions that pick out each side's rows."""
    styles = []
    for side, label, colour in _sides(settings):
        style = QgsConditionalStyle(conditions[side])
        style.setName(label)
        style.setBackgroundColor(QColor(*(255 - (255 - c) // 5 for c in colour.getRgb()[:3])))
        style.setTextColor(QColor("black"))
        styles.append(style)
    layer.conditionalStyles().setRowStyles(styles)


def style_ranges(layer: QgsVectorLayer, settings: Settings) -> None:
    colour_rows(layer, settings, {side: f"\"side\" = '{side}'" for side in ("upper", "lower")})
    layer.setDisplayExpression(
        '"side" || \': \' || round("r_from", 2) || \' – \' || round("r_to", 2)'
    )


def style_curves(layer: QgsVectorLayer, settings: Settings) -> None:
    colour_rows(layer, settings, {"upper": '"observed" > "upper"', "lower": '"observed" < "lower"'})


def style_zones(layer: QgsVectorLayer, settings: Settings) -> None:
    """Zones overlap heavily, so each is faint and the places where many agree stand out."""
    categories = []
    for side, label, colour in _sides(settings):
        rgb = ",".join(map(str, colour.getRgb()[:3]))
        if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
            symbol = stroke(f"{rgb},40", 0.9)
        else:
            symbol = QgsFillSymbol.createSimple(
                {"color": f"{rgb},22", "outline_color": f"{rgb},110", "outline_width": "0.1"}
            )
        categories.append(QgsRendererCategory(side, symbol, label))
    layer.setRenderer(QgsCategorizedSymbolRenderer("side", categories))
    layer.setOpacity(0.4)  # QGIS may load them above the points, which must show through

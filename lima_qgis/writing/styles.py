"""How results look on the map and in tables."""

from __future__ import annotations

import html

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsConditionalStyle,
    QgsExpression,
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

from ...lima_algorithms.inference import (
    DIFFERENCE_CLASSES,
    LEVEL_CLASSES,
    NOT_SIGNIFICANT,
    NOT_TESTED,
)
from ...lima_algorithms.marks import FUNCTIONS
from ...lima_algorithms.plots import CLASS_COLOURS, colours_by_side, side_labels
from ...lima_algorithms.support import tr
from ..common.settings import Settings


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
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width), "capstyle": "round"})


def set_rules(layer: QgsVectorLayer, rules: list[tuple[str, str, QgsSymbol, int]]) -> None:
    """From (label, filter, symbol, level); higher levels are drawn on top."""
    root = QgsRuleBasedRenderer.Rule(None)
    for label, condition, symbol, level in rules:
        symbol.symbolLayer(0).setRenderingPass(level)
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def style_points(layer: QgsVectorLayer, settings: Settings, count: int) -> None:
    size = min(1.0, max(0.45, (1500 / count) ** 0.3))
    differences = FUNCTIONS[settings.function].measures_difference
    strong = f'"lima_q" <= {settings.alpha!r}'
    rules = []
    for name in DIFFERENCE_CLASSES if differences else LEVEL_CLASSES:
        colour, is_class = CLASS_COLOURS[name], f"\"lima_class\" = '{name}'"
        symbol = marker(colour, 3.0 * size, "#1a1a1a")
        rules.append((f"{name}, q ≤ {settings.alpha:g}", f"{is_class} AND {strong}", symbol, 3))
        if settings.correction != "fdr":
            symbol = marker(colour, 2.1 * size, "#ffffff")
            rules.append((name, f"{is_class} AND NOT {strong}", symbol, 2))
    grey, dark = CLASS_COLOURS[NOT_SIGNIFICANT], CLASS_COLOURS[NOT_TESTED]
    for label, name, symbol, level in (
        (tr("Not significant"), NOT_SIGNIFICANT, marker(grey, 1.4 * size, "#969696"), 1),
        (tr("Not tested"), NOT_TESTED, marker(dark, 1.4 * size, dark, "cross2"), 0),
    ):
        rules.append((label, f"\"lima_class\" = '{name}'", symbol, level))
    set_rules(layer, rules)


def add_map_tip(layer: QgsVectorLayer, mark_fields: list[str], unit: str) -> None:
    def text(words: str) -> str:
        return html.escape(words).replace("[", "&#91;")

    def when(field: str, expression: str) -> str:
        return f"[% if(\"{field}\" IS NULL, '', '<br>' || {expression}) %]"

    def quoted(words: str) -> str:
        return QgsExpression.quotedString(text(words))

    parts = ['<b>[% "lima_class" %]</b>']
    if len(mark_fields) == 1:
        parts.append(f"<br>{text(mark_fields[0])}: [% {_escaped_value(mark_fields[0])} %]")
    distances = f'round("lima_rmin", 2) || {quoted(tr(" to "))} || round("lima_rmax", 2)'
    parts += [
        when("lima_p", "'p = ' || round(\"lima_p\", 5) || ', q = ' || round(\"lima_q\", 5)"),
        when("lima_rmin", f"{quoted(tr('Unusual from '))} || {distances} || {quoted(' ' + unit)}"),
        when("lima_note", _escaped_value("lima_note")),
    ]
    layer.setMapTipTemplate("".join(parts))
    layer.setDisplayExpression('"lima_id" || \': \' || "lima_class"')


def _escaped_value(field: str) -> str:
    """An expression for a field's value as HTML text. "%]" in its name would end the template's."""
    name = " || ".join(
        QgsExpression.quotedString(part) for part in field.replace("%", "%\0").split("\0")
    )
    value = f"coalesce(to_string(attribute($currentfeature, {name})), '')"
    return f"replace(replace(replace({value}, '&', '&amp;'), '<', '&lt;'), '>', '&gt;')"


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

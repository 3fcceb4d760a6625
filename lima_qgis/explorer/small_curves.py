"""Draws each flagged point's own curve over it, as the paper's figure does.

The curves are one more rule of the layer's style, so they are saved and printed with it.
"""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsExpression,
    QgsGeometryGeneratorSymbolLayer,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...lima_algorithms.support import tr
from ..running.record import Record
from ..writing.styles import stroke
from .view import View

RULE_KEY = "lima_small_curves"
WIDTH, HEIGHT = 7.0, 8.0  # millimetres
INK, TOP_LEVEL = "#333333", 20


def can_draw_curves(view: View) -> bool:
    layer, record = view.layer, view.record
    return bool(
        layer is not None
        and record is not None
        and view.has_points
        and record.words.kind.is_over_time
        and record.mark_fields
        and all(layer.fields().lookupField(name) >= 0 for name in record.mark_fields)
        and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
        and isinstance(layer.renderer(), QgsRuleBasedRenderer)
    )


def has_curves_drawn(view: View) -> bool:
    return view.layer is not None and can_draw_curves(view) and _rule_of(view.layer) is not None


def toggle_curves(view: View) -> None:
    layer, record = view.layer, view.record
    if layer is None or record is None or not can_draw_curves(view):
        return
    renderer = layer.renderer().clone()
    root = renderer.rootRule()
    if (drawn := root.findRuleByKey(RULE_KEY)) is not None:
        root.removeChild(drawn)
    else:
        root.appendChild(_new_rule(layer, record))
    layer.setRenderer(renderer)
    layer.triggerRepaint()


def _rule_of(layer: QgsVectorLayer) -> QgsRuleBasedRenderer.Rule | None:
    return layer.renderer().rootRule().findRuleByKey(RULE_KEY)


def _new_rule(layer: QgsVectorLayer, record: Record) -> QgsRuleBasedRenderer.Rule:
    values = [f"try(to_real({QgsExpression.quotedColumnRef(name)}))" for name in record.mark_fields]
    low, high = _span(layer, values)
    line = stroke(INK, 0.25)
    line.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyStrokeColor, QgsProperty.fromExpression(_colour(layer))
    )
    times = np.array(record.settings.times or range(len(values)), dtype=float)
    curve = QgsGeometryGeneratorSymbolLayer.create(
        {"geometryModifier": _shape(values, times, low, high)}
    )
    curve.setSymbolType(QgsSymbol.SymbolType.Line)
    curve.setUnits(QgsUnitTypes.RenderUnit.RenderMillimeters)
    curve.setSubSymbol(line)
    curve.setRenderingPass(TOP_LEVEL)
    label = tr(
        "Own curve, {first} to {last} (scale {low:g} to {high:g})",
        first=record.mark_fields[0],
        last=record.mark_fields[-1],
        low=low,
        high=high,
    )
    symbol = QgsMarkerSymbol()
    symbol.changeSymbolLayer(0, curve)  # the constructor would leave it to Python, to be freed
    rule = QgsRuleBasedRenderer.Rule(symbol, 0, 0, '"lima_sig"', label)
    rule.setRuleKey(RULE_KEY)
    return rule


def _span(layer: QgsVectorLayer, values: list[str]) -> tuple[float, float]:
    """One scale for all the curves, so that they can be compared."""
    expression, context = (
        QgsExpression(f"array({', '.join(values)})"),
        layer.createExpressionContext(),
    )
    found: list[float] = []
    for feature in layer.getFeatures('"lima_sig"'):
        context.setFeature(feature)
        found += [value for value in expression.evaluate(context) or [] if isinstance(value, float)]
    low, high = min(found, default=0.0), max(found, default=0.0)
    return low, high if high > low else low + 1


def _shape(values: list[str], times: np.ndarray, low: float, high: float) -> str:
    """In millimetres on the page, where y runs down. A legend, with no feature, shows a rise."""
    along = (times - times[0]) / np.ptp(times)
    vertices = ", ".join(
        f"make_point(x($geometry) + {WIDTH * (share - 0.5):.3f}, y($geometry) - {HEIGHT} * "
        f"if($id IS NULL, {0.4 * (share - 0.5):.3f}, "
        f"try(({value} - {low!r}) / {high - low!r} - 0.5)))"
        for share, value in zip(along.tolist(), values)
    )
    return f"make_line(array_filter(array({vertices}), @element IS NOT NULL))"


def _colour(layer: QgsVectorLayer) -> str:
    """That of the point's dot, a little darker, as a thin pale line would be lost."""
    cases = " ".join(
        f"WHEN {rule.filterExpression()} THEN '{rule.symbol().color().darker(125).name()}'"
        for rule in layer.renderer().rootRule().children()
        if rule.symbol() is not None and rule.filterExpression() and not rule.isElse()
    )
    return f"CASE WHEN $id IS NULL THEN '{INK}' {cases} ELSE '{INK}' END"

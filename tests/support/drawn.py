"""Reading back what a layer's style draws."""

import colorsys

from qgis.core import QgsRenderContext


def entries(layer):
    """For each feature, the one legend entry that draws it, as (label, colour)."""
    root, context = layer.renderer().rootRule().clone(), QgsRenderContext()
    context.expressionContext().setFields(layer.fields())
    found = []
    for feature in layer.getFeatures():
        (rule,) = [rule for rule in root.children() if rule.isFilterOK(feature, context)]
        found.append((rule.label(), rule.symbol().color().name()))
    return found


def legend(layer):
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def temperature(colour):
    """Green, blue and violet are cold."""
    hue, saturation, _ = colorsys.rgb_to_hsv(*bytes.fromhex(colour[1:]))
    if saturation < 0.1:
        return "grey"
    return "cold" if 140 < 360 * hue < 290 else "warm"

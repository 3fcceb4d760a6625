"""Recolours an output by what is unusual at one distance.

It is a second named style of the layer, so the first is never lost, even in a project saved then.
"""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeatureRequest,
    QgsRendererCategory,
    QgsVectorLayer,
)

from ...lima_algorithms import Ranges
from ...lima_algorithms.plots import colours_by_side, side_labels
from ...lima_algorithms.space import WITHIN
from ...lima_algorithms.support import tr
from ..writing.feature_styles import Symbols
from .view import View

STYLE_NAME = "LIMA at one distance"
SIDES = {"upper": "+", "lower": "-"}


def sides_at(ranges: Ranges, distance: float) -> str:
    """A character for each point in turn: + above its envelope, - below it, and . otherwise."""
    here = ranges[(ranges.r_from <= distance) & (distance <= ranges.r_to * WITHIN)]
    marks = np.full(ranges.point.max(initial=0) + 1, ".")
    marks[here.point] = np.where(here.side == "upper", SIDES["upper"], SIDES["lower"])
    return "".join(marks.tolist())


def show_distance(view: View) -> None:
    layer, record, at = view.layer, view.record, view.distance
    if layer is None or record is None or view.ranges is None or at is None:
        return
    sides, where = sides_at(view.ranges, at), record.words.distance(at)
    styles = layer.styleManager()
    if STYLE_NAME not in styles.styles():
        styles.addStyleFromLayer(STYLE_NAME)
    styles.setCurrentStyle(STYLE_NAME)
    symbols, labels = Symbols.for_layer(layer, layer.featureCount()), side_labels(record.settings)
    categories = [
        QgsRendererCategory(
            SIDES[side],
            symbols.plain(colour, True),
            tr("{what} at {where}", what=labels[side], where=where),
        )
        for side, colour in colours_by_side(record.settings).items()
    ]
    categories.append(
        QgsRendererCategory(".", symbols.quiet(), tr("Nothing unusual at {where}", where=where))
    )
    categories.append(QgsRendererCategory("x", symbols.not_tested(), tr("Not tested")))
    # Looking up a character takes no longer on a large layer, as a list of ids would.
    own = f"substr('{sides}.', min(lima_id, {len(sides) + 1}), 1)"
    side = f"if(lima_p IS NULL, 'x', {own})"
    renderer = QgsCategorizedSymbolRenderer(side, categories)
    renderer.setOrderBy(
        QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(f"{side} = '.'", False)])
    )
    renderer.setOrderByEnabled(True)
    layer.setRenderer(renderer)
    layer.triggerRepaint()


def show_all_distances(layer: QgsVectorLayer) -> None:
    if layer.styleManager().removeStyle(STYLE_NAME):
        layer.triggerRepaint()

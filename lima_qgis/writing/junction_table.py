"""The ranked junctions as a layer of points."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsRuleBasedRenderer, QgsVectorLayer, QgsWkbTypes

from ...lima_algorithms.support import tr
from ..findings.junctions import MOST_LISTED, ranked_junctions
from ..sites.analysis import Analysis
from .styles import marker
from .tables import Column, Table


def junction_tables(analysis: Analysis) -> dict[str, Table]:
    if (ranked := ranked_junctions(analysis)) is None:
        return {}
    columns = [
        Column("rank", int, tr("Rank by excess"), ranked.rank),
        Column("name", str, tr("Streets"), np.array(ranked.names, dtype=object)),
        Column("observed", int, tr("Events"), ranked.count),
        Column("expected", float, tr("Expected for a junction"), ranked.expected),
    ]
    if analysis.settings.weight:
        columns += [
            Column("harm", float, tr("Harm"), ranked.harm),
            Column("harm_e", float, tr("Expected harm"), ranked.expected_harm),
        ]
    shapes = (QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in ranked.points.tolist())
    table = Table(columns, analysis.layer.ground.crs, QgsWkbTypes.Type.Point, shapes, style=_style)
    return {"TOP_JUNCTIONS": table}


def _style(layer: QgsVectorLayer) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    for symbol, rule, label in (
        (marker("#222222", 3.2, "white"), f'"rank" <= {MOST_LISTED}', tr("Top junctions")),
        (marker("#777777", 1.0, "white"), "ELSE", tr("Other junctions with events")),
    ):
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, rule, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))

"""The layer of corridors, and how it looks on top of the map."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from qgis.core import (
    QgsGeometry,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSymbol,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt

from ...lima_algorithms.plots import Swatch, legend, palette
from ...lima_algorithms.support import tr
from ..common import wkb
from ..findings.corridors import between, street_name
from ..running.runs import Run
from .map_tips import add_corridor_tip
from .patch_styles import MOST_NUMBERED, ON_LINES, number_labels
from .styles import set_rules, stroke
from .symbology import Field, Symbology
from .tables import Column, Table


def corridor_tables(run: Run) -> dict[str, Table]:
    if (corridors := run.corridors) is None:
        return {}
    unit = run.words.unit
    length, events, observed, expected, p, significant = (
        np.array([getattr(corridor, name) for corridor in corridors], dtype=float)
        for name in ("length", "events", "observed", "expected", "p", "significant")
    )
    names, ends = (
        np.array(list(map(text, corridors)), dtype=object) for text in (street_name, between)
    )
    cells, used = run.analysis.layer.cells, run.analysis.used
    mean_harm = cells.harm[used].sum() / cells.counts[used].sum() if cells else 1
    ratio = tr("Harm over expected") if run.settings.weight else tr("Observed over expected")
    per_km = events / length * (1000 if unit == "m" else np.nan)
    columns = [
        Column("rank", int, tr("Corridor"), np.arange(1, len(corridors) + 1)),
        Column("name", str, tr("Street"), names),
        Column("between", str, tr("Between"), ends),
        Column("length", float, tr("Length ({unit})", unit=unit), length),
        Column("observed", float, tr("Events"), events.round(9)),
        Column("expected", float, tr("Expected count"), expected / mean_harm),
        Column("ratio", float, ratio, observed / expected),
        Column("per_km", float, tr("Events per km"), per_km),
        Column("p", float, tr("p-value"), p),
        Column("lima_sig", int, tr("Significant"), significant),
    ]
    if run.settings.weight:
        columns += [
            Column("harm", float, tr("Harm"), observed),
            Column("harm_e", float, tr("Expected harm"), expected),
        ]
    crs, kind = run.analysis.layer.ground.crs, QgsWkbTypes.Type.MultiLineString
    table = Table(columns, crs, kind, corridor_shapes(run), style=lambda layer: _style(layer, run))
    return {"CORRIDORS": table}


def corridor_shapes(run: Run) -> Iterator[QgsGeometry]:
    ground = run.analysis.layer.ground
    for corridor in run.corridors or ():
        stops = np.cumsum([len(line) for line in corridor.lines])[:-1]
        lines = np.split(ground.in_layer_crs(np.vstack(corridor.lines)), stops)
        shape = QgsGeometry.collectGeometry([wkb.line(line) for line in lines]).mergeLines()
        shape.convertToMultiType()
        yield shape


def corridor_symbology(run: Run) -> Symbology:
    marks = np.array([int(corridor.significant) for corridor in run.corridors or ()])
    significant = Field("lima_sig", marks).among([1])
    strong = Swatch(tr("Corridor: more than expected"), palette.INK, level=3)
    weak = Swatch(tr("Next best run: not significant"), palette.NEXT_BEST, level=1, is_dashed=True)
    caption = tr("The black lines are the corridors, numbered best first.") * bool(marks.any())
    return Symbology([(strong, significant), (weak, ~significant)], caption, label='"rank"')


def _style(layer: QgsVectorLayer, run: Run) -> None:
    symbology = corridor_symbology(run)
    set_rules(
        layer,
        [
            (swatch.label, rows.expression, _line(swatch, int(rows.mask.sum())), swatch.level)
            for swatch, rows in symbology.shown
        ],
    )
    layer.setDisplayExpression(""""rank" || coalesce(': ' || "name", '')""")
    add_corridor_tip(layer, run.finding)
    labels = number_labels(symbology, ON_LINES, "rank")
    labels.zIndex = 1
    shown = QgsProperty.fromExpression(f'lima_sig = 1 AND "rank" <= {MOST_NUMBERED}')
    ahead = QgsProperty.fromExpression('10 - "rank" / 10')  # of the patches' numbers
    keys = QgsPalLayerSettings.Property
    labels.dataDefinedProperties().setProperty(keys.Show, shown)
    labels.dataDefinedProperties().setProperty(keys.Priority, ahead)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _line(swatch: Swatch, count: int) -> QgsSymbol:
    width = swatch.corridor_width(count)
    symbol, line = stroke("#ffffff", width * legend.CORRIDOR_CASING), stroke(swatch.colour, width)
    symbol.appendSymbolLayer(line.takeSymbolLayer(0))
    symbol.symbolLayer(1).setRenderingPass(swatch.level + 1)
    if swatch.is_dashed:
        symbol.symbolLayer(1).setPenStyle(Qt.PenStyle.DotLine)
    return symbol

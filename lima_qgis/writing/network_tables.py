"""The styled layers that show what is wrong with a network."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsVectorLayer, QgsWkbTypes

from ...lima_algorithms.network import Faults, Graph, Snaps, snap
from ...lima_algorithms.support import tr
from ..common import wkb
from ..common.ground import Ground
from ..reading.lines import Lines
from ..running.network_check import FAR, LEFT_OUT, OK, STRANDED, NetworkCheck
from .styles import marker, set_rules, stroke
from .tables import Column, Table

# Okabe and Ito's colours, which colour-blind readers can tell apart.
PIECE_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
NEAR_MISS, CROSSING = "near miss", "crossing"


def check_tables(check: NetworkCheck) -> dict[str, Table]:
    made = {
        "OUTPUT": piece_table(check.lines, check.graph, check.ground),
        "ISSUES": fault_table(check.faults, check.ground),
    }
    if check.snapped is not None:
        made["SNAPS"] = snap_table(*check.snapped, check.ground)
    return made


def piece_table(lines: Lines, graph: Graph, ground: Ground) -> Table:
    working = ground.working(lines.vertices, lines.source.crs, lines.source.name)
    piece = np.full(len(lines.stops), -1)
    real = graph.line >= 0
    piece[graph.line[real]] = graph.component[graph.segments[real, 0]]
    repeats = np.flatnonzero(piece < 0)  # of other lines, or of no length
    if len(repeats):
        parts = lines.split(working)
        middles = np.array([parts[index][:2].mean(axis=0) for index in repeats])
        piece[repeats] = snap(graph, middles).component
    columns = [
        Column("component", int, tr("Piece (1 is the longest)"), piece + 1),
        Column(
            "length",
            float,
            tr("Length of the piece ({unit})", unit=ground.unit),
            graph.component_lengths[piece],
        ),
        Column(
            "source_id", str, tr("Feature id in the input"), np.array(lines.feature_ids, dtype=str)
        ),
    ]
    shapes = map(wkb.line, lines.split(lines.vertices))
    return Table(
        columns, lines.source.crs, QgsWkbTypes.Type.LineString, shapes, style=_style_pieces
    )


def fault_table(faults: Faults, ground: Ground) -> Table:
    columns = [
        Column("kind", str, tr("Kind"), np.where(faults.is_crossing, CROSSING, NEAR_MISS)),
        Column("gap", float, tr("Gap ({unit})", unit=ground.unit), faults.gap),
        Column("separates", int, tr("Between different pieces"), faults.separates),
    ]
    places = ground.in_layer_crs(faults.coordinates).tolist()
    shapes = (QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in places)
    return Table(columns, ground.crs, QgsWkbTypes.Type.Point, shapes, style=_style_faults)


def snap_table(
    rows: np.ndarray, coordinates: np.ndarray, snaps: Snaps, status: np.ndarray, ground: Ground
) -> Table:
    columns = [
        Column("lima_id", int, tr("Point number"), rows + 1),
        Column(
            "lima_snap", float, tr("Distance to network ({unit})", unit=ground.unit), snaps.distance
        ),
        Column("component", int, tr("Piece (1 is the longest)"), snaps.component + 1),
        Column("status", str, tr("Status"), status),
    ]
    ends = np.stack([ground.in_layer_crs(xy) for xy in (coordinates, snaps.coordinates)], axis=1)
    shapes = map(wkb.line, ends)
    return Table(columns, ground.crs, QgsWkbTypes.Type.LineString, shapes, style=_style_snaps)


def _style_pieces(layer: QgsVectorLayer) -> None:
    rules = [(tr("Longest piece"), '"component" = 1', stroke("#8c8c8c", 0.25), 0)]
    turn = len(PIECE_COLOURS)
    for number, colour in enumerate(PIECE_COLOURS, 2):
        label = tr("Pieces {first}, {second}, …", first=number, second=number + turn)
        condition = f'"component" > 1 AND "component" % {turn} = {number % turn}'
        rules.append((label, condition, stroke(colour, 0.7), 1))
    set_rules(layer, rules)


def _style_faults(layer: QgsVectorLayer) -> None:
    rules = []
    for kind, label, colour, shape in (
        (NEAR_MISS, tr("Near miss"), "#d55e00", "circle"),
        (CROSSING, tr("Unjoined crossing"), "#f0e442", "diamond"),
    ):
        condition = f'"kind" = \'{kind}\' AND "separates" = '
        between = tr("{fault}, two pieces", fault=label)
        rules.append((between, condition + "1", marker(colour, 3.0, "#1a1a1a", shape), 1))
        rules.append((label, condition + "0", marker(colour, 1.8, "#1a1a1a", shape), 0))
    set_rules(layer, rules)


def _style_snaps(layer: QgsVectorLayer) -> None:
    kinds = (
        (OK, tr("Snapped"), stroke("#252525", 0.2)),
        (FAR, tr("Far from any line"), stroke("#d55e00", 0.7)),
        (STRANDED, tr("On a small fragment"), stroke("#882255", 0.7)),
        (LEFT_OUT, tr("Beyond the limit, left out"), stroke("#000000", 0.7)),
    )
    set_rules(
        layer,
        [
            (label, f"\"status\" = '{status}'", symbol, int(status != OK))
            for status, label, symbol in kinds
        ],
    )

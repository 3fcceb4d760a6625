"""Examines a network, and the points on it, as the analysis will see them."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ..lima_algorithms import LimaError
from ..lima_algorithms.defaults import automatic_max_distance
from ..lima_algorithms.network.advice import far_advice, far_limit, is_stranded, pieces_advice
from ..lima_algorithms.network.faults import Faults, find_faults
from ..lima_algorithms.network.graph import Graph
from ..lima_algorithms.network.network import graph_of
from ..lima_algorithms.network.paths import NetworkSpace
from ..lima_algorithms.network.snapping import Snaps, snap
from ..lima_algorithms.progress import Progress
from .log import Log, with_unit
from .preparation import ground_for, place_points
from .reading.crs_checks import check_both_or_neither
from .reading.lines import build_network, read_lines
from .reading.points import read_points, without_strays
from .reading.sources import Source
from .settings import NetworkSettings
from .translation import tr
from .writing import network_tables as tables
from .writing.tables import Table


@dataclass(frozen=True)
class NetworkCheck:
    components: int
    tables: dict[str, Table]


def check_network(
    source: Source,
    points: Source | None,
    settings: NetworkSettings,
    near_miss: float,
    context: QgsCoordinateTransformContext,
    log: Log,
) -> NetworkCheck:
    progress = log.progress
    lines = read_lines(source, log, progress.part(0, 0.1))
    if points is None:
        ground, coordinates = ground_for(lines.vertices, source, context, log), np.empty((0, 2))
    else:
        check_both_or_neither((points.name, points.crs), (source.name, source.crs))
        layer = read_points(points, log, progress.part(0.1, 0.2))
        every = np.ones(len(layer.features), dtype=bool)
        ground, coordinates = place_points(without_strays(layer, every, log), every, context, log)
    network = build_network(lines, ground, settings, log, progress.part(0.2, 0.4))
    graph = graph_of(network)
    faults = find_faults(graph, near_miss, progress.part(0.4, 0.55))
    made = {
        "OUTPUT": tables.piece_table(lines, graph, ground),
        "ISSUES": tables.fault_table(faults, ground),
    }

    advice = pieces_advice(graph, np.empty(0, dtype=int))
    if points is not None:
        rows = np.flatnonzero(~np.isnan(coordinates[:, 0]))
        if len(rows) < len(coordinates):
            text = tr("Features with no single point, which have no snap line: {count:,}.")
            log.warn(text.format(count=len(coordinates) - len(rows)))
        snaps = snap(graph, coordinates[rows], progress.part(0.55, 0.6))
        status, advice = _assess(graph, snaps, settings.max_snap, progress.part(0.6, 0.7))
        made["SNAPS"] = tables.snap_table(rows, coordinates[rows], snaps, status, ground)
        log.info(
            tr(
                "Points are moved by {median} (median), and by at most {most}. Left out: {out:,}.",
                median=with_unit(round(np.median(snaps.distance), 3), ground.unit),
                most=with_unit(round(snaps.distance.max(), 3), ground.unit),
                out=int((status == tables.LEFT_OUT).sum()),
            )
        )
    for text in advice:
        log.warn(log.reworded(text))
    log.info(_summary(graph, faults, ground.unit))
    return NetworkCheck(network.components, made)


def _assess(
    graph: Graph, snaps: Snaps, max_snap: float | None, progress: Progress
) -> tuple[np.ndarray, list[str]]:
    """Each point's status, and the warnings that an analysis with defaults would give."""
    kept = snaps.distance <= (np.inf if max_snap is None else max_snap + graph.rounding)
    status = np.where(kept, tables.OK, tables.LEFT_OUT).astype(object)
    status[kept & is_stranded(graph, snaps.component)] = tables.STRANDED
    advice = pieces_advice(graph, snaps.component[kept])
    if kept.any():
        reach = float(np.linalg.norm(np.ptp(graph.nodes, axis=0))) / 4
        space = NetworkSpace(*graph.cut(snaps.segment[kept], snaps.fraction[kept]), progress)
        if space.reachable().any():
            with contextlib.suppress(LimaError):  # most points coincide
                reach = automatic_max_distance(space, progress)
        limit = far_limit(snaps.distance[kept], reach)
        status[kept & (snaps.distance > limit)] = tables.FAR
        advice += far_advice(snaps.distance[kept], limit)
    return status, advice


def _summary(graph: Graph, faults: Faults, unit: str) -> str:
    lengths = graph.component_lengths
    return tr(
        "Pieces: {pieces:,}. The longest has {share:.1%} of the {length}. Near misses: {misses:,}. "
        "Crossings without a junction: {crossings:,}.",
        pieces=len(lengths),
        share=lengths[0] / lengths.sum(),
        length=with_unit(lengths.sum(), unit),
        misses=int((~faults.is_crossing).sum()),
        crossings=int(faults.is_crossing.sum()),
    )

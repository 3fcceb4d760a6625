"""Examines a network, and the points on it, as the analysis will see them."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ...lima_algorithms import LimaError
from ...lima_algorithms.design import automatic_max_distance
from ...lima_algorithms.network import (
    Faults,
    Graph,
    NetworkSpace,
    Snaps,
    far_advice,
    far_limit,
    find_faults,
    graph_of,
    is_stranded,
    overlap_advice,
    pieces_advice,
    single_lines,
    snap,
)
from ...lima_algorithms.support import Message, Progress, Weight, sentences, tr, warning, with_unit
from ..common import work
from ..common.ground import Ground
from ..common.log import Log
from ..common.settings import Settings
from ..reading.crs_checks import check_both_or_neither
from ..reading.lines import Lines, build_network, read_lines
from ..reading.points import read_points, without_strays
from ..reading.sources import Source
from ..sites.layer import ground_for, place_points

OK, FAR, STRANDED, LEFT_OUT = "ok", "far", "stranded", "left out"


@dataclass(frozen=True)
class NetworkCheck:
    lines: Lines
    graph: Graph
    ground: Ground
    faults: Faults
    snapped: tuple[np.ndarray, np.ndarray, Snaps, np.ndarray] | None  # rows, places, snaps, status
    verdict: str


def check_network(
    source: Source,
    points: Source | None,
    settings: Settings,
    near_miss: float,
    context: QgsCoordinateTransformContext,
    log: Log,
    progress: Progress,
) -> NetworkCheck:
    steps = progress.steps(work.EXAMINING)
    lines = read_lines(source, log, steps["lines"])
    if points is None:
        ground, coordinates = ground_for(lines.vertices, source, context, log), np.empty((0, 2))
    else:
        check_both_or_neither((points.name, points.crs), (source.name, source.crs))
        layer = read_points(points, log, steps["points"])
        every = np.ones(len(layer.features), dtype=bool)
        ground, coordinates = place_points(without_strays(layer, every, log), every, context, log)
    network = build_network(lines, ground, settings, log, steps["network"])
    graph = graph_of(network)
    faults = find_faults(graph, near_miss, steps["faults"])
    snapped = None

    advice = pieces_advice(graph, np.empty(0, dtype=int))
    if points is not None:
        rows = np.flatnonzero(~np.isnan(coordinates[:, 0]))
        if len(rows) < len(coordinates):
            fact = tr(
                "Features with no single point, which have no snap line: {count:,}.",
                count=len(coordinates) - len(rows),
            )
            log.say(warning(fact))
        snaps = snap(graph, coordinates[rows], steps["snapping"])
        status, advice = _assess(graph, snaps, settings.max_snap, steps["distance"])
        snapped = rows, coordinates[rows], snaps, status
        log.info(
            tr(
                "Points are moved by {median} (median), and by at most {most}. Left out: {out:,}.",
                median=with_unit(round(np.median(snaps.distance), 3), ground.unit),
                most=with_unit(round(snaps.distance.max(), 3), ground.unit),
                out=int((status == LEFT_OUT).sum()),
            )
        )
    advice = [replace(message, weight=Weight.WARNING) for message in advice if message.fact]
    log.say(*advice)
    shared = single_lines(network, progress.finished).shared_length
    overlaps = overlap_advice(shared)
    log.say(*overlaps)
    log.info(_summary(graph, faults, ground.unit))
    verdict = _verdict(advice, faults, snapped is not None)
    verdict = sentences(verdict, *(log.reworded(message.fact) for message in overlaps))
    return NetworkCheck(lines, graph, ground, faults, snapped, verdict)


def _assess(
    graph: Graph, snaps: Snaps, max_snap: float | None, progress: Progress
) -> tuple[np.ndarray, list[Message]]:
    """Each point's status, and the warnings that an analysis with defaults would give."""
    kept = snaps.distance <= (np.inf if max_snap is None else max_snap + graph.rounding)
    status = np.where(kept, OK, LEFT_OUT).astype(object)
    status[kept & is_stranded(graph, snaps.component)] = STRANDED
    advice = pieces_advice(graph, snaps.component[kept])
    if kept.any():
        reach = float(np.linalg.norm(np.ptp(graph.nodes, axis=0))) / 4
        space = NetworkSpace(*graph.cut(snaps.segment[kept], snaps.fraction[kept]), progress)
        if space.reachable().any():
            with contextlib.suppress(LimaError):  # most points coincide
                reach = automatic_max_distance(space, progress)
        limit = far_limit(snaps.distance[kept], reach)
        status[kept & (snaps.distance > limit)] = FAR
        advice += far_advice(snaps.distance[kept], limit, max_snap)
    return status, advice


def _verdict(advice: list[Message], faults: Faults, has_points: bool) -> str:
    if not advice:
        fine = (
            tr("The points all lie near one connected piece.")
            if has_points
            else tr("Nearly all of it is one piece.")
        )
        return tr("Verdict: go on. {why} Use the same settings in the analysis.", why=fine)
    crossings = int((faults.separates & faults.is_crossing).sum())
    misses = int(faults.separates.sum()) - crossings
    remedy = tr("Follow the warnings in the log, and check again.")
    if crossings or misses:
        text = tr(
            "Pieces are kept apart at {crossings:,} crossings and {misses:,} near misses.",
            crossings=crossings,
            misses=misses,
        )
        remedy = sentences(text, remedy)
    return tr("Verdict: mend this first. {remedy}", remedy=remedy)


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

"""A whole search for change, from a layer to its finding."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ...lima_algorithms import ChangeResult
from ...lima_algorithms.analyses import find_changes, find_outbreaks
from ...lima_algorithms.data import reason_counts
from ...lima_algorithms.marks import INCOMPLETE_CURVE
from ...lima_algorithms.support import Progress, tr
from ..common.log import Log
from ..common.settings import Settings
from ..reading.fields import Fields
from ..reading.points import read_points
from ..reading.sources import Source
from .change_finding import change_finding
from .change_inputs import Timeline, read_timeline
from .change_methods import change_method, change_methods, change_summary
from .change_places import Placing
from .change_story import Changes
from .preparation import naming_the_input
from .run import Run
from .wording import Words

MUCH_LEFT_OUT = 0.1


def find(
    sources: Mapping[str, Source],
    settings: Settings,
    context: QgsCoordinateTransformContext,
    log: Log,
    steps: Mapping[str, Progress],
) -> Changes:
    if len(settings.marks) > 1 and not settings.time_field:
        check_table_size(sources["INPUT"].features.featureCount(), len(settings.marks))
    log.step(tr("Reading the layers"))
    points = read_points(sources["INPUT"], log, steps["reading"])
    fields = Fields(points.source, points.features, log, steps["reading"].finished)
    others = {name: source for name, source in sources.items() if name != "INPUT"}
    with naming_the_input(points, None, settings, log):
        placing = Placing(others, settings, context, log, steps["places"])
        timeline = read_timeline(points, fields, placing)
        log.step(tr("Looking for change"))
        result = _search(timeline, settings, steps["tests"])
    for warning in result.warnings:
        (log.caution if warning in result.cautions else log.warn)(log.reworded(warning))
    result = replace(result, reason=_reasons(timeline, result))
    _warn_of_left_out(timeline, result, settings, log)
    scene = timeline.places.scene(result.reason == "", result.max_distance)
    return Changes(settings, timeline, result, scene)


def change_run(changes: Changes, log: Log) -> Run:
    result, timeline = changes.result, changes.timeline
    used = replace(changes.settings, max_distance=result.max_distance)
    return Run(
        "changes",
        used,
        changes.scene,
        Words(used, changes.scene.ground.unit, timeline.unit, timeline.places.noun),
        replace(change_finding(changes, log), method=change_method(changes)),
        change_methods(changes),
        change_summary(changes),
        patches=result,
        numbers={
            "TESTED": int(changes.scene.used.sum()),
            "LEFT_OUT": int((timeline.places.reason != "").sum()),
            "PATCH_COUNT": len(result.p),
            "USED_MAX_DISTANCE": result.max_distance,
        },
    )


def _search(timeline: Timeline, settings: Settings, progress: Progress) -> ChangeResult:
    places = timeline.places
    options = replace(settings, geographic=places.ground.geographic, times=None)
    if timeline.table is None:
        return find_outbreaks(
            places.coordinates,
            places.of_row,
            timeline.periods,
            options,
            groups=timeline.groups,
            network=places.network,
            progress=progress,
        )
    return find_changes(
        places.coordinates,
        timeline.table,
        timeline.periods,
        options,
        counts=timeline.are_counts,
        population=timeline.population,
        groups=timeline.groups,
        network=places.network,
        progress=progress,
    )


def _reasons(timeline: Timeline, result: ChangeResult) -> np.ndarray:
    """The core's, made exact where the reading knows more."""
    reason = result.reason.astype(object)
    for place, note in {**(timeline.notes or {}), **timeline.places.points.problems}.items():
        reason[place] = reason[place] and note
    return reason


def _warn_of_left_out(
    timeline: Timeline, result: ChangeResult, settings: Settings, log: Log
) -> None:
    places = timeline.places
    rows = tr("rows") if settings.marks else tr("events")
    lost = [(places.reason, tr("Left out in all"), rows)] * bool(settings.time_field)
    has_rows = np.isin(np.arange(len(places)), places.of_row) | (not settings.time_field)
    lost.append((result.reason[has_rows], tr("Not tested"), places.noun.many))
    for reasons, heading, what in lost:
        if count := int((reasons != "").sum()):
            text = tr("{heading}: {count:,} of {total:,} {what}. {reasons}.").format(
                heading=heading,
                count=count,
                total=len(reasons),
                what=what,
                reasons=reason_counts(reasons),
            )
            if INCOMPLETE_CURVE in reasons:
                text += " " + log.reworded(tr("To keep such series, set `gaps=interpolate`."))
            (log.caution if count > MUCH_LEFT_OUT * len(reasons) else log.warn)(text)

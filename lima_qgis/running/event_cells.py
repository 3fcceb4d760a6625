"""Events counted in cells that are features: pieces of street, the user's areas, or hexagons."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsProcessingException,
)

from ...lima_algorithms.cells import Cells
from ...lima_algorithms.data import reason_counts
from ...lima_algorithms.support import Progress, tr
from ..common import work
from ..common.log import Log
from ..common.settings import Settings
from ..reading.crs_checks import check_both_or_neither
from ..reading.points import Points
from ..reading.sources import Source
from .event_areas import in_areas
from .event_grids import Resize, in_hexagons, on_streets
from .event_layer import EventCells, Events


def count_in_cells(
    points: Points,
    sources: Mapping[str, Source],
    settings: Settings,
    context: QgsCoordinateTransformContext,
    log: Log,
    progress: Progress,
    reason: np.ndarray | None = None,
    resize: Resize | None = None,
) -> EventCells:
    """`sources` may have NETWORK, AREAS and BOUNDARY.

    `reason` leaves events out beforehand, and `resize` may overrule the automatic size.
    """
    _check_choice(sources, settings, log)
    check_both_or_neither(*((one.name, one.crs) for one in (points.source, *sources.values())))
    log.step(tr("Counting the events"))
    steps, events = progress.steps(work.CELLS), Events.of(points, context, reason)
    with events.explaining(log):
        if "BOUNDARY" in sources:
            events = events.within(sources["BOUNDARY"], steps["boundary"])
        if "NETWORK" in sources:
            counted = on_streets(events, sources["NETWORK"], settings, log, steps, resize)
        elif "AREAS" in sources:
            counted = in_areas(events, sources["AREAS"], settings, log, steps)
        else:
            counted = in_hexagons(events, settings, log, steps, resize)
    for warning in counted.cells.warnings:
        (log.caution if warning in counted.cells.cautions else log.warn)(log.reworded(warning))
    return counted


def left_out_sentence(cells: Cells) -> str:
    if not cells.left_out:
        return ""
    return tr(
        "Left out: {count:,} of {total:,} events. {reasons}.",
        count=cells.left_out,
        total=len(cells.reason),
        reasons=reason_counts(cells.reason),
    )


def _check_choice(sources: Mapping[str, Source], settings: Settings, log: Log) -> None:
    if "NETWORK" in sources and "AREAS" in sources:
        text = tr(
            "Events are counted on streets or in areas, not both. Leave `network` or `areas` "
            "empty. To keep to the streets within those areas, give them as `boundary`."
        )
    elif settings.population and not {"NETWORK", "AREAS"} & sources.keys():
        text = tr(
            "`population` is a field of the areas or streets in which events are counted. Choose "
            "`areas` or `network` too, or leave it empty."
        )
    elif settings.traffic and "NETWORK" not in sources:
        text = tr("`traffic` is a field of the streets. Choose `network` too, or leave it empty.")
    elif settings.traffic and settings.population and settings.traffic != settings.population:
        text = tr("`population` and `traffic` name two fields. Leave one of them empty.")
    elif (settings.group or settings.covariates) and "AREAS" not in sources:
        text = tr(
            "For events, `group` and `covariates` are fields of the areas in which they are "
            "counted. Choose `areas` too, or leave those empty."
        )
    elif settings.size == 0:
        text = tr("`size` is 0. Give a length above 0, or leave it unset.")
    else:
        return
    raise QgsProcessingException(log.reworded(text))

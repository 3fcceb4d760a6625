"""Events counted in cells that are features: pieces of street, the user's areas, or hexagons."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsProcessingException,
)

from ...lima_algorithms.cells import Cells
from ...lima_algorithms.data import Observations, Places
from ...lima_algorithms.support import Progress, sentences, tr
from ..common import work
from ..common.log import Log
from ..common.settings import Settings
from ..kinds import Noun
from ..reading.crs_checks import check_both_or_neither
from ..reading.fields import Fields
from ..reading.marks import read_covariates
from ..reading.points import Points
from ..reading.sources import Source
from .areas import in_areas
from .events import Events
from .grids import Resize, in_hexagons, on_streets
from .layer import SiteLayer
from .street_fields import with_street_fields

FEWEST_CELLS = 3


def count_in_cells(
    points: Points,
    sources: Mapping[str, Source],
    settings: Settings,
    context: QgsCoordinateTransformContext,
    log: Log,
    progress: Progress,
    reason: np.ndarray | None = None,
    resize: Resize | None = None,
    counts: np.ndarray | None = None,
    weight: np.ndarray | None = None,
) -> SiteLayer:
    """`sources` may have NETWORK, AREAS and BOUNDARY.

    `reason` leaves events out beforehand, and `resize` may overrule the automatic size. `counts`
    says how many events each row stands for, and `weight` their harm.
    """
    _check_choice(sources, settings, log)
    check_both_or_neither(
        *((source.name, source.crs) for source in (points.source, *sources.values()))
    )
    log.step(tr("Counting the events"))
    steps, events = progress.steps(work.CELLS), Events.of(points, context, reason, counts)
    with events.explaining(log):
        if "BOUNDARY" in sources:
            events = events.within(sources["BOUNDARY"], steps["boundary"])
        if "NETWORK" in sources:
            counted = on_streets(events, sources["NETWORK"], settings, log, steps, resize)
        elif "AREAS" in sources:
            counted = in_areas(events, sources["AREAS"], settings, log, steps)
        else:
            counted = in_hexagons(events, settings, log, steps, resize)
        if counted.cells is None:
            raise TypeError("These places are no cells.")
        cells, known = counted.cells._weighed(weight), None
    if settings.from_events:
        _check_enough(cells, counted.noun, log)
        counted = with_street_fields(counted, progress.finished)
        known = _known_of(counted, cells, settings, log, progress.finished)
    return replace(counted, cells=cells, places=Places.of_cells(cells, known))


def _known_of(
    layer: SiteLayer, cells: Cells, settings: Settings, log: Log, progress: Progress
) -> Observations:
    """The cells' populations, and the areas' own causes."""
    fields = Fields(layer.points.source, layer.points.features, log, progress)
    known = Observations.of(
        cells.points,
        cells.counts,
        settings,
        groups=fields.categories(settings.group[0]) if settings.group else None,
        covariates=read_covariates(fields, settings),
        population=cells.population,
    )
    return replace(known, reason=layer.points.reasons)


def _check_enough(cells: Cells, noun: Noun, log: Log) -> None:
    if (usable := int((cells.population > 0).sum())) < FEWEST_CELLS:
        cause = tr(
            "Only {cells} can be tested, and at least {fewest} are needed.",
            cells=noun.counted(usable),
            fewest=FEWEST_CELLS,
        )
        remedy = tr("Lower `size`.") if cells.size else tr("Choose smaller `areas`.")
        raise QgsProcessingException(log.reworded(sentences(cause, remedy)))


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
    elif settings.corridor_length is not None and "NETWORK" not in sources:
        text = tr("`corridor_length` is for streets. Choose `network` too, or leave it empty.")
    elif settings.size == 0:
        text = tr("`size` is 0. Give a length above 0, or leave it unset.")
    else:
        return
    raise QgsProcessingException(log.reworded(text))

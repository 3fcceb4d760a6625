"""A whole analysis of bare events: counted in cells, which are then tested as counts."""

from __future__ import annotations

import re
from dataclasses import replace

from qgis.core import QgsProcessingException

from ...lima_algorithms.data import read_columns
from ...lima_algorithms.support import Progress, tr
from ..common.log import Log
from ..common.settings import Settings
from ..reading.attributes import Attributes
from ..reading.fields import Fields
from .event_finding import event_finding
from .event_layer import EventCells
from .event_methods import cell_methods
from .preparation import Inputs, study_of
from .run import Run
from .runs import run_patches

COUNT_FIELD = "lima_n"
FEWEST_CELLS = 3
# A list, because not every plural names the events: "texas", "roads", "points".
_KINDS = """accidents arrests assaults bites burglaries calls cases collisions complaints crashes
crimes deaths earthquakes fatalities fires homicides incidents infections injuries offences offenses
overdoses robberies shootings sightings thefts trees visits"""
KINDS_OF_EVENT = frozenset(_KINDS.split())


def run_events(
    counted: EventCells, layer: str, settings: Settings, log: Log, steps: dict[str, Progress]
) -> Run:
    """`layer` is the name of the events' own."""
    cells = counted.cells
    _check_enough(counted, log)
    inputs = _inputs(counted, what_they_are(layer), settings, log, steps["study"].paused)
    prepared = study_of(inputs, counted.ground, cells.points, counted.network, log, steps["study"])
    run = run_patches("events", replace(prepared, noun=counted.noun), log, steps["tests"])
    return replace(
        run,
        finding=event_finding(run, counted, log),
        methods=f"{cell_methods(run, counted, layer)} {run.methods}",
        numbers={
            "COUNTED": cells.counted,
            "LEFT_OUT": cells.left_out,
            "USED_SIZE": cells.size,
            **run.numbers,
        },
    )


def what_they_are(layer: str) -> str:
    """The layer "Thefts 2020" holds thefts. Where its name does not plainly say, events."""
    named = KINDS_OF_EVENT.intersection(re.findall(r"[a-z]+", layer.lower()))
    return next(iter(named)) if len(named) == 1 else tr("events")


def _check_enough(counted: EventCells, log: Log) -> None:
    usable = int((counted.cells.population > 0).sum())
    if usable < FEWEST_CELLS:
        remedy = tr("Lower `size`.") if counted.cells.size else tr("Choose smaller `areas`.")
        text = tr(
            "Only {cells} can be tested, and at least {fewest} are needed. {remedy}",
            cells=counted.noun.counted(usable),
            fewest=FEWEST_CELLS,
            remedy=remedy,
        )
        raise QgsProcessingException(log.reworded(text))


def _inputs(
    counted: EventCells, unit: str, settings: Settings, log: Log, progress: Progress
) -> Inputs:
    cells, points = counted.cells, counted.points
    settings = replace(settings, kind="counts", marks=[COUNT_FIELD], from_events=True)
    fields = Fields(points.source, points.features, log, progress)
    attributes = Attributes(
        settings,
        unit=unit,
        origin=0,
        notes={},
        marks=cells.counts,
        groups=fields.categories(settings.group[0]) if settings.group else None,
        covariates={
            name: fields.categories(name)
            if fields.holds_words(name)
            else fields.numbers([name]).values[:, 0]
            for name in settings.covariates
        }
        or None,
        population=cells.population,
    )
    columns = read_columns(len(cells.points), settings, **attributes.arguments)
    return Inputs(points, counted.lines, settings, attributes, columns)

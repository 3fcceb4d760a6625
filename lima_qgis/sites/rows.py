"""A layer's rows as observations, whichever algorithm was asked for."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsProcessingException, QgsWkbTypes

from ...lima_algorithms import LimaError
from ...lima_algorithms.cells import ZERO_COUNT
from ...lima_algorithms.data import Observations
from ...lima_algorithms.design import FORMAT_2, StoredStrata
from ...lima_algorithms.support import MarkError, Message, Progress, Remedy, caution, tr, warning
from ...lima_algorithms.time import check_table_size
from ..common import work
from ..common.log import Log
from ..common.settings import Settings
from ..kinds import field_names, kind_of
from ..reading.cells import is_null
from ..reading.fields import Fields
from ..reading.guesses import looks_like_count, sum_of_counts
from ..reading.marks import read_amounts, read_attributes
from ..reading.periods import ReadPeriods, read_periods
from ..reading.points import Points, read_points
from ..reading.sources import Source
from .choices import check_choice
from .joining import Join

COUNT_FIELD = "lima_n"
# A list, because not every plural names the events: "texas", "roads", "points".
_KINDS = """accidents arrests assaults bites burglaries calls cases collisions complaints crashes
crimes deaths earthquakes fatalities fires homicides incidents infections injuries offences offenses
overdoses robberies shootings sightings thefts trees visits"""
KINDS_OF_EVENT = frozenset(_KINDS.split())


@dataclass(frozen=True)
class Rows:
    points: Points
    settings: Settings  # with what the values settled: their kind, or their period
    observations: Observations  # in the layer's CRS
    unit: str = ""  # of the values
    origin: float = 0.0  # of values that are dates: the earliest, in days since 1970
    period_names: dict[float, str] | None = None  # of the fields, by their times
    stored_strata: StoredStrata | None = None  # of a run that is replayed
    join: Join | None = None  # if `points` are the rows of a table
    weight: np.ndarray | None = None  # each row's harm

    @classmethod
    def of(
        cls, points: Points, table: Source | None, settings: Settings, log: Log, progress: Progress
    ) -> Rows:
        if settings.from_events:  # the fields that are named are those of the areas or streets
            fields = Fields(points.source, points.features, log, progress)
            with naming_the_input(points.source, None, settings, log):
                events = _as_events(Observations.of_events(points.coordinates), fields, settings)
            settings = replace(settings, kind="counts", marks=[COUNT_FIELD])
            weight = fields.numbers(settings.weight).values[:, 0] if settings.weight else None
            return cls(points, settings, events, what_they_are(points.source.name), weight=weight)
        stored = _stored_strata(points, settings)
        join = None if table is None else Join.of(points, table, settings, log, progress)
        if join is not None:
            points, progress = join.rows, progress.finished
        fields = Fields(points.source, points.features, log, progress)
        check_choice(fields, settings)
        with naming_the_input(points.source, None, settings, log):
            periods, since, names = (
                read_periods(fields, settings) if settings.over_time else ReadPeriods()
            )
            settings = replace(settings, since=since)
            reader = read_amounts if settings.over_time else kind_of(settings).read
            read = read_attributes(fields, settings, reader)
            observations = Observations.of(
                points.coordinates,
                read.marks,
                read.settings if settings.marks else replace(settings, counts="counts"),
                other_marks=read.other_marks,
                groups=read.groups,
                covariates=read.covariates,
                population=read.population,
                periods=periods,
                strata={name: fields.words(name) for name in settings.strata} or None,
                ids=fields.words(settings.id_field[0]) if settings.id_field and not join else None,
            )
            observations = replace(observations, notes=fields.notes)
            if not settings.marks:
                observations = _as_events(observations, fields, settings)
        return cls(points, read.settings, observations, read.unit, read.origin, names, stored, join)


def read_rows(
    sources: Mapping[str, Source], settings: Settings, log: Log, progress: Progress
) -> Rows:
    source, table = sources["INPUT"], sources.get("TABLE")
    if table is not None and source.features.wkbType() == QgsWkbTypes.Type.NoGeometry:
        # The dialog offers only the fields of INPUT, so there the table must come first.
        ids = settings.table_id_field or settings.id_field
        settings = replace(settings, id_field=ids, table_id_field=settings.id_field)
        source, table = table, source
    if settings.over_time and len(settings.marks) > 1 and not settings.time_field:
        check_table_size(source.features.featureCount(), len(settings.marks))
    log.step(tr("Reading the layers"))
    steps = progress.steps(work.READING)
    return Rows.of(read_points(source, log, steps["points"]), table, settings, log, steps["marks"])


def _as_events(rows: Observations, fields: Fields, settings: Settings) -> Observations:
    if not settings.count_field:
        fields.log.say(*_unused_count(fields))
        return rows.as_events(None, settings.max_at_point)
    counts = fields.numbers(settings.count_field).values[:, 0]
    rows = rows.as_events(counts, settings.max_at_point)
    if zeros := int((rows.reason == ZERO_COUNT).sum()):
        fact = tr("Rows with a count of 0, which hold no event: {count:,}.", count=zeros)
        fields.log.say(warning(fact))
    return rows


def _unused_count(fields: Fields) -> list[Message]:
    for name in filter(looks_like_count, fields.source.features.fields().names()):
        if total := sum_of_counts(fields.cells(name)):
            fact = tr(
                "Each row was counted as one event, though “{field}” looks like a count of events "
                "and adds up to {total:,}.",
                field=name,
                total=total,
            )
            advice = tr("If it is, choose it as `count_field`.")
            return [caution(fact, advice, Remedy({"count_field": name}))]
    return []


def what_they_are(layer: str) -> str:
    """A noun for the events from the layer's name: thefts for “Thefts 2020”, or else events."""
    named = KINDS_OF_EVENT.intersection(re.findall(r"[a-z]+", layer.lower()))
    return next(iter(named)) if len(named) == 1 else tr("events")


def _stored_strata(points: Points, settings: Settings) -> StoredStrata | None:
    if settings.old_reading:
        return FORMAT_2
    index = points.source.features.fields().indexOf(settings.strata_field)
    if index < 0:  # a new run; or the field was deleted, and today's rule may give the same
        return None
    cells = (feature[index] for feature in points.features)
    return np.array([-1 if is_null(cell) else int(cell) - 1 for cell in cells])


@contextlib.contextmanager
def naming_the_input(
    source: Source, streets: Source | None, settings: Settings, log: Log
) -> Iterator[None]:
    """The core knows no layers or fields, so say which ones its error is about."""
    try:
        yield
    except LimaError as error:
        where = f"“{source.name}”"
        if isinstance(error, MarkError) and settings.marks:
            where = tr("{fields} of {layer}", fields=field_names(settings.marks), layer=where)
        elif streets is not None:
            where = tr("{layer} along “{lines}”", layer=where, lines=streets.name)
        raise QgsProcessingException(f"{where}: {log.reworded(error.args[0])}") from None

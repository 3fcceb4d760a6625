"""Three shapes of layer as places over time: fields for times, rows for times, rows for events."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.changes import seldom_repeat
from ...lima_algorithms.data import Options, read_columns
from ...lima_algorithms.support import tr
from ...lima_algorithms.time import Periods, periods_of
from ..common.log import Log
from ..common.settings import Settings
from ..reading.field_times import named_times, report_order
from ..reading.fields import Fields
from ..reading.long_tables import holds_times
from ..reading.moments import as_moments, read_moments
from ..reading.points import Points
from ..reading.values import from_the_earliest
from .change_pivot import Pivot
from .change_places import Places, Placing


@dataclass(frozen=True)
class Timeline:
    places: Places
    periods: Periods
    groups: list[str] | None  # for each row of the table, or each event
    table: np.ndarray | None = None  # (places × periods); None for events
    population: np.ndarray | None = None
    are_counts: bool = True
    unit: str = ""
    notes: dict[int, str] | None = None  # why a place's values are empty
    names: dict[float, str] | None = None  # of the periods, by their numbers


def read_timeline(points: Points, fields: Fields, placing: Placing) -> Timeline:
    settings = placing.settings
    _check_choice(fields, settings, placing.log)
    groups = fields.categories(settings.group[0]) if settings.group else None
    if not settings.time_field:
        return _from_fields(points, fields, groups, placing)

    moments, step = read_moments(fields, settings), settings.step
    is_own = step == "automatic" or (step == "year" and moments.dtype.kind == "f")
    periods = periods_of(moments, None if is_own else step, events=not settings.marks)
    known = read_columns(len(moments), Options(), np.zeros(len(moments)), groups=groups)
    codes = np.zeros(len(moments)) if known.groups is None else known.groups
    reason = np.where(periods.reason == "", known.reasons(Options()), periods.reason)
    if settings.marks:
        places = _places_of_values(points, reason, codes, placing)
    else:
        places = _places_of_events(points, reason, placing)
        if settings.population and places.are_cells:
            text = tr(
                "`population` is not used: a cell's population is not known from its events. Each "
                "cell is compared with its own usual level, which allows for a steady population."
            )
            fields.log.warn(fields.log.reworded(text))
        if places.are_cells or not settings.population:
            # Events with no group are counted as left out already.
            return Timeline(places, periods, groups and [one or "?" for one in groups])
        places = places.gathered(np.column_stack([places.of_row, codes]))
    return _from_rows(fields, Pivot.of(places, periods, moments), groups, settings)


def _from_fields(
    points: Points, fields: Fields, groups: list[str] | None, placing: Placing
) -> Timeline:
    settings, source = placing.settings, points.source
    names, quantity = settings.marks, fields.numbers(settings.marks)
    aliases = [source.features.fields().at(source.field_index(name)).alias() for name in names]
    named, called = named_times(names, aliases), None
    if named is None:
        report_order(names, fields.log)
    times = np.arange(1.0, len(names) + 1) if named is None else as_moments(named)
    is_dated = named is not None and named.dated
    if settings.times is not None and not is_dated:
        times = np.array(settings.times)
    periods = Periods.given(times, len(names))
    if not is_dated:
        called = dict(zip(times.tolist(), names))
    population = fields.numbers(settings.population).values if settings.population else None
    if population is not None and population.shape[1] == 1:
        population = population[:, 0]
    table = from_the_earliest(quantity)
    places = placing.each_row(points, np.full(len(table), "", dtype=object))
    are_counts = bool(settings.population or settings.poisson)
    return Timeline(
        places, periods, groups, table, population, are_counts, quantity.unit, fields.notes, called
    )


def _from_rows(
    fields: Fields, pivot: Pivot, groups: list[str] | None, settings: Settings
) -> Timeline:
    values, unit = np.ones(len(pivot.places.of_row)), ""
    if settings.marks:
        quantity = fields.numbers(settings.marks)
        values, unit = from_the_earliest(quantity)[:, 0], quantity.unit
    are_counts = bool(settings.population or settings.poisson) or pivot.omits_zeros(values)
    table = pivot.counts(values, fields.log) if are_counts else pivot.means(values, fields.log)
    population = None
    if settings.population:
        population = pivot.population(fields.numbers(settings.population).values[:, 0])
    notes = {int(pivot.places.of_row[row]): note for row, note in fields.notes.items()}
    notes.pop(-1, None)
    by_place = None if groups is None else [groups[row] for row in pivot.first_rows]
    return Timeline(
        pivot.places, pivot.periods, by_place, table, population, are_counts, unit, notes
    )


def _places_of_events(points: Points, reason: np.ndarray, placing: Placing) -> Places:
    is_shaped = points.are_polygons or points.are_lines
    located = points.coordinates[(reason == "") & ~np.isnan(points.coordinates[:, 0])]
    if (
        placing.others
        or placing.settings.size is not None
        or (not is_shaped and seldom_repeat(located))
    ):
        return placing.in_cells(points, reason)
    return placing.each_location(points, reason, np.zeros(len(reason)))


def _places_of_values(
    points: Points, reason: np.ndarray, groups: np.ndarray, placing: Placing
) -> Places:
    if "AREAS" in placing.others or placing.settings.size is not None:
        cells = placing.in_cells(points, reason)
        return cells.gathered(np.column_stack([cells.of_row, groups]))
    places = placing.each_location(points, reason, groups)
    if (rows := int((places.of_row >= 0).sum())) < 2 * len(places):
        text = tr(
            "The {rows:,} rows of “{layer}” lie at {places:,} places, so most places are seen only "
            "once and cannot change. To follow the value in cells, set `size` or `areas`. To "
            "follow the number of rows, leave `marks` empty."
        ).format(rows=rows, layer=points.source.name, places=len(places))
        raise points.source.refusal(placing.log.reworded(text))
    return places


def _check_choice(fields: Fields, settings: Settings, log: Log) -> None:
    source, marks, time = fields.source, settings.marks, settings.time_field
    chosen = [
        source.field_index(name) for name in (*marks, *time, *settings.group, *settings.population)
    ]
    names = source.features.fields().names()
    if twice := [index for index in chosen if chosen.count(index) > 1]:
        text = tr("Field “{field}” is chosen twice. Choose each field once.", field=names[twice[0]])
    elif not time and len(marks) < 2:
        text = tr(
            "Change needs time. If “{layer}” has a row for each event, or for each place and time, "
            "choose `time_field`. If it has a field for each time, choose them all as `marks`.",
            layer=source.name,
        )
        if dated := [name for name in names if holds_times(name, fields.cells(name))]:
            text += " " + tr("“{field}” seems to hold times.", field=dated[0])
    elif time and len(marks) > 1:
        text = tr(
            "With `time_field`, each row is one time, so choose one field as `marks`. If there is "
            "a field for each time, leave `time_field` empty."
        )
    elif len(marks) == 1 and fields.holds_words(marks[0]):
        text = tr(
            "“{field}” holds words, which cannot rise or fall. To count the rows, leave `marks` "
            "empty; to allow for their kinds, choose it as `group`.",
            field=marks[0],
        )
    elif settings.network and settings.areas:
        text = tr("Rows are counted on streets or in areas. Leave `network` or `areas` empty.")
    elif len(settings.population) > 1 and len(settings.population) != len(marks):
        text = tr("Choose one field as `population`, or one for each field of `marks`.")
    elif not time and (settings.areas or settings.size is not None):
        text = tr(
            "`areas` and `size` are for rows with a date. With a field for each time, each feature "
            "is a place. Leave them empty."
        )
    elif not time and settings.step != "automatic":
        text = tr("With a field for each time, the fields are the periods. Set `step=automatic`.")
    elif time and settings.times is not None:
        text = tr("`times` is for a field for each time. With `time_field`, leave it empty.")
    else:
        return
    raise QgsProcessingException(log.reworded(text))

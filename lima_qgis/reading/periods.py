"""The periods of a layer: those that its rows fall in, or those that its fields stand for."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.support import caution, tr, warning
from ...lima_algorithms.time import Periods, periods_of, written
from ..common.settings import Settings
from .calendar_words import season
from .field_times import named_times, report_order
from .fields import Fields
from .guesses import folded_years
from .times import HEALTH_WEEK, YEAR_AND_WEEK, Times, read_most_times, read_times

# Dates that an export left as numbers, from 1980 to 2060: days a unit, and the day that is 0.
STAMPS = ((1.0, -25_569), (1 / 86_400, 0), (1 / 86_400_000, 0))
PLAUSIBLE_DAYS = (3_652, 32_872)


class ReadPeriods(NamedTuple):
    periods: Periods | None = None
    since: str | None = None  # the setting, as the core takes it
    names: dict[float, str] | None = None  # of fields that are not named for dates, by their times


def read_periods(fields: Fields, settings: Settings) -> ReadPeriods:
    if settings.time_field:
        read = _read_field(fields, settings)
        return ReadPeriods(_of_rows(fields, settings, read), _since(settings, read))
    names, source = settings.marks, fields.source
    aliases = [source.features.fields().at(source.field_index(name)).alias() for name in names]
    named = named_times(names, aliases)
    if named is None:
        report_order(names, fields.log)
    times = np.arange(1.0, len(names) + 1) if named is None else as_moments(named)
    if named is not None and (named.dated or named.pattern):
        return ReadPeriods(_named(Periods.given(times, len(names)), named), _since(settings, named))
    if settings.times is not None:
        times = np.array(settings.times)
    periods = Periods.given(times, len(names))
    return ReadPeriods(periods, settings.since, dict(zip(times.tolist(), names)))


def _of_rows(fields: Fields, settings: Settings, times: Times) -> Periods:
    step, name = settings.step, settings.time_field[0]
    periods = periods_of(
        as_moments(times),
        None if step == "automatic" or (step == "year" and not times.dated) else step,
        events=not settings.marks,
        as_of=_typed_time(settings.as_of, settings.date_order, times, day_of_week=6),
        first_days=times.are_weeks,
    )
    if periods.are_dated_weeks:
        fact = tr(
            "Each week is named by its date in “{field}”, whether that starts the week or ends it.",
            field=name,
        )
        fields.log.say(warning(fact))
    if year := folded_years(fields, name, times):
        fact = tr(
            "“{field}” starts again in each year of “{year}”, so times from different years were "
            "taken as one.",
            field=name,
            year=year,
        )
        fields.log.say(caution(fact, tr("Give each its year, as in 2021-W05 or 2021-02.")))
    return _named(periods, times)


def _named(periods: Periods, times: Times) -> Periods:
    if times.dated or not times.pattern:
        return periods
    return replace(periods, names={start: times.label(start) for start in periods.starts.tolist()})


def _read_field(fields: Fields, settings: Settings) -> Times:
    name, source, log = settings.time_field[0], fields.source, fields.log
    times = read_most_times(fields.cells(name), settings.date_order, name, source.name)
    if times.doubt and settings.step == "week":
        times = read_most_times(fields.cells(name), YEAR_AND_WEEK, name, source.name)
    elif times.doubt and settings.step == "month":
        times = replace(times, doubt=None)
    known = times.values[np.isfinite(times.values)]
    if not len(known):
        text = tr(
            "Field “{field}” of “{layer}” is empty. Choose the field that holds the dates.",
            field=name,
            layer=source.name,
        )
        raise source.refusal(text)
    if times.dated and known.min() >= 0 and known.max() <= 1:
        text = tr(
            "Field “{field}” of “{layer}” holds times of day with no date. Choose a field of "
            "dates. To ask where things happen at other hours, use `lima:local` with cyclic "
            "values.",
            field=name,
            layer=source.name,
        )
        raise source.refusal(log.reworded(text))
    if not times.dated:
        times = _unstamped(times, float(np.median(known)))
    times.explain(name, log)
    return times


def _since(settings: Settings, times: Times) -> str | None:
    time = _typed_time(settings.since, settings.date_order, times, day_of_week=0)
    if isinstance(time, np.generic):
        return written(time).removesuffix(" 00:00")
    return None if time is None else str(time)


def _typed_time(text: str | None, order: str, times: Times, day_of_week: int) -> object:
    """As the core takes it. What cannot be read is left for the core to refuse."""
    is_month = text and not times.are_weeks and re.fullmatch(r"\d{4}(-(0\d|1[0-2]))?", text)
    if not text or (times.dated and is_month):
        return text
    if times.pattern and not times.dated and (year := season(text)):
        return year[0]
    if times.are_weeks and order == "automatic":
        order = YEAR_AND_WEEK if times.pattern else HEALTH_WEEK
    try:
        given = read_times([text], order, "", "")
    except QgsProcessingException:
        return text
    return as_moments(replace(given, values=given.values + day_of_week * given.are_weeks))[0]


def as_moments(times: Times) -> np.ndarray:
    if not times.dated:
        return times.values
    seconds = np.floor(np.round(times.values * 86_400, 3))
    moments = np.nan_to_num(seconds).astype(np.int64).astype("datetime64[s]")
    return np.where(np.isnan(seconds), np.datetime64("NaT", "s"), moments)


def _unstamped(times: Times, middle: float) -> Times:
    for unit, origin in STAMPS:
        if PLAUSIBLE_DAYS[0] <= middle * unit + origin <= PLAUSIBLE_DAYS[1]:
            dates = Times(np.clip(times.values * unit + origin, -719_162, 2_932_896), True)
            reading = tr("a spreadsheet's day numbers") if origin else tr("Unix times, in UTC")
            fact = tr(
                "So {number:.15g} is {date}.",
                number=middle,
                date=dates.label(middle * unit + origin),
            )
            doubt = caution(fact, tr("If that is wrong, give a field of dates."))
            return replace(dates, reading=reading, doubt=doubt, unread=times.unread)
    return times

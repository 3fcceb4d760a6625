"""The periods of a layer: those that its rows fall in, or those that its fields stand for."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.support import caution, tr
from ...lima_algorithms.time import Periods, periods_of
from ..common.settings import Settings
from .field_times import named_times, report_order
from .fields import Fields
from .times import YEAR_AND_WEEK, Times, read_times

# Dates that an export left as numbers, from 1980 to 2060: days a unit, and the day that is 0.
STAMPS = ((1.0, -25_569), (1 / 86_400, 0), (1 / 86_400_000, 0))
PLAUSIBLE_DAYS = (3_652, 32_872)


def read_periods(fields: Fields, settings: Settings) -> tuple[Periods, dict[float, str] | None]:
    """The periods and, for fields that are not named for dates, each time's field name."""
    if settings.time_field:
        moments, step = read_moments(fields, settings), settings.step
        is_own = step == "automatic" or (step == "year" and moments.dtype.kind == "f")
        as_of = _as_of(settings, moments.dtype.kind == "M")
        step_given, events = None if is_own else step, not settings.marks
        return periods_of(moments, step_given, events=events, as_of=as_of), None
    names, source = settings.marks, fields.source
    aliases = [source.features.fields().at(source.field_index(name)).alias() for name in names]
    named = named_times(names, aliases)
    if named is None:
        report_order(names, fields.log)
    times = np.arange(1.0, len(names) + 1) if named is None else as_moments(named)
    if named is not None and named.dated:
        return Periods.given(times, len(names)), None
    if settings.times is not None:
        times = np.array(settings.times)
    return Periods.given(times, len(names)), dict(zip(times.tolist(), names))


def read_moments(fields: Fields, settings: Settings) -> np.ndarray:
    name, source, log = settings.time_field[0], fields.source, fields.log
    times = read_times(fields.cells(name), settings.date_order, name, source.name)
    if times.doubt and settings.step == "week":
        times = read_times(fields.cells(name), YEAR_AND_WEEK, name, source.name)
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
    return as_moments(times)


def _as_of(settings: Settings, is_dated: bool) -> object:
    """As the core takes it. What cannot be read is left for the core to refuse."""
    if not settings.as_of or (is_dated and re.fullmatch(r"\d{4}(-(0\d|1[0-2]))?", settings.as_of)):
        return settings.as_of
    try:
        return as_moments(read_times([settings.as_of], settings.date_order, "", ""))[0]
    except QgsProcessingException:
        return settings.as_of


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
            return Times(dates.values, True, reading=reading, doubt=doubt)
    return times

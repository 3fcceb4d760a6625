"""A field as places in a cycle: hours, clock times, dates, bearings or names."""

from __future__ import annotations

import re

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.support import Remedy, Setting, caution, sentences, tr, translatable
from .cycle_names import named_cycle
from .fields import Fields
from .no_data import likely_codes
from .quantities import DAYS, MINUTES, WEEKDAY, Quantity
from .times import read_times
from .values import caution_of_codes

OUTSIDE = translatable("Outside the cycle")
HOURS, WEEK, AXIS, CIRCLE = 24, 7, 180, 360
# Longer cycles by the largest value that each holds.
USUAL_PERIODS = (31, 53, 60, 168, 360, 366, 400, 1440, 86400)
FEW_VALUES, FEW_ROWS = 3, 0.05
FEW_ROWS_BEYOND_A_DAY = 0.15  # more would be days of the month
NAMED_LIKE = {  # words in a field's name, and the period that they suggest
    r"hour|hr|hod|stunde|heure|hora": HOURS,
    r"bearing|azimuth|aspect|heading|direction|dir|wdir|winddir": CIRCLE,
}


def read_cycle(fields: Fields, name: str, period: float) -> tuple[Quantity, float]:
    """The values and their period, which names and clock times settle for themselves."""
    log = fields.log
    if fields.holds_words(name) and (cycle := named_cycle(words := fields.words(name))):
        log.info(tr("{fields} read as {reading}.", fields=f"“{name}”", reading=cycle.reading))
        values = cycle.values(words)
        _leave_out(fields, name, np.isnan(values) & (np.array(words) != ""), cycle.period)
        return Quantity(values, cycle.unit), cycle.period
    quantity = fields.numbers([name], seek_codes=False)
    values = quantity.values[:, 0]
    if quantity.unit == DAYS:
        times = read_times(fields.cells(name), None, name, fields.source.name)
        times.explain(name, log)
        caution_of_codes([name], Quantity(times.values[:, None], DAYS), log)
        values = times.values
    if quantity.unit in (DAYS, MINUTES):
        return part_of_times(Quantity(values, quantity.unit), name, period, fields), period
    if period in (HOURS, 100 * HOURS) and (hours := _clock_hours(values)) is not None:
        log.info(tr("“{field}” read as clock times, so that 1830 is 18:30.", field=name))
        _leave_out(fields, name, np.isnan(hours) & ~np.isnan(values), HOURS)
        return Quantity(hours), HOURS
    return Quantity(_within(values, name, period, fields)), period


def part_of_times(times: Quantity, name: str, period: float, fields: Fields) -> Quantity:
    """Clock times and dates become hours of the day, or days of the week."""
    values, unit = times.values, times.unit
    if period == HOURS:
        fields.log.info(tr("Only the time of day is used, in hours."))
        return Quantity(np.round(values * (HOURS if unit == DAYS else 1 / 60), 6) % HOURS)
    if period == WEEK and unit == DAYS:
        fields.log.info(tr("Only the time of the week is used, in days from Monday."))
        return Quantity((values + 3) % WEEK, WEEKDAY)  # 1970 began on a Thursday
    text = tr(
        "“{field}” holds times, so `period` must be 24 for the time of day, or 7 for a date's "
        "day of the week. For another cycle, make a field of numbers.",
        field=name,
    )
    raise QgsProcessingException(fields.log.reworded(text))


def suggested_period(name: str, values: np.ndarray) -> int | None:
    """The length of the cycle that a field's name and range suggest, or None."""
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", name)]
    known = values[np.isfinite(values)]
    if not len(known):
        return None
    if {"time", "hour", "hhmm"} & set(words) and _clock_hours(values) is not None:
        return HOURS if known.max() > 1200 and len(np.unique(known % 100)) > 1 else None
    for pattern, period in NAMED_LIKE.items():
        is_named = any(re.fullmatch(pattern, word) for word in words)
        if is_named and 0 <= known.min() < period / 4 < period / 2 < known.max() <= period:
            return period
    return None


def _clock_hours(values: np.ndarray) -> np.ndarray | None:
    """Hours from HHMM or HHMMSS, if so few have 60 minutes or more that they must be times."""
    known = values[np.isfinite(values)]
    if (known % 1).any():
        return None
    for digits in (values * 100, values):
        hour, minute, second = digits // 10_000, digits // 100 % 100, digits % 100
        hours = hour + minute / 60 + second / 3600
        fits = (digits >= 0) & (hours <= HOURS) & (minute < 60) & (second < 60)
        late, odd = values[fits & (hour > 0)], values[~fits & np.isfinite(values)]
        # A few round bearings, such as 0, 120 and 240, could pass for times of the night.
        is_telling = (late > CIRCLE).any() or len(np.unique(late)) > 2 * FEW_VALUES
        if is_telling and 2 * len(late) > len(known) - len(odd) and _are_few(odd, len(known)):
            return np.where(fits, hours % HOURS, np.nan)
    return None


def _are_few(odd: np.ndarray, total: int, share: float = FEW_ROWS) -> bool:
    """A few rows, or a few codes however often they are used."""
    are_codes = len(np.unique(odd)) <= FEW_VALUES and 2 * len(odd) < total
    return are_codes or len(odd) <= share * total


def _within(values: np.ndarray, name: str, period: float, fields: Fields) -> np.ndarray:
    known = values[np.isfinite(values)]
    if not len(known):
        return values
    turn = CIRCLE if period == AXIS else period  # an axis at 190° is the one at 10°
    inside = known[(known > -turn) & (known <= turn)]
    # Angles may run from -180 to 180, but a lone -1 beside 359 is a code.
    is_signed = len(np.unique(inside[inside < 0])) > FEW_VALUES or not (inside > turn / 2).any()
    outside = (values > turn) | (values <= -turn) | ((values < 0) & (not is_signed))
    if _are_few(
        values[outside], len(known), FEW_ROWS_BEYOND_A_DAY if period == HOURS else FEW_ROWS
    ):
        _leave_out(fields, name, outside, period)
        _caution_of_a_shorter_cycle(values[~outside], name, period, fields)
        return np.where(outside, np.nan, values)
    facts = {"field": name, "count": int(outside.sum()), "low": known.min(), "high": known.max()}
    text = tr(
        "“{field}” runs from {low:.10g} to {high:.10g}, and {count:,} of its values lie outside a "
        "cycle of {period:g}.",
        period=period,
        **facts,
    )
    if period != HOURS:  # it was chosen, so running days or months may be meant
        remedy = tr("They are wrapped round it. If that is not meant, correct `period`.")
        fields.log.say(caution(text, remedy, Remedy(choose="period")))
        return values
    top = np.setdiff1d(known, likely_codes(known)).max(initial=0)
    fitting = next((usual for usual in USUAL_PERIODS if top <= usual), CIRCLE)
    remedy = tr(
        "Set `period` to the length of their cycle, which may be {fitting}; for bearings it is "
        "360. If they are hours that run on over several days, make a field of their remainder "
        "by 24.",
        fitting=fitting,
    )
    raise QgsProcessingException(fields.log.reworded(sentences(text, remedy)))


def _caution_of_a_shorter_cycle(
    values: np.ndarray, name: str, period: float, fields: Fields
) -> None:
    distinct = np.unique(values[np.isfinite(values)])
    is_a_run = (
        len(distinct) in (WEEK, 12) and distinct[0] in (0, 1) and (np.diff(distinct) == 1).all()
    )
    if period == HOURS and is_a_run:
        fact = tr(
            "“{field}” holds just the numbers {low:g} to {high:g}, but is run as hours in a "
            "cycle of 24.",
            field=name,
            low=distinct[0],
            high=distinct[-1],
        )
        advice = tr(
            "If they are weekdays or months, set {period}.", period=Setting("period", len(distinct))
        )
        fields.log.say(caution(fact, advice, Remedy({"period": len(distinct)})))


def _leave_out(fields: Fields, name: str, rows: np.ndarray, period: float) -> None:
    if rows.any():
        fields.note(rows, OUTSIDE)
        fact = tr(
            "Not tested, because “{field}” holds a value outside its cycle of {period:g}, such "
            "as “{example}”: {count:,} of {total:,} rows.",
            field=name,
            period=period,
            example=fields.words(name)[int(rows.argmax())],
            count=int(rows.sum()),
            total=len(rows),
        )
        fields.log.say(caution(fact))

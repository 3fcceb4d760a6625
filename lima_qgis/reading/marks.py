"""How each kind of mark is read from its fields. A kind names its reader."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.support import tr
from ..common.log import Log
from ..common.settings import Settings
from .fields import Fields
from .quantities import DAYS, MINUTES, Quantity
from .values import from_the_earliest

CYCLES = {  # words in a field's name, and the period that they suggest
    r"hour|hr|hod|stunde|heure|hora": 24,
    r"bearing|azimuth|aspect|heading|direction|dir|wdir|winddir": 360,
}


@dataclass(frozen=True)
class ReadMarks:
    values: np.ndarray | list[str] | dict[str, np.ndarray]
    settings: Settings  # with what the values settled: their kind, or their period
    unit: str = ""


MarkReader = Callable[[Fields, Settings], ReadMarks]


def read_numbers(fields: Fields, settings: Settings) -> ReadMarks:
    """One field, or the fields of a curve. One field of words is taken as categories."""
    names, log = settings.marks, fields.log
    if len(names) == 1 and fields.holds_words(names[0]):
        log.info(tr("“{field}” read as categories.", field=names[0]))
        return read_category(fields, replace(settings, kind="category"))
    quantity = fields.numbers(names)
    values = from_the_earliest(quantity)
    if len(names) > 1:
        _report_order(names, log)
    else:
        _warn_if_cyclic(names[0], values[:, 0], log)
    return ReadMarks(values, settings, quantity.unit)


def read_category(fields: Fields, settings: Settings) -> ReadMarks:
    if len(settings.marks) > 1:
        raise QgsProcessingException(tr("Categories come from one field. Choose only one."))
    return ReadMarks(fields.words(settings.marks[0]), settings)


def read_parts(fields: Fields, settings: Settings) -> ReadMarks:
    """Shares of a whole, or several measures."""
    quantity = fields.numbers(settings.marks)
    columns = dict(zip(settings.marks, from_the_earliest(quantity).T))
    return ReadMarks(columns, settings, quantity.unit)


def read_cyclic(fields: Fields, settings: Settings) -> ReadMarks:
    return ReadMarks(_in_cycle(fields.numbers(settings.marks), settings, fields.log), settings)


def read_counts(fields: Fields, settings: Settings) -> ReadMarks:
    quantity = fields.numbers(settings.marks)
    return ReadMarks(quantity.values, settings, quantity.unit)


def _in_cycle(quantity: Quantity, settings: Settings, log: Log) -> np.ndarray:
    """Clock times and dates become hours of the day, or days of the week."""
    if quantity.unit not in (DAYS, MINUTES):
        return quantity.values
    if settings.period == 24:
        log.info(tr("Only the time of day is used, in hours."))
        return np.round(quantity.values * (24 if quantity.unit == DAYS else 1 / 60), 6) % 24
    if settings.period == 7 and quantity.unit == DAYS:
        log.info(tr("Only the time of the week is used, in days from Monday."))
        return (quantity.values + 3) % 7  # 1970 began on a Thursday
    raise QgsProcessingException(
        log.reworded(
            tr(
                "“{field}” holds times, so `period` must be 24 for the time of day, or 7 for a "
                "date's day of the week. For another cycle, make a field of numbers.",
                field=settings.marks[0],
            )
        )
    )


def _warn_if_cyclic(name: str, values: np.ndarray, log: Log) -> None:
    words, known = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", name), values[np.isfinite(values)]
    for pattern, period in CYCLES.items():
        is_named = any(re.fullmatch(pattern, word.lower()) for word in words)
        if (
            is_named
            and len(known)
            and 0 <= known.min() < period / 4 < period / 2 < known.max() <= period
        ):
            text = tr(
                "“{field}” looks cyclic, but is run as a plain number, so {last} and 0 count as "
                "far apart. If they are close, set `kind=cyclic` and `period` to {period}."
            )
            log.caution(log.reworded(text.format(field=name, last=period - 1, period=period)))


def _report_order(fields: list[str], log: Log) -> None:
    log.info(tr("Curve fields, in the order used: {fields}.", fields=", ".join(fields)))
    stems = {re.sub(r"\d+", "#", field) for field in fields}
    numbers = [[int(run) for run in re.findall(r"\d+", field)] for field in fields]
    if len(stems) > 1:
        text = tr(
            "The fields are read as one quantity over time, but their names differ. If they are "
            "different quantities, set `kind=measures`; if parts of a whole, set `kind=shares`."
        )
        log.warn(log.reworded(text))
    elif numbers != sorted(numbers):
        first = next(i for i in range(len(fields) - 1) if numbers[i] > numbers[i + 1])
        log.warn(
            tr(
                "The order of the fields looks wrong: {first} comes before {second}. Drag them "
                "into time order in the list of fields.",
                first=fields[first],
                second=fields[first + 1],
            )
        )

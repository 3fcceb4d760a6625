"""The fields that a run uses: its marks, read by their kind, and what it allows for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.support import Remedy, Setting, caution, tr
from ..common.log import Log
from ..common.settings import Settings
from .cycle_names import named_cycle
from .cycles import part_of_times, read_cycle, suggested_period
from .field_times import have_one_stem, report_order
from .fields import Fields
from .quantities import DAYS, MINUTES, holds_words
from .values import earliest, from_the_earliest


@dataclass(frozen=True)
class ReadMarks:
    values: np.ndarray | list[str] | dict[str, np.ndarray]
    settings: Settings  # with what the values settled: their kind, or their period
    unit: str = ""
    origin: float = 0.0  # of dates: the earliest, in days since 1970


MarkReader = Callable[[Fields, Settings], ReadMarks]


def read_numbers(fields: Fields, settings: Settings) -> ReadMarks:
    """One field, or the fields of a curve. One field of words is taken as categories."""
    names, log = settings.marks, fields.log
    if len(names) == 1 and fields.holds_words(names[0]):
        log.info(tr("“{field}” read as categories.", field=names[0]))
        if named_cycle(fields.words(names[0])):
            text = tr("They are names in a cycle. To count near ones as alike, set `kind=cyclic`.")
            log.info(log.reworded(text))
        return read_category(fields, replace(settings, kind="category"))
    quantity = fields.numbers(names)
    values = from_the_earliest(quantity)
    if len(names) > 1:
        report_order(names, log)
        _warn_of_different_names(names, log)
    else:
        _warn_if_cyclic(names[0], values[:, 0], log)
    return ReadMarks(values, settings, quantity.unit, earliest(quantity))


def read_category(fields: Fields, settings: Settings) -> ReadMarks:
    if len(settings.marks) > 1:
        raise QgsProcessingException(tr("Categories come from one field. Choose only one."))
    return ReadMarks(fields.categories(settings.marks[0]), settings)


def read_parts(fields: Fields, settings: Settings) -> ReadMarks:
    """Shares of a whole, or several measures."""
    quantity = fields.numbers(settings.marks)
    columns = dict(zip(settings.marks, from_the_earliest(quantity).T))
    return ReadMarks(columns, settings, quantity.unit, earliest(quantity))


def read_cyclic(fields: Fields, settings: Settings) -> ReadMarks:
    name, period = settings.marks[0], settings.period
    if len(settings.marks) > 1:  # for the core to refuse
        return read_parts(fields, settings)
    if not settings.old_reading:
        cycle, period = read_cycle(fields, name, period)
        return ReadMarks(cycle.values, replace(settings, period=period), cycle.unit)
    quantity = fields.numbers([name])  # any number was wrapped round, and times were in UTC
    if quantity.unit in (DAYS, MINUTES):
        quantity = part_of_times(quantity, name, period, fields)
    return ReadMarks(quantity.values, settings)


def read_amounts(fields: Fields, settings: Settings) -> ReadMarks:
    """What may rise or fall over time. With no field, each row is one event."""
    if not settings.marks:
        return ReadMarks(np.ones(len(fields)), settings)
    quantity = fields.numbers(settings.marks)
    return ReadMarks(from_the_earliest(quantity), settings, quantity.unit, earliest(quantity))


def read_counts(fields: Fields, settings: Settings) -> ReadMarks:
    quantity = fields.numbers(settings.marks)
    return ReadMarks(quantity.values, settings, quantity.unit)


def _warn_if_cyclic(name: str, values: np.ndarray, log: Log) -> None:
    if period := suggested_period(name, values):
        fact = tr(
            "“{field}” looks cyclic, but is run as a plain number, so {last:g} and 0 count as "
            "far apart.",
            field=name,
            last=np.nanmax(values),
        )
        advice = tr(
            "If they are close, set `kind=cyclic` and {period}.", period=Setting("period", period)
        )
        log.say(caution(fact, advice, Remedy({"kind": "cyclic", "period": period})))


def _warn_of_different_names(fields: list[str], log: Log) -> None:
    if not have_one_stem(fields):
        fact = tr("The fields are read as one quantity over time, but their names differ.")
        advice = tr(
            "If they are different quantities, set `kind=measures`; if parts of a whole, set "
            "`kind=shares`."
        )
        log.say(caution(fact, advice, Remedy({"kind": "measures"}), Remedy({"kind": "shares"})))


@dataclass(frozen=True)
class Attributes:
    settings: Settings  # with what the values settled: their kind, or their period
    unit: str
    origin: float  # of dates: the earliest, in days since 1970
    marks: np.ndarray | list[str] | dict[str, np.ndarray]
    other_marks: np.ndarray | list[str] | None = None
    groups: list[str] | None = None
    covariates: dict[str, np.ndarray | list[str]] | None = None
    population: np.ndarray | None = None


def read_attributes(fields: Fields, settings: Settings, read: MarkReader) -> Attributes:
    marks = read(fields, settings)
    other: np.ndarray | list[str] | None = None
    unit, origin = marks.unit, marks.origin
    if settings.other_marks and settings.other_category is not None:
        other = fields.categories(settings.other_marks[0])
    elif settings.other_marks:
        quantity = fields.numbers(settings.other_marks)
        other, unit, origin = from_the_earliest(quantity), quantity.unit, earliest(quantity)
    covariates = read_covariates(fields, settings)
    groups = fields.categories(settings.group[0]) if settings.group else None
    population = fields.numbers(settings.population).values if settings.population else None
    return Attributes(
        marks.settings,
        unit,
        origin,
        marks.values,
        other,
        groups,
        covariates,
        population,
    )


def read_covariates(fields: Fields, settings: Settings) -> dict[str, np.ndarray | list[str]] | None:
    return {name: _covariate(fields, name, settings) for name in settings.covariates} or None


def _covariate(fields: Fields, name: str, settings: Settings) -> np.ndarray | list[str]:
    # Mostly withheld numbers used to be taken for words.
    if holds_words(fields.cells(name)) if settings.old_reading else fields.holds_words(name):
        return fields.categories(name)
    return fields.numbers([name]).values[:, 0]

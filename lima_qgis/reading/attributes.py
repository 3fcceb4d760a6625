"""The fields that a run uses: its marks, and what it sets them against or allows for."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.support import Progress, tr
from ..common.log import Log
from ..common.settings import Settings
from .cells import convert_each
from .points import Points
from .quantities import DAYS, MINUTES, Quantity, holds_words
from .sources import Source
from .times import as_plain
from .values import from_the_earliest, read_values

# Unlike a number, a category may well be called "none".
EMPTY_CATEGORIES = frozenset(["", "-", "na", "n/a", "#n/a", "nan", "null"])
CYCLES = {  # words in a field's name, and the period that they suggest
    r"hour|hr|hod|stunde|heure|hora": 24,
    r"bearing|azimuth|aspect|heading|direction|dir|wdir|winddir": 360,
}


@dataclass(frozen=True)
class Attributes:
    """Each is ready for the `Study` argument of the same name."""

    kind: str  # as found, if the setting left it open
    unit: str
    marks: Any
    other_marks: np.ndarray | None
    groups: list[str] | None
    covariates: dict[str, Any] | None

    @property
    def arguments(self) -> dict[str, Any]:
        return {
            name: getattr(self, name) for name in ("marks", "other_marks", "groups", "covariates")
        }


def read_attributes(points: Points, settings: Settings, log: Log, progress: Progress) -> Attributes:
    source, names, kind = points.source, settings.marks, settings.kind
    _check_choice(source, settings)

    def column(name: str) -> list[Any]:
        progress(0)
        index = source.field_index(name)
        return [feature[index] for feature in points.features]

    def numbers(fields: list[str]) -> Quantity:
        return read_values(source, fields, map(column, fields), log, progress)

    marks: Any
    unit = ""
    if (
        kind == "numbers"
        and len(names) == 1
        and settings.category is None
        and holds_words(column(names[0]))
    ):
        kind = "category"
        log.info(tr("“{field}” read as categories.", field=names[0]))
    if kind == "category" or settings.category is not None:
        if len(names) > 1:
            raise QgsProcessingException(tr("Categories come from one field. Choose only one."))
        marks = _words(column(names[0]))
    elif kind == "cyclic":
        marks = _in_cycle(numbers(names), settings, log)
    else:
        quantity = numbers(names)
        marks, unit = from_the_earliest(quantity), quantity.unit
        if kind != "numbers":
            marks = dict(zip(names, marks.T))
        elif len(names) > 1:
            _report_order(names, log)
        else:
            _warn_if_cyclic(names[0], marks[:, 0], log)

    other = None
    if settings.other_marks:
        quantity = numbers(settings.other_marks)
        other, unit = from_the_earliest(quantity), quantity.unit
    covariates: dict[str, Any] = {}
    for name in settings.covariates:
        words = holds_words(column(name))
        covariates[name] = _words(column(name)) if words else numbers([name]).values[:, 0]
    groups = _words(column(settings.group[0])) if settings.group else None
    return Attributes(kind, unit, marks, other, groups, covariates or None)


def _check_choice(source: Source, settings: Settings) -> None:
    if not settings.marks:
        raise QgsProcessingException(
            tr(
                "Choose at least one field of “{layer}”: LIMA needs a value at each point. For "
                "bare events, count them by place (Count points in polygon), or use a heat map.",
                layer=source.name,
            )
        )
    indices = [source.field_index(name) for name in settings.marks]
    for name, index in zip(settings.marks, indices):
        if indices.count(index) > 1:
            text = tr("Field “{field}” is chosen twice. Choose each field once.")
            raise QgsProcessingException(text.format(field=name))
    for name in (*settings.group, *settings.covariates):
        if [source.field_index(name)] == indices:
            text = tr(
                "“{field}” is the mark itself, so allowing for it leaves nothing to test. Choose "
                "another field to allow for."
            )
            raise QgsProcessingException(text.format(field=name))


def _words(values: list[Any]) -> list[str]:
    def word(value: Any) -> str:
        if isinstance(value, str):
            return "" if value.strip().lower() in EMPTY_CATEGORIES else value
        plain = as_plain(value)
        return "" if plain is None else f"{plain:.15g}" if isinstance(plain, float) else str(plain)

    return convert_each(word, values)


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

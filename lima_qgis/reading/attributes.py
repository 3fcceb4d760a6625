"""The fields that a run uses: its marks, and what it sets them against or allows for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.settings import Settings
from .fields import Fields
from .marks import MarkReader
from .quantities import holds_words
from .values import earliest, from_the_earliest


@dataclass(frozen=True)
class Attributes:
    settings: Settings  # with what the values settled: their kind, or their period
    unit: str
    origin: float  # of dates: the earliest, in days since 1970
    marks: np.ndarray | list[str] | dict[str, np.ndarray]
    other_marks: np.ndarray | None = None
    groups: list[str] | None = None
    covariates: dict[str, np.ndarray | list[str]] | None = None
    population: np.ndarray | None = None


def read_attributes(fields: Fields, settings: Settings, read: MarkReader) -> Attributes:
    marks = read(fields, settings)
    other, unit, origin = None, marks.unit, marks.origin
    if settings.other_marks:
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

"""The fields that a run uses: its marks, and what it sets them against or allows for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.support import Progress, tr
from ..common.log import Log
from ..common.settings import Settings
from .fields import Fields
from .marks import MarkReader
from .points import Points
from .quantities import holds_words
from .sources import Source
from .values import earliest, from_the_earliest


@dataclass(frozen=True)
class Attributes:
    settings: Settings  # with what the values settled: their kind, or their period
    unit: str
    origin: float  # of dates: the earliest, in days since 1970
    notes: dict[int, str]  # why a row's value, though not empty, is not used
    marks: np.ndarray | list[str] | dict[str, np.ndarray]
    other_marks: np.ndarray | None = None
    groups: list[str] | None = None
    covariates: dict[str, np.ndarray | list[str]] | None = None
    population: np.ndarray | None = None

    @property
    def arguments(self) -> dict[str, object]:
        """Those that were given, for the core's arguments of the same names."""
        names = ("marks", "other_marks", "groups", "covariates", "population")
        return {name: value for name in names if (value := getattr(self, name)) is not None}


def read_attributes(
    points: Points, settings: Settings, log: Log, progress: Progress, read: MarkReader
) -> Attributes:
    _check_choice(points.source, settings, log)
    fields = Fields(points.source, points.features, log, progress)
    marks = read(fields, settings)
    other, unit, origin = None, marks.unit, marks.origin
    if settings.other_marks:
        quantity = fields.numbers(settings.other_marks)
        other, unit, origin = from_the_earliest(quantity), quantity.unit, earliest(quantity)
    covariates = {name: _covariate(fields, name, settings) for name in settings.covariates}
    groups = fields.categories(settings.group[0]) if settings.group else None
    population = fields.numbers(settings.population).values[:, 0] if settings.population else None
    return Attributes(
        marks.settings,
        unit,
        origin,
        fields.notes,
        marks.values,
        other,
        groups,
        covariates or None,
        population,
    )


def _covariate(fields: Fields, name: str, settings: Settings) -> np.ndarray | list[str]:
    # Mostly withheld numbers used to be taken for words.
    if holds_words(fields.cells(name)) if settings.old_reading else fields.holds_words(name):
        return fields.categories(name)
    return fields.numbers([name]).values[:, 0]


def _check_choice(source: Source, settings: Settings, log: Log) -> None:
    if not settings.marks:
        text = tr(
            "Choose at least one field of “{layer}”: this needs a value at each point. For bare "
            "events, use `lima:events`, which tests what a heat map only shows."
        )
        raise QgsProcessingException(log.reworded(text).format(layer=source.name))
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
    if [source.field_index(name) for name in settings.population] == indices:
        text = tr(
            "“{field}” is both the count and its population. Choose the field that says how many "
            "were at risk, such as people or births."
        )
        raise QgsProcessingException(text.format(field=settings.population[0]))

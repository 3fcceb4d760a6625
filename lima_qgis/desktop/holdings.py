"""What a layer seems to hold, from its fields and first rows. It only fills in a dialog."""

from __future__ import annotations

import re
from dataclasses import dataclass

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...lima_algorithms import LimaError
from ..common.log import Log
from ..reading.field_times import field_times
from ..reading.guesses import (
    SAMPLE,
    holds_times,
    looks_like_population,
    population_beside,
    time_field_of,
    words_in,
)
from ..reading.points import read_points
from ..reading.sources import Source
from ..reading.times import as_plain

ROWS_FOR_A_LONG_TABLE = 3_000
FEWEST_TIMES = 4
MOST_CATEGORIES = 50
# A field with one of these words in its name says which, where or when, and measures nothing.
_LABELS = re.compile(
    r"\w*id|no|nr|num(ber)?|code|fips|zip\w*|x|y|z|lat\w{,5}|lon\w{,6}|lng|(east|north)(ing)?|shape"
    r"|lima|perimeter|year|month|week(day)?|day|hour|minute|name|district|beat|ward|precinct|tract"
)
_COUNTS = re.compile(r"n|cases?|deaths?|counts?|observed|obs|events|crashes|crimes|incidents")


@dataclass(frozen=True)
class Holdings:
    are_points: bool
    number: str  # the first field that measures something
    category: str
    count: str
    population: str
    series: list[str]  # a field for each time
    series_counts: bool  # whether those could be counts
    date: str  # of each row
    period: str  # the field of times, if there is a row for each place and time


def holdings_of(layer: QgsVectorLayer) -> Holdings:
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setLimit(SAMPLE)
    rows, fields = [feature.attributes() for feature in layer.getFeatures(request)], layer.fields()
    cells = {name: [row[index] for row in rows] for index, name in enumerate(fields.names())}
    values = {name: {str(as_plain(cell)) for cell in cells[name]} - {"None"} for name in cells}
    numeric = [field.name() for field in fields if field.isNumeric()]
    times = [name for name in cells if holds_times(name, cells[name])]
    series, population = _series(layer, numeric), population_beside([], fields)
    usable = [
        name
        for name in cells
        if len(values[name]) > 1
        and not any(map(_LABELS.fullmatch, words_in(name)))
        and name not in (*times, *series)
    ]
    numbers = sorted((name for name in usable if name in numeric), key=looks_like_population)
    counted = {name for name in numeric if all(re.fullmatch(r"\d+(\.0)?", v) for v in values[name])}
    counts = [name for name in numbers if name in counted and not looks_like_population(name)]
    counts.sort(key=lambda name: not any(map(_COUNTS.fullmatch, words_in(name))))
    most = min(MOST_CATEGORIES, len(rows) / 3)
    return Holdings(
        layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry,
        _first(numbers),
        _first([name for name in usable if name not in numeric and len(values[name]) <= most]),
        _first(counts),
        population,
        series,
        counted >= set(series),
        _first([name for name in times if name not in numeric]),
        _period(layer, times) if times and numbers else "",
    )


def _first(names: list[str]) -> str:
    return names[0] if names else ""


def _series(layer: QgsVectorLayer, numeric: list[str]) -> list[str]:
    """The longest run of fields whose names differ only by a rising time."""
    by_stem: dict[str, list[str]] = {}
    for name in numeric:
        if not looks_like_population(name):
            by_stem.setdefault(re.sub(r"\d+", "#", name), []).append(name)
    for names in sorted(by_stem.values(), key=len, reverse=True):
        aliases = [layer.fields().field(name).alias() for name in names]
        if len(names) >= FEWEST_TIMES and field_times(names, aliases, None).are_implied:
            return names
    return []


def _period(layer: QgsVectorLayer, times: list[str]) -> str:
    # Only those fields: a copy in memory may not hold one of lists or objects.
    request = QgsFeatureRequest().setSubsetOfAttributes(times, layer.fields())
    first_rows = layer.materialize(request.setLimit(ROWS_FOR_A_LONG_TABLE))
    log = Log(QgsProcessingFeedback(False))
    try:
        return time_field_of(read_points(Source("", first_rows), log, log.progress.paused))
    except (QgsProcessingException, LimaError):  # the run will say what is wrong
        return ""

"""What a layer's fields seem to hold: times, a count or a population. A guess only suggests."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsFields, QgsProcessingException

from ...lima_algorithms.grouping import place_numbers
from .fields import Fields
from .points import Points
from .times import Times, as_plain, read_times

SAMPLE = 200
FEWEST_TIMES = 3
LEAST_FILLED = 0.5  # of all the pairs of a place and a time
_NAMED_FOR_TIME = re.compile(
    r"year|yr|month|week|wk|quarter|period|day|date|time|t|jahr|monat|woche|annee|année|ano|año"
)
_YEAR = re.compile(r"(epi|iso|mmwr)?(year|yr)|jahr|ann[eé]e|a[nñ]n?o")
_IN_A_YEAR = re.compile(
    r"(epi|iso|mmwr)?(week|wk)|month|quarter|woche|kw|monat|semaine|mois|semana|mes"
)
_POPULATION = re.compile(
    r"(tot(al)?)?pop(n|ul|ula[tc]\w*|tot(al)?|est)?|poblaci[oó]n|bev(ölkerung|oelkerung|olking)?|einwohner"
    r"|inhabitants|habitant(s|es)|residents|persons|people|households|births|expected|exposure"
    r"|atrisk|aadt"
)
_COUNT = re.compile(
    r"n|count|cnt|freq(uency)?|anzahl|aantal|numpoints"
    r"|(n|no|num|number|total)?(of)?(event|case|incident|crash|crime)(e?s|count)"
)
# With one of these, it is no head count.
_DERIVED = re.compile(r"dens\w*|rate|share|pct|perc\w*|per|ratio|change|growth|rank|log|id|code")


def holds_times(name: str, cells: Sequence[Any]) -> bool:
    """Dates or weeks, or whole numbers in a field that is named for time."""
    sample = [value for value in map(as_plain, cells[:SAMPLE]) if value is not None]
    for order in ("day first", "month first") if sample else ():
        try:
            times = read_times(sample, order, name, "")
        except QgsProcessingException:
            continue
        words = re.findall(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+", name)
        is_named = any(_NAMED_FOR_TIME.fullmatch(word.lower()) for word in words)
        if times.dated:
            return is_named or not str(sample[0]).replace(".", "").isdecimal()
        return is_named and not (times.values % 1).any()
    return False


def folded_years(fields: Fields, name: str, times: Times) -> str:
    """A field of years, several of which share the numbers of weeks or months in `name`, or ""."""
    if (
        times.dated
        or np.nanmax(times.values) > 53
        or not any(map(_IN_A_YEAR.fullmatch, words_in(name)))
    ):
        return ""
    known = np.isfinite(times.values)
    for other in fields.source.features.fields().names():
        if other != name and _YEAR.fullmatch("".join(words_in(other))):
            pairs = zip(times.values[known].tolist(), np.array(fields.words(other))[known].tolist())
            numbers = [number for number, year in set(pairs) if year]
            if len(numbers) > len(set(numbers)) + 1:  # one week may straddle the new year
                return other
    return ""


def time_field_of(points: Points) -> str:
    """The field of times, if most places have one row for most of them. Otherwise ""."""
    rows = np.flatnonzero(~np.isnan(points.coordinates[:, 0]))
    place = place_numbers(points.coordinates[rows])
    places = int(place.max()) + 1
    if len(rows) < FEWEST_TIMES * LEAST_FILLED * places:
        return ""
    for index, name in enumerate(points.source.features.fields().names()):
        if holds_times(name, [points.features[row][index] for row in rows[:SAMPLE]]):
            cells = [str(as_plain(points.features[row][index])) for row in rows]
            times, filled = len(set(cells)), len(set(zip(place.tolist(), cells)))
            if times >= FEWEST_TIMES and filled >= LEAST_FILLED * times * places:
                return name
    return ""


def looks_like_population(name: str) -> bool:
    words = words_in(name)
    is_named = any(map(_POPULATION.fullmatch, [*words, "".join(words)]))
    return is_named and not any(map(_DERIVED.fullmatch, words))


def looks_like_count(name: str) -> bool:
    return bool(_COUNT.fullmatch("".join(words_in(name))))


def sum_of_counts(cells: Sequence[Any]) -> int:
    """0 unless they are whole, repeat as row numbers do not, and some are above 1."""
    try:
        values = np.array([v for v in map(as_plain, cells) if v is not None], dtype=float)
    except (TypeError, ValueError):
        return 0
    are_whole = np.isfinite(values).all() and (values == np.abs(values).round()).all()
    are_counts = are_whole and (values > 1).any() and len(np.unique(values)) < len(values)
    return int(values.sum()) if are_counts else 0


def population_beside(marks: list[str], fields: QgsFields) -> str:
    """The first numeric field that is named like a population, or "". A mark is not its own."""
    if any(map(looks_like_population, marks)):
        return ""
    names = (field.name() for field in fields if field.isNumeric())
    return next(filter(looks_like_population, names), "")


def words_in(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())

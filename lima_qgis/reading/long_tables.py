"""Whether a layer has a row for each place and time."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.grouping import place_numbers
from .points import Points
from .times import as_plain, read_times

SAMPLE = 200
FEWEST_TIMES = 3
LEAST_FILLED = 0.5  # of all the pairs of a place and a time
_NAMED_FOR_TIME = re.compile(
    r"year|yr|month|week|wk|quarter|period|day|date|time|t|jahr|monat|woche|annee|année|ano|año"
)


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

"""Compass points, weekdays and months by name, as places in their cycle."""

from __future__ import annotations

import functools
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from qgis.PyQt.QtCore import QLocale

from ...lima_algorithms.support import tr
from .quantities import MONTH, WEEKDAY

LANGUAGES = (
    "en",
    "de",
    "fr",
    "es",
    "pt",
    "it",
    "nl",
    "sv",
    "da",
    "nb",
    "fi",
    "pl",
    "cs",
    "ja",
    "zh",
)
ROSE = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
# North, east, south and west: in English, German, the Romance languages and Dutch.
INITIALS = ("nesw", "nosw", "neso", "nozw")
MOST_OTHER_WORDS = 3  # such as “Calm”, “Variable” and “Unknown”


@dataclass(frozen=True)
class NamedCycle:
    period: float
    reading: str  # for the log
    places: Mapping[str, float]
    unit: str = ""

    def values(self, words: Sequence[str]) -> np.ndarray:
        place = {word: self.places.get(_key(word), np.nan) for word in set(words)}
        return np.array([place[word] for word in words])


def named_cycle(words: Sequence[str]) -> NamedCycle | None:
    """The cycle whose names cover nearly all of the words, or None."""
    counts: Counter[str] = Counter()
    for word, count in Counter(filter(None, words)).items():
        counts[_key(word)] += count
    best = max(_cycles(), key=lambda cycle: sum(counts[key] for key in cycle.places))
    others = [count for key, count in counts.items() if key not in best.places]
    is_named = len(others) <= MOST_OTHER_WORDS and 2 * sum(others) < sum(counts.values())
    return best if is_named else None


def _key(word: str) -> str:
    key = re.sub(r"[\s._-]", "", word.casefold())
    if re.fullmatch(r"(?:north|south|east|west)+(?:bound|ern|erly)?|[nesw]/?b", key):
        return "".join(re.findall(r"(n|s|e|w)(?:orth|outh|ast|est|/?b$)", key))
    return key


def _cycles() -> Iterator[NamedCycle]:
    for initials in INITIALS:
        points = ROSE.translate(str.maketrans(INITIALS[0], initials)).split()
        reading = tr("compass points, in degrees from north")
        yield NamedCycle(360, reading, {point: 22.5 * n for n, point in enumerate(points)})
    for language in (*LANGUAGES, QLocale().name()):
        days, months = _calendar_names(language)
        yield NamedCycle(7, tr("days of the week, from Monday as 0"), days, WEEKDAY)
        yield NamedCycle(12, tr("months, from January as 1"), months, MONTH)


@functools.cache
def _calendar_names(language: str) -> tuple[dict[str, float], dict[str, float]]:
    locale = QLocale(language)
    days = {day - 1: locale.standaloneDayName(day) for day in range(1, 8)}
    months = {month: locale.standaloneMonthName(month) for month in range(1, 13)}
    return _with_short_forms(days), _with_short_forms(months)


def _with_short_forms(names: dict[int, str]) -> dict[str, float]:
    """Any start of a name that fits no other: Tu, Tue, Tues."""
    starts = [
        (key[:length], float(number))
        for number, key in zip(names, map(_key, names.values()))
        for length in range(2, len(key) + 1)
    ]
    uses = Counter(start for start, _ in starts)
    return {start: number for start, number in starts if uses[start] == 1}

"""The times that a curve's fields stand for, from their names or aliases."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.plots import TimeAxis
from ...lima_algorithms.support import caution, tr
from ..common.log import Log
from .times import Times, read_times

UNEVEN = 1.15  # the longest step over the shortest; months differ by less
_YEAR = re.compile(r"(18|19|20)\d\d")
_TIE = re.compile(r"[_./-]|[_ -]?[wq]", re.IGNORECASE)
_JOINS = " _-.,:/"


@dataclass(frozen=True)
class FieldTimes:
    positions: list[float]
    labels: list[str]  # empty where the positions speak for themselves
    are_implied: bool = False  # by the names, rather than given or counted

    def axis(self, dropped: np.ndarray) -> TimeAxis:
        labels = np.delete(self.labels, dropped).tolist() if self.labels else []
        return TimeAxis(np.delete(self.positions, dropped), labels)

    @property
    def are_uneven(self) -> bool:
        steps = np.diff(self.positions)
        return self.are_implied and bool(steps.max() > UNEVEN * steps.min())


def field_times(names: list[str], aliases: list[str], given: list[float] | None) -> FieldTimes:
    times = named_times(names, aliases)
    if times is None:
        return FieldTimes(given or list(range(1, len(names) + 1)), [] if given else names)
    labels = [times.label(value) for value in times.values] if times.dated or times.pattern else []
    implied = times.values - (times.values[0] if times.dated else 0)
    return FieldTimes(given or implied.tolist(), labels, not given)


def named_times(names: list[str], aliases: list[str]) -> Times | None:
    """The times in the aliases or the names, or None if those are not times in order."""
    numbers = ["-".join(re.findall(r"\d+", name)) for name in names]
    varying = [_parts(names)[1], numbers] if have_one_stem(names) else []
    for texts in (aliases, names, *varying):
        try:
            times = read_times(texts, None, "", "")
        except QgsProcessingException:
            continue
        if len(texts) > 1 and (np.diff(times.values) > 0).all():
            return times
    return None


def stem_of(names: list[str]) -> str:
    """What the names share beside their times, as “PM2.5” of “PM2.5 2016”, or ""."""
    return _parts(names)[0] if have_one_stem(names) else ""


def _parts(names: list[str]) -> tuple[str, list[str]]:
    """The stem, and each name's time: the numbers that vary, with any that are tied to them."""
    pieces = [re.split(r"(\d+)", name) for name in names]  # numbers are at the odd places
    own, varies = pieces[0], [at for at, column in enumerate(zip(*pieces)) if len(set(column)) > 1]
    if not varies:
        return "", []
    first, last = varies[0], varies[-1]
    # The year of 2018_04_21 or 2018-W17 may be the same throughout.
    for at in (first - 2, first - 4):
        if (
            at > 0
            and _YEAR.fullmatch(own[at])
            and all(map(_TIE.fullmatch, own[at + 1 : first : 2]))
        ):
            first = at
            break
    for at in (last + 2, last + 4):
        if (
            at < len(own)
            and (_YEAR.fullmatch(own[at]) or _YEAR.fullmatch(own[first]))
            and all(map(_TIE.fullmatch, own[last + 1 : at : 2]))
        ):
            last = at
    before, after = "".join(own[:first]), "".join(own[last + 1 :])
    if before.endswith(("(", "[")) and after.startswith((")", "]")):
        before, after = before[:-1], after[1:]
    stem = " ".join(f"{before.rstrip(_JOINS)} {after.lstrip(_JOINS)}".replace("_", " ").split())
    return stem, ["".join(parts[first : last + 1]).replace("_", "-") for parts in pieces]


def have_one_stem(names: list[str]) -> bool:
    return len({re.sub(r"\d+", "#", name) for name in names}) == 1


def report_order(names: list[str], log: Log) -> None:
    log.info(tr("Curve fields, in the order used: {fields}.", fields=", ".join(names)))
    numbers = [[int(run) for run in re.findall(r"\d+", name)] for name in names]
    if have_one_stem(names) and numbers != sorted(numbers):
        first = next(i for i in range(len(names) - 1) if numbers[i] > numbers[i + 1])
        fact = tr(
            "The order of the fields looks wrong: {first} comes before {second}.",
            first=names[first],
            second=names[first + 1],
        )
        advice = tr("Drag them into time order in the list of fields.")
        log.say(caution(fact, advice))

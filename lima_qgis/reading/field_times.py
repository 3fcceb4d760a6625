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
    labels = [times.label(value) for value in times.values] if times.dated else []
    implied = times.values - (times.values[0] if times.dated else 0)
    return FieldTimes(given or implied.tolist(), labels, not given)


def named_times(names: list[str], aliases: list[str]) -> Times | None:
    """The times in the aliases or the names, or None if those are not times in order."""
    numbers = ["-".join(re.findall(r"\d+", name)) for name in names]
    for texts in (aliases, names, numbers if have_one_stem(names) else []):
        try:
            times = read_times(texts, None, "", "")
        except QgsProcessingException:
            continue
        if len(texts) > 1 and (np.diff(times.values) > 0).all():
            return times
    return None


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

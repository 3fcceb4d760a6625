"""The times that a curve's fields stand for, from their names or aliases. They only label plots."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.plots import TimeAxis
from .times import read_times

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
    numbers = ["-".join(re.findall(r"\d+", name)) for name in names]
    stems = {re.sub(r"\d+", "#", name) for name in names}
    for texts in (aliases, numbers if len(stems) == 1 else []):
        try:
            times = read_times(texts, None, "", "")
        except QgsProcessingException:
            continue
        if len(texts) > 1 and (np.diff(times.values) > 0).all():
            labels = [times.label(value) for value in times.values] if times.dated else []
            implied = times.values - (times.values[0] if times.dated else 0)
            return FieldTimes(given or implied.tolist(), labels, not given)
    return FieldTimes(given or list(range(1, len(names) + 1)), [] if given else names)

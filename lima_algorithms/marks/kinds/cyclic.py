"""Values that go round, such as hours and directions, as cosines and sines."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...grouping import Strata, merged
from ...support import MarkError, Message, rounded, tr
from ..table import Marks
from .kind import Given, Kind, PatchFacts, Shown

DIRECTIONS = 8  # in which patches are looked for


@dataclass(frozen=True)
class Cyclic(Kind):
    period: float = 24

    name, number = "cyclic", 4
    can_sum = False
    picture = "cycle"

    def with_period(self, period: float) -> Kind:
        return replace(self, period=period)

    def read(self, marks: Any, count: int) -> Given:
        given = super().read(marks, count)
        if (columns := given.table.shape[1]) > 1:
            raise MarkError(
                tr(
                    "A cyclic value is one field, but {columns} were given. Choose one.",
                    columns=columns,
                )
            )
        return given

    def merge(self, table: np.ndarray, place: np.ndarray, how: str) -> np.ndarray:
        return self._direction(merged(self._on_the_circle(table), place, how))[:, None]

    def encode(
        self, table: np.ndarray, names: tuple[str, ...], time_weights: np.ndarray
    ) -> tuple[Marks, list[Message]]:
        return self._encoded(self._on_the_circle(table), table % self.period, names), []

    def seen_and_expected(self, marks: Marks, strata: Strata) -> Shown:
        labels = (tr("Nearness to {value:g}", value=at) for at in (0, self.period / 4))
        return Shown.within(strata, marks.values, tuple(labels))

    def scanned_columns(self, marks: Marks) -> np.ndarray:
        """Each direction's opposite is its low side."""
        angles = 2 * np.pi * np.arange(DIRECTIONS // 2) / DIRECTIONS
        return marks.values @ np.array([np.cos(angles), np.sin(angles)])

    def describe(
        self, marks: Marks, strata: Strata, patches: list[tuple[np.ndarray, int]]
    ) -> list[PatchFacts]:
        expected, facts = strata.means(marks.values), []
        for inside, _ in patches:
            means = [marks.values[inside].mean(axis=0), expected[strata.of[inside]].mean(axis=0)]
            mean, chance = self._direction(np.array(means))
            nearest = np.round(mean / self.period * DIRECTIONS) % DIRECTIONS
            name = f"near {rounded(nearest * self.period / DIRECTIONS)}"
            facts.append(PatchFacts(name, mean, chance, "upper"))
        return facts

    def in_own_terms(self, means: np.ndarray) -> np.ndarray:
        """The turn whose chord is that long."""
        return np.arcsin(np.minimum(super().in_own_terms(means) / 2, 1)) * self.period / np.pi

    def _on_the_circle(self, table: np.ndarray) -> np.ndarray:
        angle = 2 * np.pi * (table % self.period) / self.period
        return np.hstack([np.cos(angle), np.sin(angle)])

    def _direction(self, encoded: np.ndarray) -> np.ndarray:
        """The value that (… × 2) cosines and sines, or their means, point to."""
        angle = np.arctan2(encoded[..., 1], encoded[..., 0])
        return np.round(angle * self.period / (2 * np.pi), 10) % self.period


KIND = Cyclic()

"""The two ways to hold a dealing: as labels to look up, or as the values themselves."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from .parts import Chance, Hand

VALUES_PER_HAND = 20_000_000


@dataclass(frozen=True)
class Shuffled:
    """Whole rows change places, so every column shares one table of labels."""

    values: np.ndarray  # (columns × labels)
    labels: np.ndarray  # (points × dealings)

    @classmethod
    def by(cls, values: np.ndarray, chance: Chance) -> Shuffled:
        return cls(values, chance.labels())

    def around(self, members: np.ndarray) -> Shuffled:
        return replace(self, labels=self.labels[members])

    def hands(self) -> Iterator[Hand]:
        step = max(1, VALUES_PER_HAND // self.labels.size)
        for start in range(0, len(self.values), step):
            values = self.values[start : start + step]
            yield Hand(start + np.arange(len(values)), values.take(self.labels, axis=1))

    def __reduce__(self) -> tuple[type, tuple[np.ndarray, np.ndarray]]:
        """Another process is sent only the values that it needs."""
        used, labels = np.unique(self.labels, return_inverse=True)
        return Shuffled, (self.values[:, used], labels.reshape(self.labels.shape).astype(np.int32))


@dataclass(frozen=True)
class Tabled:
    """Every dealing worked out beforehand, for values that depend on where they land."""

    values: np.ndarray  # (columns × points × dealings)
    totals: np.ndarray = field(default_factory=lambda: np.empty(0))

    def around(self, members: np.ndarray) -> Tabled:
        return replace(self, values=self.values.take(members, axis=1))

    def hands(self) -> Iterator[Hand]:
        yield Hand(np.arange(len(self.values)), self.values, self.totals)

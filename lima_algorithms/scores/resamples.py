"""The two ways to hold resamples: as labels to look up, or as the values themselves."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from .model import Chance, ResampleBatch

VALUES_PER_BATCH = 20_000_000


@dataclass(frozen=True)
class Shuffled:
    """Permutations of whole rows, as one table of labels that every column shares."""

    values: np.ndarray  # (columns × labels)
    labels: np.ndarray  # (points × resamples)

    @classmethod
    def by(cls, values: np.ndarray, chance: Chance) -> Shuffled:
        return cls(values, chance.labels())

    def around(self, members: np.ndarray) -> Shuffled:
        return replace(self, labels=self.labels[members])

    def batches(self) -> Iterator[ResampleBatch]:
        step = max(1, VALUES_PER_BATCH // self.labels.size)
        for start in range(0, len(self.values), step):
            values = self.values[start : start + step]
            yield ResampleBatch(start + np.arange(len(values)), values.take(self.labels, axis=1))

    def __reduce__(self) -> tuple[type, tuple[np.ndarray, np.ndarray]]:
        """Another process is sent only the values that it needs."""
        used, labels = np.unique(self.labels, return_inverse=True)
        return Shuffled, (self.values[:, used], labels.reshape(self.labels.shape).astype(np.int32))


@dataclass(frozen=True)
class Tabled:
    """Resamples worked out beforehand, for values that depend on the place that gets them."""

    values: np.ndarray  # (columns × points × resamples)
    totals: np.ndarray = field(default_factory=lambda: np.empty(0))

    def around(self, members: np.ndarray) -> Tabled:
        return replace(self, values=self.values.take(members, axis=1))

    def batches(self) -> Iterator[ResampleBatch]:
        yield ResampleBatch(np.arange(len(self.values)), self.values, self.totals)

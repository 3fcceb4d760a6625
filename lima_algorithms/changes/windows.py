"""Windows: runs of periods, at most half of them, in which a change is looked for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..scores import Nested

BYTES_PER_PASS = 300_000  # they stay in the processor's cache
GROWTH = 1.5
STARTS_PER_LENGTH = 3


@dataclass(frozen=True)
class Windows:
    """One that starts at the first period is reported as its mirror, the periods after it:
    "low until May" becomes "high since May"."""

    start: np.ndarray
    stop: np.ndarray  # the period after it
    periods: int

    @classmethod
    def scanned(cls, periods: int, ongoing: bool) -> Windows:
        """The windows to scan. Lengths grow by half, and starts step by a third of the length."""
        longest = periods // 2
        if ongoing:
            return cls(periods - np.arange(1, longest + 1), np.full(longest, periods), periods)
        growth = GROWTH ** np.arange(np.log(longest) / np.log(GROWTH) + 1)
        runs = [
            (start, start + length)
            for length in np.unique(np.minimum(np.round(growth), longest)).astype(int)
            for start in {0, *range(periods - length, 0, -max(1, length // STARTS_PER_LENGTH))}
        ]
        start, stop = np.array(sorted(runs)).T
        return cls(start, stop, periods)

    @classmethod
    def every(cls, periods: int) -> Windows:
        start, stop = np.triu_indices(periods + 1, 1)
        brief = stop - start <= periods // 2
        return cls(start[brief], stop[brief], periods)

    @classmethod
    def since(cls, first: int, periods: int) -> Windows:
        """The one window that was asked for, however long."""
        return cls(np.array([first]), np.array([periods]), periods)

    def __len__(self) -> int:
        return len(self.start)

    @cached_property
    def turn(self) -> np.ndarray:
        """-1 for a mirror, else 1."""
        return np.where(self.start == 0, -1, 1)

    @property
    def first(self) -> np.ndarray:
        """The first period of each window as it is reported."""
        return np.where(self.start == 0, self.stop, self.start)

    @property
    def last(self) -> np.ndarray:
        return np.where(self.start == 0, self.periods, self.stop) - 1

    def sums(self, table: np.ndarray) -> np.ndarray:
        """(… × windows) from (… × periods), over the runs themselves and not their mirrors."""
        running = running_sums(table)
        return running[..., self.stop] - running[..., self.start]

    def differences(self, running: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """A few windows at a time, with their sums, from (periods + 1 × resamples) running sums."""
        step = max(1, BYTES_PER_PASS // running[0].nbytes)
        for first in range(0, len(self), step):
            some = slice(first, first + step)
            sums = running.take(self.stop[some], axis=0)
            sums -= running.take(self.start[some], axis=0)
            yield some, sums


def growth(nested: Nested, wanted: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each wanted candidate, with the members that it adds to the last. Repeats are skipped."""
    taken = 0
    for candidate, (size, is_wanted) in enumerate(zip(nested.sizes.tolist(), wanted.tolist())):
        if is_wanted and size > taken:
            yield candidate, nested.near[taken:size]
            taken = size


def running_sums(table: np.ndarray) -> np.ndarray:
    """Along the last axis, from 0."""
    return np.concatenate([np.zeros_like(table[..., :1]), np.cumsum(table, axis=-1)], axis=-1)

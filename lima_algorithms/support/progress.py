"""Progress of nested steps, as one fraction."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Callable, Optional

import numpy as np

Callback = Optional[Callable[[float], object]]


@dataclass(frozen=True)
class Progress:
    """Reports into a stretch of 0..1. The callback cancels the work by raising."""

    callback: Callback = None
    start: float = 0.0
    end: float = 1.0

    def __call__(self, fraction: float) -> None:
        if self.callback is not None:
            self.callback(self._at(fraction))

    def part(self, start: float, end: float) -> Progress:
        return Progress(self.callback, self._at(start), self._at(end))

    def steps(self, work: Mapping[str, float]) -> dict[str, Progress]:
        """A stretch for each step in turn, as long as its share of the work."""
        done = [0.0, *itertools.accumulate(work.values())]
        edges = [so_far / (done[-1] or 1.0) for so_far in done]
        return {name: self.part(*ends) for name, ends in zip(work, zip(edges, edges[1:]))}

    @property
    def paused(self) -> Progress:
        """Stays at the start, for a brief step that must still notice a Cancel."""
        return self.part(0, 0)

    @property
    def finished(self) -> Progress:
        """The same at the end."""
        return self.part(1, 1)

    def _at(self, fraction: float) -> float:
        return self.end if fraction >= 1 else self.start + fraction * (self.end - self.start)


SILENT = Progress()


CELLS_PER_STEP = 4_000_000


def filled(shape: tuple[int, int], values: np.ndarray | float, progress: Progress) -> np.ndarray:
    """As `np.full`."""
    source = np.broadcast_to(values, shape)
    table, step = np.empty(shape, source.dtype), max(1, CELLS_PER_STEP // shape[1])
    for start in range(0, shape[0], step):
        progress(0)
        table[start : start + step] = source[start : start + step]
    return table

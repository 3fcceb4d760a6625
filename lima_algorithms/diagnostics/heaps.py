"""Heaps: one coordinate, date or clock time that far more rows have than any other."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..grouping import place_numbers

FEWEST_ROWS, LEAST_SHARE = 15, 0.01  # in a heap
FEWEST_VALUES = 20  # with fewer, nothing shows what is usual
MOST_HEAPS = 3
TIMES_THE_NEXT = 4


@dataclass(frozen=True)
class Heap:
    rows: np.ndarray
    next_most: int  # the rows of the commonest value that is no heap


def heaps_in(values: np.ndarray, times: float = TIMES_THE_NEXT) -> list[Heap]:
    """Largest first, among (rows,) or (rows × columns). A row with a NaN is passed over.

    A heap is set against the next commonest value and not the average, since real counts have a
    long tail: some junction is always the busiest, and many times are rounded to the hour.
    """
    table = values[:, None] if values.ndim == 1 else values
    rows = np.flatnonzero(np.isfinite(table).all(axis=1))
    if len(rows) < FEWEST_VALUES:
        return []
    value = place_numbers(table[rows])
    sizes = np.bincount(value)
    if len(sizes) < FEWEST_VALUES:
        return []
    commonest = np.argsort(-sizes, kind="stable")[: MOST_HEAPS + 1]
    top = sizes[commonest]
    least = np.maximum(times * top[1:], max(FEWEST_ROWS, LEAST_SHARE * len(rows)))
    count = np.flatnonzero(top[:-1] >= least).max(initial=-1) + 1
    return [Heap(rows[value == one], int(top[count])) for one in commonest[:count]]

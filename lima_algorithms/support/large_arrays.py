"""Fills a large array in steps, because first touching its memory can outlast a Cancel."""

from __future__ import annotations

import numpy as np

from .progress import Progress

CELLS_PER_STEP = 4_000_000


def filled(shape: tuple[int, int], values: np.ndarray | float, progress: Progress) -> np.ndarray:
    """As `np.full`."""
    source = np.broadcast_to(values, shape)
    table, step = np.empty(shape, source.dtype), max(1, CELLS_PER_STEP // shape[1])
    for start in range(0, shape[0], step):
        progress(0)
        table[start : start + step] = source[start : start + step]
    return table

"""Joins parts that are too small to be cells to their neighbours."""

from __future__ import annotations

import numpy as np

SLIVER = 0.25  # of a usual part


def join_slivers(measure: np.ndarray, touching: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each part's cell, and each cell's largest part. `touching` is (k, 2) parts, both ways round.

    Smallest first, a sliver joins the smallest cell that it touches, until it is a sliver no more.
    One that touches nothing stays as it is.
    """
    least = SLIVER * usual(measure)
    slivers = np.flatnonzero(measure < least)
    around: dict[int, set[int]] = {part: set() for part in slivers.tolist()}
    for part, other in touching[measure[touching[:, 0]] < least].tolist():
        around[part].add(other)
    # Rounded, so that parts of one size are told apart by their order and not by noise.
    total, host = np.round(measure / least, 6).tolist(), list(range(len(measure)))

    def find(part: int) -> int:
        while host[part] != part:
            host[part] = host[host[part]]
            part = host[part]
        return part

    for sliver in sorted(around, key=total.__getitem__):
        cell = find(sliver)
        while total[cell] < 1 and (others := {find(one) for one in around[cell]} - {cell}):
            other = min(others, key=lambda one: (total[one], one))
            host[cell] = other
            total[other] += total[cell]
            if other in around:
                around[other] |= others
            cell = other

    cells = np.unique([find(part) for part in range(len(measure))], return_inverse=True)[1]
    order = np.lexsort((-measure, cells))
    return cells, order[np.unique(cells[order], return_index=True)[1]]


def usual(measure: np.ndarray) -> float:
    """Half of the whole length or area is in parts of at least this size."""
    ordered = np.sort(measure)
    return float(ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)])

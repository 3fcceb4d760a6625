"""Rows that share a place, and how their values become one."""

from __future__ import annotations

import numpy as np


def renumbered(codes: np.ndarray) -> np.ndarray:
    """0, 1, 2 … in order of first appearance."""
    first, which = np.unique(codes, return_index=True, return_inverse=True)[1:]
    return np.argsort(np.argsort(first))[which]


def place_numbers(positions: np.ndarray, groups: np.ndarray | None = None) -> np.ndarray:
    """Equal for rows at one place in one group, and numbered by first appearance."""
    numbers = np.zeros(len(positions), dtype=np.int64)
    # A column at a time, which is many times quicker than sorting whole rows.
    for column in (*positions.T, *([] if groups is None else [groups])):
        values, codes = np.unique(column, return_inverse=True)
        if numbers.max(initial=0) > 2**62 // (len(values) + 1):
            numbers = np.unique(numbers, return_inverse=True)[1]
        numbers = numbers * len(values) + codes
    return renumbered(numbers)


def merged(table: np.ndarray, place: np.ndarray, how: str) -> np.ndarray:
    """(places × columns) by "sum", "mean" or "commonest"."""
    if how == "commonest":
        pairs = place_numbers(np.column_stack([place, table]))
        best_first = np.lexsort((-np.bincount(pairs)[pairs], place))
        return table[best_first[np.unique(place[best_first], return_index=True)[1]]]
    if how == "sum":
        return np.column_stack([np.bincount(place, column) for column in table.T])
    # Taken about the first row, so that repeated rows give back exactly their value.
    first = table[np.unique(place, return_index=True)[1]]
    return first + merged(table - first[place], place, "sum") / np.bincount(place)[:, None]

"""Every kind of mark as rows of numbers, so that the engine has one path.

A category stays one column of codes. It stands for a column of 0 or 1 for each category, which is
never stored.
"""

from __future__ import annotations

import numpy as np

from ..scores import mean_ranks
from ..support import MarkError, counted
from .table import Marks

KINDS = ("numbers", "category", "shares", "measures", "cyclic")
TRANSFORMS = ("none", "rank", "log")
ZERO_SHARE = 0.65  # of the smallest positive value in its column
MOST_ALONE = 0.5  # the share of points that may have a category to themselves


def transformed(table: np.ndarray, transform: str) -> np.ndarray:
    if transform == "rank":
        return np.column_stack([mean_ranks(column) for column in table.T])
    if transform == "log" and table.min() <= 0:
        raise MarkError(
            f"A logarithm needs values above 0, but the lowest is {table.min():g}. Set "
            "`transform=rank`, which takes any value."
        )
    return np.log(table) if transform == "log" else table


def check_columns(kind: str, columns: int) -> None:
    if kind == "cyclic" and columns > 1:
        raise MarkError(f"A cyclic value is one field, but {columns} were given. Choose one.")
    if kind == "shares" and columns < 2:
        raise MarkError(
            "Shares of a whole need a field for each part. Choose two or more, or for one share "
            "alone set `kind=numbers`."
        )


def encode(
    table: np.ndarray, kind: str, period: float, names: tuple[str, ...]
) -> tuple[Marks, list[str]]:
    """Complete rows of any kind but numbers, and warnings. `names` are categories or columns."""
    warnings: list[str] = []
    plain = table
    if kind == "category":
        values = _codes(table, names)
    elif kind == "shares":
        parts, warnings = _without_zeros(table, names)
        plain, logs = table / table.sum(axis=1, keepdims=True), np.log(parts)
        # Rounding lets rows in the same proportions tie, whatever their totals.
        values = np.round(logs - logs.mean(axis=1, keepdims=True), 13)
    elif kind == "measures":
        values = _standardised(table, names)
    else:
        plain = table % period
        angle = 2 * np.pi * plain / period
        values = np.hstack([np.cos(angle), np.sin(angle)])
    weights = np.full(values.shape[1], 1 / values.shape[1])
    return Marks(values, weights, kind, plain, names), warnings


def direction(encoded: np.ndarray, period: float) -> np.ndarray:
    """The cyclic value that (… × 2) cosines and sines, or their means, point to."""
    return (
        np.round(np.arctan2(encoded[..., 1], encoded[..., 0]) * period / (2 * np.pi), 10) % period
    )


def _codes(table: np.ndarray, names: tuple[str, ...]) -> np.ndarray:
    counts = np.bincount(table[:, 0].astype(np.intp))
    if counts.max() == len(table):
        raise MarkError(
            f"Every point has the same category (“{names[counts.argmax()]}”), so none can be "
            "mixed. Choose a field with two categories or more."
        )
    if (alone := int((counts == 1).sum())) > MOST_ALONE * len(table):
        raise MarkError(
            f"{alone:,} of {len(table):,} points have a category to themselves, as with names or "
            "ids. Choose a field whose values repeat, or group them into broader categories."
        )
    return table


def _without_zeros(table: np.ndarray, names: tuple[str, ...]) -> tuple[np.ndarray, list[str]]:
    if table.min() < 0:
        raise MarkError(
            f"A share cannot be negative, but {names[table.min(axis=0).argmin()]} holds "
            f"{table.min():g}. If that is a no-data code, make it empty; if these are not parts "
            "of a whole, set `kind=measures`."
        )
    if not table.any(axis=0).all():
        raise MarkError(f"{names[table.any(axis=0).argmin()]} is 0 at every point. Leave it out.")
    zero = table == 0
    if not zero.any():
        return table, []
    smallest = np.where(zero, np.inf, table).min(axis=0)
    warning = (
        f"A share of 0 has no ratio, so it is taken as {ZERO_SHARE:.0%} of the smallest other "
        f"value of its part: {counted(int(zero.sum()), 'zero')}."
    )
    return np.where(zero, ZERO_SHARE * smallest, table), [warning]


def _standardised(table: np.ndarray, names: tuple[str, ...]) -> np.ndarray:
    if not (varies := np.ptp(table, axis=0) > 0).all():
        raise MarkError(f"{names[varies.argmin()]} is the same at every point. Leave it out.")
    return (table - table.mean(axis=0)) / table.std(axis=0, ddof=1)

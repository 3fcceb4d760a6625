"""Checks of single arguments."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np

from .errors import LimaError


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise LimaError(f"`{name}` is {value!r}. Choose one of: {', '.join(choices)}.")
    return value


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise LimaError(f"`{name}` is {value!r}. Give a whole number, {least} or more.")
    return int(value)


def length(name: str, value: Any, *, zero_allowed: bool = False) -> float:
    number = float(value) if isinstance(value, numbers.Real) else math.nan
    if not math.isfinite(number) or number < 0 or (number == 0 and not zero_allowed):
        least = "of 0 or more" if zero_allowed else "above 0"
        raise LimaError(f"`{name}` is {value!r}. Give a finite number {least}.")
    return number


def floats(name: str, values: Any) -> np.ndarray:
    """Convert to an array of floats; masked values become NaN."""
    try:
        if np.ma.isMaskedArray(values):
            return np.ma.filled(values.astype(float), np.nan)
        if hasattr(values, "isna"):  # pandas, whose own empty value is no float
            values = values.astype(object).mask(values.isna(), np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise LimaError(f"`{name}` must be an array of numbers, but: {error}") from error


def increasing(name: str, values: Any) -> np.ndarray:
    array = np.array(floats(name, values))
    if array.ndim != 1 or not array.size or not np.isfinite(array).all():
        raise LimaError(f"`{name}` must be a flat list of finite numbers.")
    falls = np.flatnonzero(np.diff(array) <= 0)
    if falls.size:
        before, after = array[falls[0] : falls[0] + 2]
        raise LimaError(
            f"`{name}` must increase, but {before:g} is followed by {after:g}. "
            "List each value once, smallest first."
        )
    return array

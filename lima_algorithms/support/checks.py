"""Checks of single arguments."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np

from .errors import LimaError
from .text import Setting, tr

MICROSECONDS_IN_A_DAY = 86_400e6


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise LimaError(
            tr(
                "{name} is {value}. Choose one of: {choices}.",
                name=Setting(name),
                value=repr(value),
                choices=", ".join(choices),
            )
        )
    return value


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise LimaError(
            tr(
                "{name} is {value}. Give a whole number, {least} or more.",
                name=Setting(name),
                value=repr(value),
                least=least,
            )
        )
    return int(value)


def length(name: str, value: Any, *, zero_allowed: bool = False) -> float:
    number = float(value) if isinstance(value, numbers.Real) else math.nan
    if not math.isfinite(number) or number < 0 or (number == 0 and not zero_allowed):
        if zero_allowed:
            raise LimaError(
                tr(
                    "{name} is {value}. Give a finite number of 0 or more.",
                    name=Setting(name),
                    value=repr(value),
                )
            )
        raise LimaError(
            tr(
                "{name} is {value}. Give a finite number above 0.",
                name=Setting(name),
                value=repr(value),
            )
        )
    return number


def floats(name: str, values: Any) -> np.ndarray:
    """Convert to an array of floats, with NaN where masked or empty. Times of pandas are days."""
    try:
        return _floats(values)
    except (TypeError, ValueError) as error:
        raise LimaError(
            tr("{name} must be an array of numbers, but: {error}", name=Setting(name), error=error)
        ) from error


def is_empty(value: object) -> bool:
    """None, and the empty values of pandas and of NumPy's times."""
    is_time = isinstance(value, (np.datetime64, np.timedelta64))
    return (
        value is None
        or type(value).__name__ in ("NAType", "NaTType")
        or (is_time and str(value) == "NaT")
    )


def _floats(values: Any) -> np.ndarray:
    if np.ma.isMaskedArray(values):
        return np.where(np.ma.getmaskarray(values), np.nan, _floats(values.filled(0)))
    if hasattr(values, "columns") and values.shape[1]:
        return np.column_stack([_floats(column) for _, column in values.items()])
    if hasattr(values, "isna") and values.dtype.kind in "mM":
        times = np.asarray(values, dtype=f"{values.dtype.kind}8[us]")
        return _floats(times) / MICROSECONDS_IN_A_DAY
    if isinstance(values, np.ndarray) and values.dtype.kind in "mM":
        return np.where(np.isnat(values), np.nan, values.astype(float))
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        cells = np.array(values, dtype=object)
        cells[np.vectorize(is_empty, otypes=[bool])(cells)] = np.nan
        return cells.astype(float)


def increasing(name: str, values: Any) -> np.ndarray:
    array = np.array(floats(name, values))
    if array.ndim != 1 or not array.size or not np.isfinite(array).all():
        raise LimaError(tr("{name} must be a flat list of finite numbers.", name=Setting(name)))
    falls = np.flatnonzero(np.diff(array) <= 0)
    if falls.size:
        before, after = array[falls[0] : falls[0] + 2]
        raise LimaError(
            tr(
                "{name} must increase, but {before:g} is followed by {after:g}. List each value "
                "once, smallest first.",
                name=Setting(name),
                before=before,
                after=after,
            )
        )
    return array

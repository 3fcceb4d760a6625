"""Single attribute values."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any, Callable

from qgis.PyQt.QtCore import QVariant


def is_null(value: Any) -> bool:
    """An empty attribute is NULL on Qt 5 and None on Qt 6."""
    return value is None or (isinstance(value, QVariant) and value.isNull())


def convert_each(convert: Callable[[Any], Any], values: Sequence[Any]) -> list:
    """A long table repeats its ids and times, so each text or number is converted once."""
    once = functools.lru_cache(maxsize=None, typed=True)(convert)
    return [(once if type(value) in (str, int, float) else convert)(value) for value in values]

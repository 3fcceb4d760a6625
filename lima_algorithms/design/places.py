"""Rows that share a place, and how their values become one."""

from __future__ import annotations

import numpy as np

from ..grouping import merged, place_numbers
from ..marks import direction, encode
from .options import Options

__all__ = ["merged", "merged_marks", "place_numbers"]


def merged_marks(table: np.ndarray, place: np.ndarray, options: Options) -> np.ndarray:
    kind, how = options.encoded_kind, options.same_place
    if how != "keep" and kind == "cyclic":
        encoded = encode(table, kind, options.period, ())[0].values
        return direction(merged(encoded, place, how), options.period)[:, None]
    return merged(table, place, "commonest" if how != "keep" and kind == "category" else how)

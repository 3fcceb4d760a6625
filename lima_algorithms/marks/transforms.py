"""Ranks and logarithms, for kinds whose values have a size."""

from __future__ import annotations

import numpy as np

from ..scores import mean_ranks
from ..support import MarkError

TRANSFORMS = ("none", "rank", "log")


def transformed(table: np.ndarray, transform: str) -> np.ndarray:
    if transform == "rank":
        return np.column_stack([mean_ranks(column) for column in table.T])
    if transform == "log" and table.min() <= 0:
        raise MarkError(
            f"A logarithm needs values above 0, but the lowest is {table.min():g}. Set "
            "`transform=rank`, which takes any value."
        )
    return np.log(table) if transform == "log" else table

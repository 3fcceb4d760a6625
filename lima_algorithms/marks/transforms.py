"""Ranks and logarithms, for kinds whose values have a size."""

from __future__ import annotations

import numpy as np

from ..scores import mean_ranks
from ..support import MarkError, tr

TRANSFORMS = ("none", "rank", "log")


def transformed(table: np.ndarray, transform: str) -> np.ndarray:
    if transform == "rank":
        return np.column_stack([mean_ranks(column) for column in table.T])
    if transform == "log" and table.min() <= 0:
        raise MarkError(
            tr(
                "A logarithm needs values above 0, but the lowest is {lowest:g}. Set "
                "`transform=rank`, which takes any value.",
                lowest=table.min(),
            )
        )
    return np.log(table) if transform == "log" else table

"""The figures that are reported: plain sums or means of the input, with no filled value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data import Sites
from .panel import Panel


@dataclass(frozen=True)
class Recorded:
    tables: np.ndarray  # (observed and expected × sites × periods), NaN where a gap was filled
    are_counts: bool

    @classmethod
    def of(cls, sites: Sites, panel: Panel) -> Recorded:
        tables = np.stack([sites.untransformed, panel.expected])
        return cls(np.where(sites.was_filled, np.nan, tables), panel.are_counts)

    def series(self, members: np.ndarray) -> np.ndarray:
        """(2 × periods), for these sites together."""
        return combined(self.tables[:, members], self.are_counts, axis=1)

    def total(self, members: np.ndarray, window: slice) -> np.ndarray:
        """Observed and expected, for these sites together."""
        return combined(self.tables[:, members, window].reshape(2, -1), self.are_counts, axis=1)

    def each(self, members: np.ndarray, window: slice) -> np.ndarray:
        """(2 × members)."""
        return combined(self.tables[:, members, window], self.are_counts, axis=2)


def combined(table: np.ndarray, are_counts: bool, axis: int) -> np.ndarray:
    """The sum of the counts, or the mean of the values, that are known. NaN if none is."""
    known = np.isfinite(table).sum(axis=axis)
    divisor = np.where(known > 0, 1 if are_counts else known, np.nan)
    return np.nansum(table, axis=axis) / divisor

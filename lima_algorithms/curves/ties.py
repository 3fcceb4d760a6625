"""How near two values of a curve must be to count as equal."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Ties:
    """Values are tied if they differ by at most relative × (their size + typical)."""

    relative: float
    typical: np.ndarray  # for each row: the size of terms that may have cancelled

    def margin(self, values: np.ndarray, rows: np.ndarray | None = None) -> np.ndarray:
        """For one value in each row, or for values in the given rows."""
        typical = self.typical if rows is None else self.typical[rows]
        return self.relative * (np.abs(values) + typical)

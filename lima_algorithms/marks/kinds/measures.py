"""Several measures of each point, each standardised."""

from __future__ import annotations

import numpy as np

from ...support import MarkError, Message, tr
from ..table import Marks
from .kind import Kind


class Measures(Kind):
    name, number = "measures", 3
    has_low_patches = can_transform = True

    def outlier_columns(self, marks: Marks) -> np.ndarray:
        return marks.values.T

    def encode(
        self, table: np.ndarray, names: tuple[str, ...], time_weights: np.ndarray
    ) -> tuple[Marks, list[Message]]:
        if not (varies := np.ptp(table, axis=0) > 0).all():
            raise MarkError(
                tr("{name} is the same at every point. Leave it out.", name=names[varies.argmin()])
            )
        standardised = (table - table.mean(axis=0)) / table.std(axis=0, ddof=1)
        return self._encoded(standardised, table, names), []


KIND = Measures()

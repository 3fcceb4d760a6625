"""What a map shows: a legend, and the rows under each entry. Layers and report share it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...lima_algorithms.plots import Swatch
from .conditions import Rows

Entry = tuple[Swatch, Rows]


@dataclass(frozen=True)
class Strength:
    """How large graded dots are, from 0 to 1."""

    expression: str
    grades: np.ndarray


@dataclass(frozen=True)
class Look:
    entries: list[Entry]  # every row is under one
    caption: str
    strength: Strength | None = None
    label: str = ""  # an expression for what is written on each shape

    @property
    def shown(self) -> list[Entry]:
        """A legend lists only what is on the map."""
        return [entry for entry in self.entries if entry[1].mask.any()]

    @property
    def count(self) -> int:
        return len(self.entries[0][1].mask)

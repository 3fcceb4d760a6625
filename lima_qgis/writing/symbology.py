"""What a map shows: a legend, and the rows under each entry. Layers and report share it.

Rows are picked twice over: by an expression for QGIS's map, and by a mask for the report's.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsExpression

from ...lima_algorithms.plots import Swatch


@dataclass(frozen=True)
class Rows:
    expression: str  # never NULL
    mask: np.ndarray

    def __and__(self, other: Rows) -> Rows:
        return Rows(f"{self.expression} AND {other.expression}", self.mask & other.mask)

    def __or__(self, other: Rows) -> Rows:
        return Rows(f"({self.expression} OR {other.expression})", self.mask | other.mask)

    def __invert__(self) -> Rows:
        return Rows(f"NOT ({self.expression})", ~self.mask)


Entry = tuple[Swatch, Rows]


@dataclass(frozen=True)
class Field:
    name: str
    values: np.ndarray

    def among(self, wanted: Iterable[str | int]) -> Rows:
        wanted = list(wanted)
        listed = ", ".join(map(QgsExpression.quotedValue, wanted)) or "NULL"
        return self._where(f"IN ({listed})", np.isin(self.values, wanted))

    def above(self, other: Field | float) -> Rows:
        if isinstance(other, Field):
            return self._where(f'> "{other.name}"', self.values > other.values)
        return self._where(f"> {float(other)!r}", self.values > other)

    def known(self) -> Rows:
        return Rows(f'"{self.name}" IS NOT NULL', np.isfinite(self.values))

    def _where(self, test: str, mask: np.ndarray) -> Rows:
        return Rows(f'coalesce("{self.name}" {test}, FALSE)', mask)


@dataclass(frozen=True)
class Strength:
    """How large graded dots are, from 0 to 1."""

    expression: str
    grades: np.ndarray


@dataclass(frozen=True)
class Symbology:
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

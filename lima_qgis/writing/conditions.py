"""Picks out rows twice over: by an expression for QGIS's map, and by a mask for the report's."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsExpression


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

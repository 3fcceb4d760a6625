"""A layer's fields as words or numbers. Each is fetched once, however often it is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsFeature

from ...lima_algorithms.support import Progress
from ..common.log import Log
from .cells import convert_each
from .no_data import WITHHELD, code_caution, codes_among_words, withheld_texts
from .quantities import Quantity, holds_words
from .sources import Source
from .times import as_plain
from .values import caution_of_codes, read_values

# Unlike a number, a category may well be called "none".
EMPTY_CATEGORIES = frozenset(["", "-", "na", "n/a", "#n/a", "nan", "null"])


class Fields:
    def __init__(
        self, source: Source, features: Sequence[QgsFeature], log: Log, progress: Progress
    ) -> None:
        self.source, self.log, self.progress = source, log, progress
        self.notes: dict[int, str] = {}  # why a row's value, though not empty, is not used
        self._features = features
        self._cells: dict[int, list[Any]] = {}

    def __len__(self) -> int:
        return len(self._features)

    def cells(self, name: str) -> list[Any]:
        index = self.source.field_index(name)
        if index not in self._cells:
            self.progress(0)
            self._cells[index] = [feature[index] for feature in self._features]
        return self._cells[index]

    def holds_words(self, name: str) -> bool:
        return holds_words(self.cells(name)) and not withheld_texts(self.cells(name))

    def words(self, name: str) -> list[str]:
        return convert_each(_word, self.cells(name))

    def categories(self, name: str) -> list[str]:
        words = self.words(name)
        if codes := codes_among_words(words):
            count = sum(map(words.count, codes))
            self.log.say(code_caution(name, codes, count, "category"))
        return words

    def numbers(self, names: list[str], *, seek_codes: bool = True) -> Quantity:
        """(rows × fields)."""
        quantity = read_values(self.source, names, map(self.cells, names), self.log, self.progress)
        if quantity.withheld is not None:
            self.note(quantity.withheld.any(axis=1), WITHHELD)
        if seek_codes:
            caution_of_codes(names, quantity, self.log)
        return quantity

    def note(self, rows: np.ndarray, reason: str) -> None:
        self.notes.update(dict.fromkeys(np.flatnonzero(rows).tolist(), reason))


def _word(value: Any) -> str:
    if isinstance(value, str):
        return "" if value.strip().lower() in EMPTY_CATEGORIES else value
    plain = as_plain(value)
    return "" if plain is None else f"{plain:.15g}" if isinstance(plain, float) else str(plain)

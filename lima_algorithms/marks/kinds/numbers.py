"""Numbers and curves. A number is a curve with one time."""

from __future__ import annotations

import numpy as np

from ...scores import signs_for
from ...support import Message, tr, translatable
from ..functions import MarkFunction
from ..table import Marks, usable_rows
from .kind import EMPTY_MARK, Kind, Pairs

INCOMPLETE_CURVE = translatable("Curve with empty values")


class Numbers(Kind):
    name, number = "numbers", 0
    is_plain = has_level = has_low_patches = can_transform = True
    picture = ""

    def reasons(self, table: np.ndarray, gaps: str) -> np.ndarray:
        known = ~np.isnan(table)
        faults = [~known.any(axis=1), ~usable_rows(known, gaps)]
        return np.select(faults, [EMPTY_MARK, INCOMPLETE_CURVE], "")

    def outlier_columns(self, marks: Marks) -> np.ndarray:
        return marks.level[None]

    def encode(
        self, table: np.ndarray, names: tuple[str, ...], time_weights: np.ndarray
    ) -> tuple[Marks, list[Message]]:
        return Marks(table, time_weights, self, names=names), []

    def test_function(self, function: MarkFunction) -> MarkFunction:
        return function

    def scanned_columns(self, marks: Marks) -> np.ndarray:
        return np.column_stack([one.level for one in (marks, marks.other) if one])

    def scanned_signs(self, alternative: str) -> tuple[int, ...]:
        return signs_for(alternative)

    def column_names(self, marks: Marks) -> tuple[str, ...]:
        return ("marks", "other_marks") if marks.other else ("",)

    def gauged(self, marks: Marks) -> np.ndarray:
        return marks.level[:, None]

    def compare(
        self,
        own: np.ndarray,
        others: np.ndarray,
        stratum: np.ndarray,
        means: np.ndarray,
        spreads: np.ndarray,
    ) -> Pairs:
        return Pairs(others[..., 0], means[stratum, 0], own[..., 0])

    def in_own_terms(self, means: np.ndarray) -> np.ndarray:
        return means

    def standing(self, marks: Marks, point: int) -> np.ndarray:
        level = marks.of_neighbours.level
        return (level - level.mean()) / (level.std() or 1.0)

    def standing_key(self) -> str:
        return tr("On the map, those neighbours are squares from blue (low) to red (high).")


KIND = Numbers()

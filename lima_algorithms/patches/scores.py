"""What the scan adds up: each column's normal scores within the strata."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..design import Strata
from ..marks import Marks, normal_scores

DIRECTIONS = 8  # of a cycle


@dataclass(frozen=True)
class Scores:
    """A category is scanned for at each ball's centre alone, so their number costs nothing."""

    values: np.ndarray  # (columns × points); for a category, one row of codes
    signs: tuple[int, ...]  # 1 looks for high values, -1 for low ones
    stratum: np.ndarray
    shares: np.ndarray | None = None  # (strata × categories)

    @classmethod
    def of(cls, marks: Marks, strata: Strata, alternative: str) -> Scores:
        if marks.kind == "category":
            return cls(
                marks.codes.astype(np.int32)[None], (1,), strata.of, strata.shares(marks.codes)
            )
        signs = {"greater": (1,), "less": (-1,)}.get(alternative, (1, -1))
        if marks.kind != "numbers":  # the alternative is about likeness, not size
            signs = (1,) if marks.kind == "shares" else (1, -1)
        columns = scanned_columns(marks).T
        values = np.empty(columns.shape, dtype=np.float32)
        for members in strata.members:
            # Rounding lets values tie that are equal but for it.
            values[:, members] = [normal_scores(_rounded(column[members])) for column in columns]
        return cls(values, signs, strata.of)

    def signed(self, column: np.ndarray, sign: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The points' scores, turned so that a patch of this column and sign has high ones."""
        if self.shares is None:
            return sign * self.values[column, points]
        share = self.shares[self.stratum[points], column]
        return ((self.values[0, points] == column) - share) / np.sqrt(
            np.maximum(share * (1 - share), 1e-9)
        )


def scanned_columns(marks: Marks) -> np.ndarray:
    """(points × columns)."""
    if marks.kind == "cyclic":  # each direction's opposite is its low side
        angles = 2 * np.pi * np.arange(DIRECTIONS // 2) / DIRECTIONS
        return marks.values @ np.array([np.cos(angles), np.sin(angles)])
    if marks.kind == "numbers":
        return np.column_stack([one.level for one in (marks, marks.other) if one])
    return marks.plain


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.round((values - values.min()) / (np.ptp(values) or 1.0), 13)

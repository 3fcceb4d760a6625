"""How many events each row stands for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..grouping import place_numbers
from ..support import LimaError, Row, checks, refuse_over, tr, translatable

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

EMPTY_COUNT = translatable("Rows with an empty count")
ZERO_COUNT = translatable("A count of 0")
HEAPED = translatable("Too many at one point")
MOST_EVENTS = 20_000_000


@dataclass(frozen=True)
class Tally:
    events: np.ndarray  # for each row; 1 if its count is empty, so that it shows as left out
    reason: np.ndarray  # why it is left out, or ""

    @classmethod
    def of(
        cls,
        coordinates: np.ndarray,
        counts: ArrayLike | None = None,
        max_at_point: int | None = None,
    ) -> Tally:
        rows = len(coordinates)
        given = np.ones(rows) if counts is None else _checked(counts, rows)
        reason = np.full(rows, "", dtype=object)
        if max_at_point is not None:
            if not max_at_point >= 1:
                raise LimaError(tr("`max_at_point` must be at least 1, or left unset."))
            located = np.flatnonzero(np.isfinite(coordinates).all(axis=1))
            point = place_numbers(coordinates[located])
            totals = np.bincount(point, np.nan_to_num(given[located]))
            reason[located[totals[point] > max_at_point]] = HEAPED
        reason[np.isnan(given)], reason[given == 0] = EMPTY_COUNT, ZERO_COUNT
        return cls(np.nan_to_num(given, nan=1).astype(np.intp), reason)


def _checked(counts: ArrayLike, rows: int) -> np.ndarray:
    given = checks.floats("counts", counts)
    if given.shape != (rows,):
        raise LimaError(tr("Give one count for each of the {rows:,} points.", rows=rows))
    if len(odd := np.flatnonzero((given < 0) | (given > np.floor(given)))):
        raise LimaError(
            tr(
                "A row stands for a whole number of events, 0 or more, but {row} has "
                "{value:,.10g}. If that is a no-data code, make it empty.",
                row=Row(int(odd[0])),
                value=given[odd[0]],
            )
        )
    remedy = tr("Check that they count events, and hold no code for missing data.")
    refuse_over(np.nansum(given), MOST_EVENTS, tr("the sum of the counts"), remedy)
    return given

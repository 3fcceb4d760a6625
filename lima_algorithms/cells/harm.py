"""Each row's harm or cost, and the unit in which it varies as a count does."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..support import LimaError, Row, checks, sentences, tr, trn

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def checked_harm(weight: ArrayLike, events: np.ndarray, reason: np.ndarray) -> np.ndarray:
    """The harm of all of each row's `events`. One with a `reason` to be left out needs none."""
    harm = checks.floats("weight", weight)
    if harm.shape != events.shape:
        raise LimaError(tr("Give one `weight` for each of the {rows:,} points.", rows=len(events)))
    is_counted = reason == ""
    if len(rows := np.flatnonzero(is_counted & ~np.isfinite(harm))):
        cause = trn(
            "`weight` has no number in {row}.",
            "`weight` has no number in {n:,} rows, of which the first is {row}.",
            len(rows),
            row=Row(int(rows[0])),
        )
        raise LimaError(sentences(cause, tr("Give every event its harm, or 0 if it did none.")))
    if len(rows := np.flatnonzero(is_counted & (harm < 0))):
        raise LimaError(
            tr(
                "`weight` cannot be negative, but {row} has {value:,.10g}. If that is a no-data "
                "code, put a usual harm in its place, or filter such rows out.",
                row=Row(int(rows[0])),
                value=harm[rows[0]],
            )
        )
    if len(rows := np.flatnonzero((events == 0) & (harm > 0))):
        raise LimaError(
            tr(
                "There is a `weight` but a count of 0 in {row}, so its harm would be lost. "
                "Correct one of the two.",
                row=Row(int(rows[0])),
            )
        )
    if not harm[is_counted].any():
        raise LimaError(
            tr("`weight` is 0 for every event that was counted. Choose another field, or none.")
        )
    return np.where(is_counted, harm, 0.0)


def harm_unit(harm: np.ndarray, events: np.ndarray) -> float:
    """Σw² / Σw over the events. By chance, a sum of harm in this unit has its mean as variance."""
    return float(harm @ (harm / np.maximum(events, 1)) / harm.sum())

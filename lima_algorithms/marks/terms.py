"""Folds normalisers and time weights into a test function, leaving a plain weighted sum."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..support import multiply
from .functions import MarkFunction, Pair, Term
from .table import Marks

VALUES_PER_FETCH = 100_000


def time_factors(marks: Marks, normaliser: Term, normalise: bool, shape: tuple) -> np.ndarray:
    """What multiplies t at each time. Times whose normaliser is 0 give up their weight."""
    if not normalise:
        return np.broadcast_to(marks.time_weights, shape)
    normaliser = np.broadcast_to(normaliser, shape)
    weights = marks.time_weights * (normaliser != 0)
    divisor = normaliser * weights.sum(axis=-1, keepdims=True)
    return np.divide(weights, divisor, out=np.zeros(shape), where=divisor != 0)


@dataclass(frozen=True)
class Terms:
    """The local curve about a point with mark i is offset_i plus the weighted mean of scores.

    Marks are known by their row here, their *label*. The offset is kept apart so that it cannot
    round away the differences that are ranked.
    """

    values: np.ndarray  # (labels × times)
    slope: np.ndarray  # (labels × times)
    offset: np.ndarray
    typical: np.ndarray  # the size of scores that may cancel
    defined: np.ndarray  # False where every time's normaliser is 0
    pair: Pair | None

    @classmethod
    def of(cls, function: MarkFunction, marks: Marks, normalise: bool) -> Terms:
        form = function.local_form(marks, normalise)
        factors = time_factors(marks, form.normaliser, normalise, marks.values.shape)
        slope, defined = factors * form.slope, factors.any(axis=1)
        # A shuffle may give the focal point a mark with no normaliser. All the other marks are
        # then alike, so its neighbours are exactly as expected.
        offset = np.where(defined, (factors * form.level).sum(axis=1), function.reference)
        typical = (np.abs(slope) * form.typical).sum(axis=1)
        return cls(np.ascontiguousarray(form.values), slope, offset, typical, defined, form.pair)

    @property
    def times(self) -> int:
        return self.values.shape[1]

    def subset(self, labels: np.ndarray) -> Terms:
        names = ("values", "slope", "offset", "typical", "defined")
        return replace(self, **{name: getattr(self, name)[labels] for name in names})

    def scores(self, focal: np.ndarray, other: np.ndarray) -> np.ndarray:
        """The score of each pair in two broadcastable arrays of labels."""
        other = other.astype(np.intp, copy=False)
        total = np.zeros(np.broadcast(focal, other).shape)
        for values, slope in zip(self.values.T, self.slope.T):
            paired = values[other] if self.pair is None else self.pair(values[focal], values[other])
            total += slope[focal] * paired
        return total

    def scores_in_columns(self, focal: np.ndarray, other: np.ndarray) -> np.ndarray:
        """`scores` of (columns,) against (rows × columns), fetching whole curves at a time."""
        scores = np.empty(other.shape)
        step = max(1, VALUES_PER_FETCH // max(1, len(other) * self.times))
        for start in range(0, len(focal), step):
            columns = slice(start, start + step)
            curves = self.values.take(other[:, columns].T, axis=0)
            if self.pair is not None:
                curves = self.pair(self.values[focal[columns], None], curves)
            scores[:, columns] = (curves @ self.slope[focal[columns], :, None])[:, :, 0].T
        return scores

    def scores_by_label(self, focal: np.ndarray) -> np.ndarray:
        """(focal × all labels), with the times folded in, so that a shuffle is only a look-up."""
        if self.pair is None:
            return multiply(self.slope[focal], self.values.T)
        pair = self.pair
        return np.array([pair(self.values[one], self.values) @ self.slope[one] for one in focal])

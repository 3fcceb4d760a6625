"""Shares of a whole, as centred log-ratios."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...support import MarkError, Message, tr, trn, warning
from ..table import Marks
from .kind import EMPTY_MARK, Given, Kind

ZERO_SHARE = 0.65  # of the smallest positive value in its column


class Shares(Kind):
    name, number = "shares", 2
    picture = "parts"

    def read(self, marks: Any, count: int) -> Given:
        given = super().read(marks, count)
        if given.table.shape[1] < 2:
            raise MarkError(
                tr(
                    "Shares of a whole need a field for each part. Choose two or more, or for one "
                    "share alone set `kind=numbers`."
                )
            )
        return given

    def reasons(self, table: np.ndarray, gaps: str) -> np.ndarray:
        return np.where((table == 0).all(axis=1), EMPTY_MARK, super().reasons(table, gaps))

    def encode(
        self, table: np.ndarray, names: tuple[str, ...], time_weights: np.ndarray
    ) -> tuple[Marks, list[Message]]:
        parts, messages = _without_zeros(table, names)
        logs = np.log(parts)
        # Rounding lets rows in the same proportions tie, whatever their totals.
        values = np.round(logs - logs.mean(axis=1, keepdims=True), 13)
        return self._encoded(values, table / table.sum(axis=1, keepdims=True), names), messages

    def scanned_signs(self, alternative: str) -> tuple[int, ...]:
        """Less of one part is more of another."""
        return (1,)


KIND = Shares()


def _without_zeros(table: np.ndarray, names: tuple[str, ...]) -> tuple[np.ndarray, list[Message]]:
    if table.min() < 0:
        raise MarkError(
            tr(
                "A share cannot be negative, but {name} holds {lowest:g}. If that is a no-data "
                "code, make it empty; if these are not parts of a whole, set `kind=measures`.",
                name=names[table.min(axis=0).argmin()],
                lowest=table.min(),
            )
        )
    if not table.any(axis=0).all():
        raise MarkError(
            tr("{name} is 0 at every point. Leave it out.", name=names[table.any(axis=0).argmin()])
        )
    zero = table == 0
    if not zero.any():
        return table, []
    smallest = np.where(zero, np.inf, table).min(axis=0)
    fact = trn(
        "A share of 0 has no ratio, so it is taken as {share:.0%} of the smallest other value of "
        "its part: {n:,} zero.",
        "A share of 0 has no ratio, so it is taken as {share:.0%} of the smallest other value of "
        "its part: {n:,} zeros.",
        int(zero.sum()),
        share=ZERO_SHARE,
    )
    return np.where(zero, ZERO_SHARE * smallest, table), [warning(fact)]

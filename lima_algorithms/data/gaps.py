"""Gaps in series over time: how they are filled, and what is said of them."""

from __future__ import annotations

import numpy as np

from ..support import LimaError, Message, tr, trn, warning
from ..time import FEWEST_PERIODS, Periods

MOST_ROUNDS, SETTLED = 500, 1e-9
TINY = 1e-300


def filled_as_expected(table: np.ndarray, population: np.ndarray | None) -> np.ndarray:
    """Each gap gets its place's own level, moved as the whole map moved, so it is no change.

    Counts, which have a `population`, move in proportion. Values move by the same amount.
    """
    known = ~np.isnan(table)
    if known.all():
        return table
    values, fitted = np.nan_to_num(table), np.zeros(table.shape)
    if population is not None:
        fitted = np.nan_to_num(population)
    for _ in range(MOST_ROUNDS):
        before = fitted
        for axis in (0, 1):
            seen, so_far = ((part * known).sum(axis, keepdims=True) for part in (values, fitted))
            if population is None:
                fitted = fitted + (seen - so_far) / known.sum(axis, keepdims=True).clip(1)
            else:
                fitted = fitted * seen.clip(0) / so_far.clip(TINY)
        if np.abs(fitted - before).max() <= SETTLED * np.abs(fitted).max():
            break
    return np.where(known, table, fitted)


def gap_messages(table: np.ndarray, kept: np.ndarray, periods: Periods) -> list[Message]:
    """For (places × periods) before it is filled, of which only some periods are `kept`."""
    if kept.sum() < FEWEST_PERIODS:
        raise LimaError(
            tr(
                "Too few periods. Only one has any value, and a change needs {fewest}. Give values "
                "from more than one time.",
                fewest=FEWEST_PERIODS,
            )
        )
    messages = list(periods._messages)
    if empty := [periods.labels[period] for period in np.flatnonzero(~kept)]:
        fact = trn(
            "Left out: {n:,} period with no value at any place ({periods}).",
            "Left out: {n:,} periods with no value at any place ({periods}).",
            len(empty),
            periods=", ".join(empty[:3]) + " …" * (len(empty) > 3),
        )
        messages.append(warning(fact))
    if filled := int(np.isnan(table[:, kept]).sum()):
        fact = trn(
            "Filled in: {n:,} empty value, as its place's own level and the whole map lead one to "
            "expect. It is in no figure of a patch.",
            "Filled in: {n:,} empty values, as each place's own level and the whole map lead one "
            "to expect. They are in no figure of a patch.",
            filled,
        )
        messages.append(warning(fact))
    return messages

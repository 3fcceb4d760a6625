"""What is said of empty periods and of values that were filled in."""

from __future__ import annotations

import numpy as np

from ..support import LimaError, Message, tr, trn, warning
from ..time import FEWEST_PERIODS, Periods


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
            "Interpolated: {n:,} empty value. It counts among what was observed.",
            "Interpolated: {n:,} empty values. They count among what was observed.",
            filled,
        )
        messages.append(warning(fact))
    return messages

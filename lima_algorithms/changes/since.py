"""The period from which `since` asks for a window."""

from __future__ import annotations

import numpy as np

from ..support import LimaError, Message, tr, warning
from ..time import Periods, as_seconds, read_times, written


def first_period(since: object, periods: Periods) -> tuple[int, list[Message]]:
    """The period that holds this time, or else the next that has values."""
    starts, ends = (
        as_seconds(times) if periods.is_dated else times for times in (periods.starts, periods.ends)
    )
    time = _time(since, periods)
    first = int(np.searchsorted(ends, time, "right"))
    if not 0 < first < len(periods):
        raise LimaError(
            tr(
                "`since` is {since}, but there must be periods both before it and from it on. Give "
                "a time from {earliest} to {latest}.",
                since=str(since),
                earliest=written(periods.starts[1]),
                latest=written(periods.starts[-1]),
            )
        )
    fact = tr(
        "No period starts at {since}, so the window starts at {start}.",
        since=str(since),
        start=written(periods.starts[first]),
    )
    return first, [] if starts[first] == time else [warning(fact)]


def _time(since: object, periods: Periods) -> float:
    try:
        text = str(since)
        time = read_times("since", [text])[0][0] if periods.is_dated else float(text)
    except (LimaError, ValueError):
        time = np.nan
    if np.isnan(time):
        raise LimaError(
            tr(
                "`since` is “{since}”, which is not a time like those of the periods. Write it as "
                "in {example}.",
                since=str(since),
                example=written(periods.starts[-1]),
            )
        )
    return float(time)

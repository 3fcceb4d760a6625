"""Times that are alike in a place's own routine. Reporting the weekend on Monday is no outbreak."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..time import DAY, HOUR, WEEK, Periods, as_seconds

LONG_ENOUGH = 2  # cycles, so that each time has another to be compared with
WEEKS_EVEN_OUT = 80 * DAY  # in a period this long


@dataclass(frozen=True)
class Rhythm:
    of: np.ndarray  # equal for times that are alike
    by_weekday: bool = False

    @classmethod
    def none(cls, count: int) -> Rhythm:
        return cls(np.zeros(count, dtype=np.intp))


def rhythm_of_periods(periods: Periods) -> Rhythm:
    if periods.step not in ("hour", "day"):
        return Rhythm.none(len(periods))
    return _rhythm(as_seconds(periods.starts), periods)


def rhythm_of_events(periods: Periods, events: np.ndarray) -> Rhythm:
    """A short period holds only some weekdays, hours or seasons, and is compared with those."""
    if not periods.is_dated:
        return Rhythm.none(len(events))
    times, starts = periods.times[events], as_seconds(periods.starts)
    rhythm, ends = _rhythm(times, periods), as_seconds(periods.ends)
    if periods.step not in ("day", "quarter", "year"):
        return rhythm
    lengths, period = ends - starts, periods.index[events]
    whole = lengths / periods.covered
    since_start = times - starts[period] + (period == 0) * (whole[0] - lengths[0])
    cuts = np.sort([1 - periods.covered[0], periods.covered[-1]])
    part = np.searchsorted(cuts, since_start / whole[period], "right")
    return Rhythm(3 * rhythm.of + part, rhythm.by_weekday)


def _rhythm(times: np.ndarray, periods: Periods) -> Rhythm:
    lengths = as_seconds(periods.ends) - as_seconds(periods.starts)
    span, length = lengths.sum(), lengths.max()
    by_weekday = bool(span >= LONG_ENOUGH * WEEK and length < WEEKS_EVEN_OUT)
    by_hour = span >= LONG_ENOUGH * DAY and length < DAY
    alike = by_weekday * (times // DAY % 7) * 24 + by_hour * (times // HOUR % 24)
    return Rhythm(alike.astype(np.intp), by_weekday)

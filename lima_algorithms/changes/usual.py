"""What is expected of a place in a period: its own level, moved as the whole map moved.

Times are compared only with those like them: reporting the weekend on Monday is no outbreak.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..data import Covariate, Observations, Sites
from ..grouping import Strata, bands, place_numbers, renumbered
from ..scores import mean_ranks
from ..time import DAY, HOUR, WEEK, Periods, as_seconds

LONG_ENOUGH = 2  # cycles, so that each time has another to be compared with
WEEKS_EVEN_OUT = 80 * DAY  # in a period this long
COVARIATE_BANDS = 4
MOST_ROUNDS, SETTLED = 200, 1e-10


def alike_in(
    known: Observations | Sites, rows: np.ndarray, more: Sequence[Covariate] = ()
) -> Strata:
    """Sets of these rows, by group and covariates, that may each take their own course."""
    factors = [np.zeros(len(rows)) if known.groups is None else known.groups[rows]]
    factors += [covariate.values[rows] for covariate in known.covariates if covariate.is_factor]
    factors += [cause.values[rows] for cause in more]
    sets = Strata(place_numbers(np.column_stack(factors)))
    for covariate in known.covariates:
        if not covariate.is_factor:
            sets = banded(covariate.values[rows], sets, COVARIATE_BANDS)
    return sets


def banded(values: np.ndarray, sets: Strata, count: int) -> Strata:
    """Each set cut into so many equal parts by these values, or fewer if it is small."""
    shares = np.empty(len(values))
    for members in sets.members:
        shares[members] = mean_ranks(values[members]) / len(members)
    return Strata(bands(shares, sets, 1 / count - 1 / len(values)))


def expected_values(table: np.ndarray, sets: Strata, rhythm: np.ndarray) -> np.ndarray:
    """Each place's mean, plus the whole map's change in each period.

    That change is added, or multiplied, or in between, as fits best. Where it multiplies, a lasting
    hot spot rises further each summer than the rest, and that is no change.
    """
    expected = np.empty_like(table)
    for block in _blocks(sets, rhythm):
        values = table[block]
        level = values.mean(axis=1, keepdims=True)
        moves = (values - level).mean(axis=0)
        expected[block] = added = level + moves
        if values.min() >= 0 and values.any():
            further = (level / level.mean() - 1) * moves
            share = ((values - added) * further).sum() / ((further**2).sum() or 1.0)
            expected[block] = added + np.clip(share, 0, 1) * further
    return expected


def expected_counts(
    table: np.ndarray, population: np.ndarray, sets: Strata, rhythm: np.ndarray
) -> np.ndarray:
    """Counts in proportion to population, raked to the places' and the periods' totals."""
    expected = np.empty_like(table)
    for block in _blocks(sets, rhythm):
        counts, fitted = table[block], population[block]
        for _ in range(MOST_ROUNDS):
            before = fitted
            for axis in (0, 1):
                totals = fitted.sum(axis, keepdims=True)
                fitted = (
                    fitted * counts.sum(axis, keepdims=True).clip(0) / np.where(totals, totals, 1)
                )
            if np.allclose(fitted, before, rtol=SETTLED, atol=0):
                break
        expected[block] = fitted
    return expected


def _blocks(sets: Strata, rhythm: np.ndarray) -> Iterator[tuple[np.ndarray, ...]]:
    alike_periods = Strata(renumbered(rhythm)).members
    return (np.ix_(places, periods) for places in sets.members for periods in alike_periods)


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
    """Which events are alike in weekday, hour and the part of a period that they fall in.

    A short period holds only some weekdays, hours or seasons, and is compared with those.
    """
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
    has_weekdays = periods.grain <= DAY  # a month is written as its first day, but has none
    by_weekday = bool(has_weekdays and span >= LONG_ENOUGH * WEEK and length < WEEKS_EVEN_OUT)
    by_hour = span >= LONG_ENOUGH * DAY and length < DAY
    alike = by_weekday * (times // DAY % 7) * 24 + by_hour * (times // HOUR % 24)
    return Rhythm(alike.astype(np.intp), by_weekday)

"""Signs that some dates are wrong, or that the records of some period are missing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable

import numpy as np

from ..data import Sites
from ..support import Message, Remedy, Row, caution, sentences, tr, trn
from ..time import DAY, HOUR, MONTH_NAMES, Periods, as_dates, as_seconds, written
from .heaps import heaps_in

BUSY = 12  # rows in the periods on both sides of an empty one
MOST_EMPTY = 0.25  # of the periods; with more, the rows are from occasional visits
MOST_LATE, TIMES_AS_MANY = 5, 30  # late rows, and how many came in as long a time before, for each
LONG_WEEKEND = 4 * DAY
MOST_NAMED = 3


def empty_periods(sites: Sites) -> list[Message]:
    periods = sites.observations.periods
    if periods is None or not sites.observations.is_long or not sites.by_place.are_counts:
        return []
    rows = np.bincount(periods.index[periods.index >= 0], minlength=len(periods))
    listed = np.flatnonzero(rows)
    empty = np.flatnonzero((rows[: listed[-1]] == 0) & ~_are_closed(periods, rows)[: listed[-1]])
    if not len(empty) or len(empty) > MOST_EMPTY * len(periods) or _wrap(periods):
        return []
    after = np.searchsorted(listed, empty)
    is_odd = np.minimum(rows[listed[after - 1]], rows[listed[after]]) >= BUSY
    if not len(empty := empty[is_odd | np.isin(empty, sites.dropped_times)]):
        return []
    fact = trn(
        "{n:,} period has no row anywhere ({periods}), so its records may be missing.",
        "{n:,} periods have no row anywhere ({periods}), so their records may be missing.",
        len(empty),
        periods=", ".join(periods.labels[one] for one in empty[:MOST_NAMED])
        + " …" * (len(empty) > MOST_NAMED),
    )
    effect = tr("If they came with the next period's, that one holds both, and is too high.")
    if sites.options.counts == "totals":
        effect = tr("What the totals gained meanwhile is in the next period, which is too high.")
    elif not np.isin(empty, sites.dropped_times).any():
        effect = tr("That was taken as 0, so the whole map's figures may be too low.")
    return [caution(sentences(fact, effect), brief=tr("Some periods have no records."))]


def late_dates(sites: Sites) -> list[Message]:
    """A few rows after the rest have stopped make it look as if all had gone quiet."""
    periods = sites.observations.periods
    if periods is None or not sites.observations.is_long:
        return []
    rows = np.flatnonzero(periods.index >= 0)
    rows = rows[np.argsort(periods.times[rows], kind="stable")]
    times = periods.times[rows]
    least_gap = LONG_WEEKEND if periods.is_dated else 0
    for count in range(min(MOST_LATE, len(rows) - 1), 0, -1):
        last, gap = times[-count - 1], times[-count] - times[-count - 1]
        is_apart = gap > least_gap and periods.index[rows[-count - 1]] < periods.index[rows[-1]]
        if is_apart and (times[:-count] > last - gap).sum() >= TIMES_AS_MANY * count:
            end = _day(last, periods)
            fact = trn(
                "The records stop at {end}, but for {row}, which is dated {time}.",
                "The records stop at {end}, but for {n:,} rows, such as {row}, which is dated "
                "{time}.",
                count,
                end=end,
                row=Row(int(rows[-1])),
                time=_day(times[-1], periods),
            )
            effect = tr(
                "If that is a slip, a change that is still going on looks as if it were over."
            )
            advice = tr("Correct the date, or give the day the records end as `as_of`.")
            return [caution(sentences(fact, effect), advice, Remedy({"as_of": end}))]
    return []


def numbers_without_a_year(sites: Sites) -> list[Message]:
    periods = sites.observations.periods
    if periods is None or not sites.observations.is_long or not (wrap := _wrap(periods)):
        return []
    fact = tr(
        "The times run from {first} to {highest}, and from 1 to {last}, with none between. They "
        "look like weeks or months that span two years, but {last} was taken to come before "
        "{first}.",
        last=wrap[0],
        first=wrap[1],
        highest=wrap[2],
    )
    return [caution(fact, tr("Give each its year, as in 2021-W05 or 2021-02."))]


def heaps_of_dates(sites: Sites) -> list[Message]:
    periods = sites.observations.periods
    if periods is None or not sites.observations.are_events or not periods.is_dated:
        return []
    if periods.grain > DAY:  # weeks and months are all written on a like day
        return []
    times = periods.times[periods.index >= 0]
    for values, name in _parts_of_dates(times, periods):
        for heap in heaps_in(values)[:1]:
            fact = tr(
                "{count:,} rows are dated {when}, where others have at most {usual:,}. That may "
                "stand for an unknown time, and can make a false patch.",
                count=len(heap.rows),
                when=name(times[heap.rows]),
                usual=heap.next_most,
            )
            return [caution(fact, tr("If so, make those dates empty, or choose a longer `step`."))]
    return []


def _parts_of_dates(
    times: np.ndarray, periods: Periods
) -> Iterator[tuple[np.ndarray, Callable[[np.ndarray], str]]]:
    """What a heap could share, and its words. Only what is finer than a period can mislead."""
    dates = as_dates(times)
    day = (dates.astype("M8[D]") - dates.astype("M8[M]")).astype(int)
    length = (as_seconds(periods.ends) - as_seconds(periods.starts)).max()

    def date(heap: np.ndarray) -> str:
        first = as_dates(heap[:1])[0].item()
        if np.ptp(heap) < DAY:
            return _day(heap[0], periods)
        return tr("{day} {month}", day=first.day, month=tr(MONTH_NAMES[first.month - 1]))

    def day_of_month(heap: np.ndarray) -> str:
        return tr("day {day} of a month", day=as_dates(heap[:1])[0].item().day)

    if length < 365 * DAY:
        yield dates.astype("M8[M]").astype(int) % 12 * 31 + day, date
    yield times // DAY, date
    if length < 28 * DAY:
        yield day, day_of_month
    if length < DAY:
        yield times % DAY // 60, lambda heap: written(as_dates(heap[:1])[0])[-5:]


def _are_closed(periods: Periods, rows: np.ndarray) -> np.ndarray:
    """Whether each period's like is mostly empty too, as Sundays, nights or winters may be."""
    cycle = {"hour": DAY // HOUR, "day": 7, "week": 52, "month": 12, "quarter": 4}.get(periods.step)
    if cycle is None or len(rows) < 2 * cycle:
        return np.zeros(len(rows), dtype=bool)
    like = np.arange(len(rows)) % cycle
    return (np.bincount(like, rows == 0) > np.bincount(like) / 2)[like]


def _wrap(periods: Periods) -> tuple[int, int, int] | None:
    """For weeks or months around a new year: the numbers beside the long gap, and the highest."""
    if periods.is_dated:
        return None
    numbers = np.unique(periods.times[periods.index >= 0])
    if (
        len(numbers) < 4
        or (numbers % 1).any()
        or numbers[0] != 1
        or numbers[-1] not in (12, 52, 53)
    ):
        return None
    gaps = np.diff(numbers)
    at = int(gaps.argmax())
    is_the_gap = gaps[at] > numbers[-1] / 6 and gaps[at] > 2 * np.sort(gaps)[-2]
    return (int(numbers[at]), int(numbers[at + 1]), int(numbers[-1])) if is_the_gap else None


def _day(time: float, periods: Periods) -> str:
    return (
        str(as_dates(np.array([time]))[0].astype("M8[D]")) if periods.is_dated else f"{time:.12g}"
    )

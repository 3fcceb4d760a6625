"""Periods of the calendar, and the one that each row falls in."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..support import (
    LimaError,
    Message,
    per_cent,
    sentences,
    texts,
    tr,
    translatable,
    trn,
    warning,
)
from . import steps
from .steps import DAY, MOST_PERIODS, NAMED, Step, as_dates
from .times import are_strays, last_moment, read_times

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

FEWEST_PERIODS = 2
EMPTY_TIME, STRAY_TIME = translatable("Empty time"), translatable("Time far from the rest")
LATE_TIME = translatable("After the records end")
SHORT_DAY = 0.75  # events seldom come at both ends of a day, so a little is always missing


@dataclass(frozen=True, eq=False)
class Periods:
    """Times are `datetime64` if dates were given, else numbers."""

    starts: np.ndarray  # the first time in each period
    lasts: np.ndarray  # the last time in it
    ends: np.ndarray  # the first time after it
    covered: np.ndarray  # the share of it that the data reach
    step: str = ""  # "week", "10 days"; "" if the periods are uneven, or not dates
    warnings: tuple[str, ...] = ()
    # For each row, where rows were sorted into the periods:
    index: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=np.intp))  # or -1
    times: np.ndarray = field(default_factory=lambda: np.empty(0))  # a date is in seconds
    _messages: tuple[Message, ...] = ()
    until: float = np.inf  # the last moment of the records, like `times`
    late: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=bool))  # rows after `as_of`
    grain: float = 0.0  # the time that a row's date stands for, in seconds: a day, or a month
    names: Mapping[float, str] = field(default_factory=dict)  # by start, as for the year 2021/22

    @classmethod
    def given(cls, times: ArrayLike | None, count: int) -> Periods:
        """One for each column of a table, at these times or else numbered from 0."""
        cause = trn("The marks have {n:,} time.", "The marks have {n:,} times.", count)
        _check_count(
            count, cause, tr("Give a value for each time."), tr("Sum them into longer periods.")
        )
        values, is_dated = read_times("times", np.arange(count) if times is None else times)
        _check_given(values, count, is_dated)
        step = (steps.own_step(values) or steps.step_of_visits(values)) if is_dated else None
        after = values[-1] + np.diff(values).min()
        if step is not None:
            after = step.start(step.number(values[-1:]) + 1)[0]
        starts, ends = (_as_given(one, is_dated) for one in (values, np.append(values[1:], after)))
        return cls(starts, starts, ends, np.ones(count), step.name if step else "")

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def is_dated(self) -> bool:
        return self.starts.dtype.kind == "M"

    @property
    def as_of(self) -> np.generic:
        """The last time that the data speak for: the day the records end, or else the last date."""
        if np.isinf(self.until):
            return self.starts[-1]
        last = _as_given(np.array([self.until]), self.is_dated)
        return min(last.astype(self.lasts.dtype)[0], self.lasts[-1])

    @property
    def are_dated_weeks(self) -> bool:
        """Whether each is a week that is known by one date, which may be its first or its last."""
        return self.step == "week" and self.grain > DAY and bool((self.lasts == self.starts).all())

    @property
    def strays(self) -> np.ndarray:
        return (self.index < 0) & ~np.isnan(self.times) & ~self.late

    @property
    def reason(self) -> np.ndarray:
        """Why each row is in no period, or ""."""
        faults = [self.late, self.strays, self.index < 0]
        return np.select(faults, [LATE_TIME, STRAY_TIME, EMPTY_TIME], "").astype(object)

    @cached_property
    def labels(self) -> list[str]:
        if self.names:
            return [self.names[start] for start in self.starts.tolist()]
        if self.step not in ("month", "quarter", "year"):
            return [written(start) for start in self.starts]
        months = self.starts.astype("M8[M]")
        if self.step == "quarter":
            return [f"{str(one)[:-3]} Q{one.astype(int) % 12 // 3 + 1}" for one in months]
        return [str(one) if self.step == "month" else str(one)[:-3] for one in months]

    def of_columns(self) -> Periods:
        """The same periods, once the rows have been added up by them."""
        return replace(self, index=self.index[:0], times=self.times[:0], late=self.late[:0])

    def only(self, kept: np.ndarray) -> Periods:
        """Without the periods that are not `kept`."""
        number = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
        starts, lasts, ends = self.starts[kept], self.lasts[kept], self.ends[kept]
        covered, index = self.covered[kept], number[self.index]
        return replace(self, starts=starts, lasts=lasts, ends=ends, covered=covered, index=index)


def periods_of(
    times: ArrayLike,
    step: str | float | None = None,
    *,
    events: bool = False,
    as_of: object = None,
    first_days: bool = False,
) -> Periods:
    """Sort rows into periods, from the first time to the last. A few stray times are left out.

    step: one of `STEPS`, or a number of days. Weeks start on Monday. By default, times that are
        already regular keep their own step, and others get the shortest that gives a few dozen.
    events: each row is an event, and not a value that was read at its time.
    as_of: the day the records end. Later rows are left out, and the periods run up to it.
    first_days: weekly dates are known to start their weeks. Otherwise only Mondays are taken to:
        a Saturday may well end its week, so that week is known by its date alone.

    >>> periods_of(["2021-01-31", "2021-02-28", "2021-04-30"]).labels
    ['2021-01', '2021-02', '2021-03', '2021-04']
    """
    unread: list[Message] = []
    values, is_dated = read_times("dates", times, unread)
    if np.isnan(values).all():
        raise LimaError(tr("Every time is empty. Give dates, or numbers such as years."))
    until = np.inf if as_of is None else last_moment("as_of", as_of, values, is_dated)
    late = values > until
    strays = are_strays(np.where(late, np.nan, values), is_dated)
    used = ~np.isnan(values) & ~strays & ~late
    distinct = np.unique(values[used])
    grain, chosen = _choose_steps(distinct, step, is_dated, events)
    if as_of is not None:
        distinct = np.union1d(distinct, _last_due(grain, distinct[-1], until))
        chosen = _choose_steps(distinct, step, is_dated, events)[1]
    count, span = steps.count_periods(chosen, distinct), _span(distinct, is_dated)
    _check_count(
        count,
        _periods_made(count, span, chosen),
        tr("Set a shorter `step`.")
        if len(distinct) > 1
        else tr("Give rows from more than one time."),
        tr("Set a longer `step`, or leave out the oldest rows."),
    )
    first = int(chosen.number(distinct[:1])[0])
    edges = chosen.start(first + np.arange(count + 1))
    index = np.full(len(values), -1)
    index[used] = chosen.number(values[used]) - first

    reached = np.clip(edges, *grain.start(grain.number(distinct[[0, -1]]) + np.array([0, 1])))
    covered = np.round(np.diff(reached) / np.diff(edges), 9)
    if chosen.name == "day":
        covered[covered >= SHORT_DAY] = 1.0
    tick = _tick(edges, grain, is_dated)
    bounds = np.where(np.append(covered, covered[-1]) < 1, reached, edges)
    bounds = bounds // DAY * DAY if tick == DAY else bounds
    bounds[-1] = max(bounds[-1], bounds[-2] + tick)
    starts, lasts, ends = (
        _as_given(one, is_dated, in_days=tick == DAY)
        for one in (bounds[:-1], np.maximum(bounds[1:] - tick, bounds[:-1]), bounds[1:])
    )
    is_weekly = (
        chosen == grain
        and grain.name == "week"
        and grain.start(grain.number(distinct[:1]))[0] == distinct[0] // DAY * DAY
    )
    if is_weekly and not first_days and (edges[0] - steps.A_MONDAY) % steps.WEEK:
        lasts = starts
    messages = (
        *unread,
        *_stray_warning(values[strays], span, is_dated),
        *_late_warning(int(late.sum()), until, is_dated),
        *_short_warnings(covered, distinct, is_dated),
    )
    return Periods(
        starts,
        lasts,
        ends,
        covered,
        chosen.name,
        texts(messages),
        index,
        values,
        messages,
        until=distinct[-1] if as_of is None else until,
        late=late,
        grain=float(np.diff(grain.start(np.arange(2)))[0]),
    )


def written(time: np.generic) -> str:
    if not isinstance(time, np.datetime64):
        return f"{time:.10g}"
    return str(time).replace("T", " ")[:16]


def _choose_steps(
    distinct: np.ndarray, step: str | float | None, is_dated: bool, events: bool
) -> tuple[Step, Step]:
    """The time that one row stands for, and the periods' step."""
    asked = None if step is None else steps.asked_step(step, distinct, is_dated)
    if not is_dated:
        own = steps.step_of_numbers(distinct, MOST_PERIODS)
        most = steps.MOST_AUTOMATIC_PERIODS if events else MOST_PERIODS
        return own, asked or steps.step_of_numbers(distinct, most)
    grain = steps.own_step(distinct) or (None if events else steps.step_of_visits(distinct))
    if grain is not None and len(distinct) > 1:
        fits = steps.count_periods(grain, distinct) <= MOST_PERIODS
        return grain, asked or (grain if fits else steps.automatic_step(distinct))
    chosen = asked or steps.automatic_step(distinct)
    is_brief = np.diff(chosen.start(np.arange(2)))[0] <= DAY
    return NAMED["hour" if is_brief and np.ptp(distinct % DAY) else "day"], chosen


def _last_due(grain: Step, last: float, until: float) -> np.ndarray:
    """The latest time that a row could have had: month ends are not due in mid-month."""
    own, final = grain.number(np.array([last, until]))
    edges = grain.start(np.array([final - 1, final, final + 1]))
    due = edges[:2] + last - grain.start(np.array([own]))
    if isinstance(grain, steps.Months) and grain.number(np.array([last + DAY])) > own:
        due = edges[1:] - DAY + last % DAY
    return np.append(due[(due <= until) & (due > last)], last).max(keepdims=True)


def _tick(edges: np.ndarray, grain: Step, is_dated: bool) -> float:
    """From the last time in a period to the first in the next."""
    if not is_dated:
        return float(np.diff(grain.start(np.arange(2)))[0])
    return 1 if (edges % DAY).any() else DAY


def _as_given(values: np.ndarray, is_dated: bool, in_days: bool = True) -> np.ndarray:
    if is_dated:
        return as_dates(values).astype("M8[D]" if in_days and not (values % DAY).any() else "M8[s]")
    is_whole = not (values % 1).any() and np.abs(values).max() < 2**53
    return values.astype(np.int64) if is_whole else values


def _span(distinct: np.ndarray, is_dated: bool) -> str:
    ends = [written(time) for time in _as_given(np.unique(distinct[[0, -1]]), is_dated)]
    return tr("{start} to {stop}", start=ends[0], stop=ends[-1]) if len(ends) > 1 else ends[0]


def _periods_made(count: int, span: str, step: Step) -> str:
    if not step.name:
        return trn(
            "The times ({span}) make {n:,} period.",
            "The times ({span}) make {n:,} periods.",
            count,
            span=span,
        )
    return trn(
        "The times ({span}) make {n:,} period of {length}.",
        "The times ({span}) make {n:,} periods of {length}.",
        count,
        span=span,
        length=steps.length_in_words(step),
    )


def _check_count(count: int, cause: str, if_few: str, if_many: str) -> None:
    if count < FEWEST_PERIODS:
        rule = tr("A change needs {fewest}.", fewest=FEWEST_PERIODS)
        raise LimaError(sentences(tr("Too few periods."), cause, rule, if_few))
    if count > MOST_PERIODS:
        rule = tr("The limit is {limit:,}.", limit=MOST_PERIODS)
        raise LimaError(sentences(tr("Too many periods."), cause, rule, if_many))


def _check_given(values: np.ndarray, count: int, is_dated: bool) -> None:
    if len(values) != count:
        raise LimaError(
            tr(
                "`times` has {length} values, but each mark has {count}. Give one time for each, "
                "or none for equal spacing.",
                length=len(values),
                count=count,
            )
        )
    if np.isnan(values).any():
        raise LimaError(tr("`times` has an empty value. Give a date or a number for each column."))
    if len(falls := np.flatnonzero(np.diff(values) <= 0)):
        before, after = map(written, _as_given(values[falls[0] : falls[0] + 2], is_dated))
        raise LimaError(
            tr(
                "`times` must increase, but {before} is followed by {after}. Put the columns in "
                "the order of time, each time once.",
                before=before,
                after=after,
            )
        )


def _stray_warning(strays: np.ndarray, span: str, is_dated: bool) -> list[Message]:
    if not len(strays):
        return []
    distinct = np.unique(strays)
    examples = [written(_as_given(time, is_dated)[0]) for time in distinct[:3, None]]
    fact = trn(
        "Left out: {n:,} row with a time far from the rest ({times}). The others run from {span}.",
        "Left out: {n:,} rows with a time far from the rest ({times}). The others run from {span}.",
        len(strays),
        times=", ".join(examples) + " …" * (len(distinct) > 3),
        span=span,
    )
    return [warning(fact)]


def _late_warning(count: int, until: float, is_dated: bool) -> list[Message]:
    fact = trn(
        "Left out: {n:,} row after {time}, when the records end.",
        "Left out: {n:,} rows after {time}, when the records end.",
        count,
        time=written(_as_given(np.array([until]), is_dated)[0]).removesuffix(" 23:59")
        if count
        else "",
    )
    return [warning(fact)] if count else []


def _short_warnings(covered: np.ndarray, distinct: np.ndarray, is_dated: bool) -> list[Message]:
    if min(covered[0], covered[-1]) >= 1:
        return []
    start, end = (
        written(time).removesuffix(" 00:00") for time in _as_given(distinct[[0, -1]], is_dated)
    )
    first = tr(
        "The first period is short: the times start at {time}, so they cover {share} of it.",
        time=start,
        share=per_cent(min(covered[0], 0.99)),
    )
    last = tr(
        "The last period is short: the times end at {time}, so they cover {share} of it.",
        time=end,
        share=per_cent(min(covered[-1], 0.99)),
    )
    harmless = tr(
        "Places are compared with the whole map in the same period, so that is no change."
    )
    short = [fact for fact, share in ((first, covered[0]), (last, covered[-1])) if share < 1]
    return [warning(sentences(*short, harmless))]

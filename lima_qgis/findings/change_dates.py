"""Periods in the user's own dates, for sentences."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...lima_algorithms.support import tr, trn
from ...lima_algorithms.time import MONTH_NAMES, Periods

YEARS = (1500, 2200)


@dataclass(frozen=True)
class Calendar:
    periods: Periods
    field: str = ""  # of times, if there is one
    names: dict[float, str] | None = None  # of the fields, by their times

    @property
    def counts_years(self) -> bool:
        if self.periods.is_dated:
            return False
        starts = self.periods.starts
        return bool(((starts >= YEARS[0]) & (starts <= YEARS[1]) & (starts % 1 == 0)).all())

    @property
    def has_clock(self) -> bool:
        starts = self.periods.starts
        return self.periods.is_dated and bool((starts != starts.astype("datetime64[D]")).any())

    @property
    def lasts(self) -> np.ndarray:
        """The last moment of each period. A field named for a month or a week covers all of it."""
        periods = self.periods
        is_named = periods.step in ("week", "month", "quarter", "year") and not self.has_clock
        return (
            periods.ends.astype("datetime64[D]") - 1
            if is_named and not self.field
            else periods.lasts
        )

    @property
    def labels(self) -> list[str]:
        """For the axis of a plot."""
        if self.names and not self.counts_years:
            return [self.names[start] for start in self.periods.starts.tolist()]
        return list(self.periods.labels)

    @property
    def step(self) -> str:
        is_yearly = self.counts_years and (np.diff(self.periods.starts) == 1).all()
        return "year" if is_yearly else self.periods.step

    @property
    def unit(self) -> str:
        """What one period is called."""
        return {
            "hour": tr("hour"),
            "day": tr("day"),
            "week": tr("week"),
            "month": tr("month"),
            "quarter": tr("quarter"),
            "year": tr("year"),
        }.get(self.step, tr("period"))

    def lasting(self, n: int) -> str:
        return {
            "hour": trn("{n:,} hour", "{n:,} hours", n),
            "day": trn("{n:,} day", "{n:,} days", n),
            "week": trn("{n:,} week", "{n:,} weeks", n),
            "month": trn("{n:,} month", "{n:,} months", n),
            "quarter": trn("{n:,} quarter", "{n:,} quarters", n),
            "year": trn("{n:,} year", "{n:,} years", n),
        }.get(self.step, trn("{n:,} period", "{n:,} periods", n))

    def start(self, period: int) -> str:
        return self._written(self.periods.starts[period])

    def end(self, period: int) -> str:
        return self._written(self.lasts[period])

    @property
    def as_of(self) -> str:
        """The last time that the data speak for."""
        return self._written(np.array([self.periods.as_of])[0])

    def span(self, first: int, last: int) -> str:
        """In lower case, to go anywhere in a sentence."""
        start, end = self.start(first), self.end(last)
        if start == end and self.periods.are_dated_weeks:
            return tr("in the week dated {day}", day=start)
        if start != end:
            if self.periods.is_dated:  # a shared year is said once
                times = self.periods.starts[first], self.lasts[last]
                years = {time.astype("datetime64[Y]").item().year for time in times}
                start = self._written(times[0], with_year=len(years) > 1)
            if self.periods.are_dated_weeks:
                return tr("in the weeks dated {start} to {end}", start=start, end=end)
            return tr("from {start} to {end}", start=start, end=end)
        if self.has_clock:
            return tr("at {time}", time=start)
        is_a_day = self.periods.is_dated and self._precision == "D"
        return tr("on {day}", day=start) if is_a_day else tr("in {period}", period=start)

    def since(self, first: int) -> str:
        if self.periods.are_dated_weeks:
            return tr("since the week dated {day}", day=self.start(first))
        return tr("since {start}", start=self.start(first))

    @property
    def _precision(self) -> str:
        """The largest unit that every period starts on."""
        starts = self.periods.starts
        return next((u for u in "YM" if (starts == starts.astype(f"datetime64[{u}]")).all()), "D")

    def _written(self, time: np.datetime64 | float, with_year: bool = True) -> str:
        if not isinstance(time, np.datetime64):
            number = f"{time:.12g}"
            if self.counts_years:
                return self.periods.names.get(time, number)
            return f"“{self.names[time]}”" if self.names else f"{self.field} {number}"
        moment = time.astype("datetime64[s]").item()
        day, month, year = moment.day, tr(MONTH_NAMES[moment.month - 1]), moment.year
        if self._precision == "Y":
            date = str(year)
        elif self._precision == "M":
            date = tr("{month} {year}", month=month, year=year) if with_year else month
        elif with_year:
            date = tr("{day} {month} {year}", day=day, month=month, year=year)
        else:
            date = tr("{day} {month}", day=day, month=month)
        return f"{moment:%H:%M}, {date}" if self.has_clock else date

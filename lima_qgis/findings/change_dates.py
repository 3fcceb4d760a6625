"""Periods in the user's own dates, for sentences."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...lima_algorithms.support import tr
from ...lima_algorithms.time import Periods
from ..reading.times import MONTHS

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
        """A field named for a month or a week stands for all of it."""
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
    def unit(self) -> tuple[str, str]:
        """What one period is called, and several."""
        is_yearly = self.counts_years and (np.diff(self.periods.starts) == 1).all()
        return {
            "hour": (tr("hour"), tr("hours")),
            "day": (tr("day"), tr("days")),
            "week": (tr("week"), tr("weeks")),
            "month": (tr("month"), tr("months")),
            "quarter": (tr("quarter"), tr("quarters")),
            "year": (tr("year"), tr("years")),
        }.get("year" if is_yearly else self.periods.step, (tr("period"), tr("periods")))

    def lasting(self, count: int) -> str:
        return f"{count:,} {self.unit[count != 1]}"

    def start(self, period: int) -> str:
        return self._written(self.periods.starts[period])

    def end(self, period: int) -> str:
        return self._written(self.lasts[period])

    def span(self, first: int, last: int) -> str:
        """In lower case, to go anywhere in a sentence."""
        start, end = self.start(first), self.end(last)
        if start != end:
            if self.periods.is_dated and self._precision != "Y" and start[-5:] == end[-5:]:
                start = start[:-5]  # the year is said once
            return tr("from {start} to {end}", start=start, end=end)
        if self.has_clock:
            return tr("at {time}", time=start)
        is_a_day = self.periods.is_dated and self._precision == "D"
        return tr("on {day}", day=start) if is_a_day else tr("in {period}", period=start)

    def since(self, first: int) -> str:
        return tr("since {start}", start=self.start(first))

    @property
    def _precision(self) -> str:
        """The largest unit that every period starts on."""
        starts = self.periods.starts
        return next((u for u in "YM" if (starts == starts.astype(f"datetime64[{u}]")).all()), "D")

    def _written(self, time: np.datetime64 | float) -> str:
        if not isinstance(time, np.datetime64):
            number = f"{time:.12g}"
            if self.counts_years:
                return number
            return f"“{self.names[time]}”" if self.names else f"{self.field} {number}"
        moment = time.astype("datetime64[s]").item()
        parts = {"year": moment.year, "month": tr(MONTHS[moment.month - 1].capitalize())}
        forms = {"Y": "{year}", "M": tr("{month} {year}"), "D": tr("{day} {month} {year}")}
        date = forms[self._precision].format(day=moment.day, **parts)
        return f"{moment:%H:%M}, {date}" if self.has_clock else date

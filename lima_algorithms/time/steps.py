"""The lengths that a period can have, and which suits some times. Dates are as the clock read."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..support import LimaError, Setting, checks, tr

HOUR, DAY, WEEK = 3_600, 86_400, 604_800
A_MONDAY = 4 * DAY  # 5 January 1970
MOST_PERIODS = 1_000
MOST_AUTOMATIC_PERIODS = 92  # a quarter's days
FEW_TIMES = 24


class Step(Protocol):
    """Cuts time into numbered periods. A date is in seconds since 1970."""

    @property
    def name(self) -> str: ...

    def number(self, times: np.ndarray) -> np.ndarray: ...

    def start(self, numbers: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True)
class Even:
    length: float
    origin: float = 0.0
    name: str = ""

    def number(self, times: np.ndarray) -> np.ndarray:
        return np.floor(np.round((times - self.origin) / self.length, 9)).astype(np.int64)

    def start(self, numbers: np.ndarray) -> np.ndarray:
        return np.round(self.origin + numbers * float(self.length), 9)


@dataclass(frozen=True)
class Months:
    length: int
    origin: int = 0

    @property
    def name(self) -> str:
        several = f"{self.length} months" if self.length % 12 else f"{self.length // 12} years"
        return {1: "month", 3: "quarter", 12: "year"}.get(self.length, several)

    def number(self, times: np.ndarray) -> np.ndarray:
        return (as_dates(times).astype("M8[M]").astype(np.int64) - self.origin) // self.length

    def start(self, numbers: np.ndarray) -> np.ndarray:
        return as_seconds((self.origin + numbers * self.length).astype("M8[M]"))


NAMED: dict[str, Step] = {
    "hour": Even(HOUR, 0, "hour"),
    "day": Even(DAY, 0, "day"),
    "week": Even(WEEK, A_MONDAY, "week"),
    "month": Months(1),
    "quarter": Months(3),
    "year": Months(12),
}
STEPS = tuple(NAMED)


def as_dates(seconds: np.ndarray) -> np.ndarray:
    return np.floor(seconds).astype(np.int64).astype("M8[s]")


def as_seconds(dates: np.ndarray) -> np.ndarray:
    return np.where(np.isnat(dates), np.nan, dates.astype("M8[s]").astype(np.int64))


def length_in_words(step: Step) -> str:
    named = {
        "hour": tr("one hour"),
        "day": tr("one day"),
        "week": tr("one week"),
        "month": tr("one month"),
        "quarter": tr("one quarter"),
        "year": tr("one year"),
    }
    number, _, unit = step.name.partition(" ")
    several = {
        "hours": tr("{count} hours", count=number),
        "days": tr("{count} days", count=number),
        "months": tr("{count} months", count=number),
        "years": tr("{count} years", count=number),
    }
    return several[unit] if unit else named[step.name]


def count_periods(step: Step, distinct: np.ndarray) -> int:
    return int(np.ptp(step.number(distinct[[0, -1]]))) + 1


def asked_step(step: str | float, distinct: np.ndarray, is_dated: bool) -> Step:
    """A number of days is counted back from the last day, so that the latest period is whole."""
    if isinstance(step, numbers.Real) and not isinstance(step, bool):
        length = checks.length("step", step)
        if not is_dated:
            return Even(length, distinct[0])
        chosen = _seconds(max(round(length * DAY), 1), (distinct[-1] // DAY + 1) * DAY)
    elif not isinstance(step, str) or step not in NAMED:
        raise LimaError(
            tr(
                "`step` is {step}. Give a number of days, or one of: {steps}.",
                step=repr(step),
                steps=", ".join(STEPS),
            )
        )
    elif not is_dated:
        raise LimaError(
            tr(
                "`step` is {step}, but the times are plain numbers and not dates. Leave `step` "
                "automatic, or give dates.",
                step=Setting(step),
            )
        )
    else:
        chosen = NAMED[step]
    if isinstance(chosen, Even) and chosen.length < DAY and not (distinct % DAY).any():
        raise LimaError(
            tr("The dates have no time of day, so a period must be longer. Set `step=day`.")
        )
    return chosen


def own_step(distinct: np.ndarray) -> Step | None:
    """That of dates which are already regular and more than a day apart, such as month ends."""
    if len(distinct) < 2 or np.ptp(distinct % DAY):
        return None
    month = NAMED["month"]
    months = month.number(distinct)
    if not all(np.ptp(distinct - month.start(months + after)) for after in (0, 1)):
        length = int(np.gcd.reduce(np.diff(months)))
        in_year = months[0] % 12 if length % 12 == 0 else 0  # whole years follow the calendar
        return Months(length, 0 if length in (3, 12) else int(months[0] - in_year))
    gaps = np.diff(distinct // DAY).astype(np.int64)
    days = int(np.gcd.reduce(gaps))
    is_regular = days > 1 and (gaps == days).sum() >= (
        1 if days == 7 else 2
    )  # and not by coincidence
    return _seconds(days * DAY, distinct[0] // DAY * DAY) if is_regular else None


def step_of_visits(distinct: np.ndarray) -> Step | None:
    """The longest that keeps a table's dates apart, unless it would leave most periods empty."""
    for step in reversed(NAMED.values()):
        if np.diff(step.number(distinct)).all():
            most = MOST_PERIODS if len(distinct) <= FEW_TIMES else 4 * len(distinct)
            return step if count_periods(step, distinct) <= min(most, MOST_PERIODS) else None
    return None


def automatic_step(distinct: np.ndarray) -> Step:
    """The shortest that does not give too many periods."""
    steps = list(NAMED.values())[0 if np.ptp(distinct % DAY) else 1 :]
    fitting = (step for step in steps if count_periods(step, distinct) <= MOST_AUTOMATIC_PERIODS)
    return next(fitting, steps[-1])


def step_of_numbers(distinct: np.ndarray, most: int) -> Even:
    """Their own spacing, if that gives at most so many periods; else a round one."""
    span = float(np.ptp(distinct)) or 1.0
    if len(distinct) > 1:
        for scale in (1, 12, 1_000):  # whole numbers, months as parts of a year, decimals
            gaps = np.diff(distinct) * scale
            if span * scale < 2**53 and (gaps > 0.5).all() and np.allclose(gaps, np.round(gaps)):
                length = np.gcd.reduce(np.round(gaps).astype(np.int64)) / scale
                if span / length < most:
                    return Even(length, distinct[0])
    least = span / (MOST_AUTOMATIC_PERIODS - 2)
    lengths = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(least))
    return Even(float(lengths[lengths >= least][0]))


def _seconds(length: int, origin: float) -> Even:
    unit, size = ("days", DAY) if length >= DAY else ("hours", HOUR)
    name = {HOUR: "hour", DAY: "day", WEEK: "week"}.get(length, f"{length / size:g} {unit}")
    return Even(length, origin, name)

"""The calendar: times as they are given, and the periods that they fall in."""

from .limits import check_dated_size, check_table_size
from .periods import FEWEST_PERIODS, LATE_TIME, Periods, periods_of, written
from .steps import DAY, HOUR, STEPS, WEEK, as_dates, as_seconds
from .times import MONTH_NAMES, MOST_UNREADABLE, read_times, unreadable

__all__ = [
    "DAY",
    "FEWEST_PERIODS",
    "HOUR",
    "LATE_TIME",
    "MONTH_NAMES",
    "MOST_UNREADABLE",
    "STEPS",
    "WEEK",
    "Periods",
    "as_dates",
    "as_seconds",
    "check_dated_size",
    "check_table_size",
    "periods_of",
    "read_times",
    "unreadable",
    "written",
]

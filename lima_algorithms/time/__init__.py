"""The calendar: times as they are given, and the periods that they fall in."""

from .periods import FEWEST_PERIODS, Periods, periods_of, written
from .steps import DAY, HOUR, STEPS, WEEK, as_seconds

__all__ = [
    "DAY",
    "FEWEST_PERIODS",
    "HOUR",
    "STEPS",
    "WEEK",
    "Periods",
    "as_seconds",
    "periods_of",
    "written",
]

"""The one list of checks."""

from __future__ import annotations

from typing import Callable

from ..data import Sites
from ..support import Message, tr, warning
from . import counts, dates, events, outliers, repeats, tables


def idle_trend(sites: Sites) -> list[Message]:
    if sites.periods is None or not sites.options.trend:
        return []
    fact = tr(
        "`trend` changes nothing here: each place is compared with its own usual level, which "
        "allows for any lasting trend."
    )
    return [warning(fact)]


# In the order of their messages. A check may suggest a setting, and changes nothing.
CHECKS: tuple[Callable[[Sites], list[Message]], ...] = (
    tables.running_totals,
    tables.moved_places,
    dates.numbers_without_a_year,
    dates.late_dates,
    dates.empty_periods,
    dates.heaps_of_dates,
    tables.rows_of_totals,
    tables.corrections,
    events.heaped_events,
    events.repeated_events,
    outliers.outliers,
    repeats.split_features,
    repeats.repeated_rows,
    counts.mistaken_fields,
    counts.overdispersion,
    counts.harm_by_chance_alone,
    idle_trend,
)


def diagnose(sites: Sites) -> list[Message]:
    return [message for check in CHECKS for message in check(sites)]

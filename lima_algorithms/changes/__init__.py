"""Change over time: where, and when, places left their usual level beyond what the whole map did.

Offers `Periods` of the calendar, a `Panel` of places by periods, two methods that make a scan of it
with windows for columns (`WholeCurves` and `ShuffledDates`), and each patch's `Episode`.
"""

from .drift import MOST_DRIFT, drift_of
from .episodes import Episode, fitted_episodes, joined, standing_alone
from .events import Events
from .limits import check_dated_size, check_table_size
from .panel import Method, Panel
from .places import cell_of_events, cells_over_time, seldom_repeat, size_over_time
from .rhythms import Rhythm, rhythm_of_events, rhythm_of_periods
from .shuffled_dates import ShuffledDates, drawn_tables
from .usual import alike_in, expected_counts, expected_values
from .whole_curves import WholeCurves
from .windows import Windows

__all__ = [
    "MOST_DRIFT",
    "Episode",
    "Events",
    "Method",
    "Panel",
    "Rhythm",
    "ShuffledDates",
    "WholeCurves",
    "Windows",
    "alike_in",
    "cell_of_events",
    "cells_over_time",
    "check_dated_size",
    "check_table_size",
    "drawn_tables",
    "drift_of",
    "expected_counts",
    "expected_values",
    "fitted_episodes",
    "joined",
    "rhythm_of_events",
    "rhythm_of_periods",
    "seldom_repeat",
    "size_over_time",
    "standing_alone",
]

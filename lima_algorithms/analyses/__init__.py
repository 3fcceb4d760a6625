"""The analyses and their results.

Offers `Study`, the front door, and the public functions, which only build one and ask it. Change
over time has two of its own: `find_changes` for a table, and `find_outbreaks` for dated events.
"""

from .change_inputs import NO_EVENT, find_changes, find_outbreaks
from .change_result import ChangeResult
from .change_tests import change_test, outbreak_test
from .over_time import OverTime, function_over_time
from .public import global_test, local_test, patch_test, pattern_test
from .results import (
    Dissent,
    GlobalResult,
    LocalResult,
    PatchResult,
    PatternResult,
    Simulation,
    count_findings,
    point_columns,
)
from .simulation import SCENARIOS, simulate
from .study import Study

__all__ = [
    "NO_EVENT",
    "SCENARIOS",
    "ChangeResult",
    "Dissent",
    "GlobalResult",
    "LocalResult",
    "OverTime",
    "PatchResult",
    "PatternResult",
    "Simulation",
    "Study",
    "change_test",
    "count_findings",
    "find_changes",
    "find_outbreaks",
    "function_over_time",
    "global_test",
    "local_test",
    "outbreak_test",
    "patch_test",
    "pattern_test",
    "point_columns",
    "simulate",
]

"""The analyses and their results.

Offers `Study`, the front door, and the public functions, which only build one and ask it.
"""

from .change_result import ChangeResult
from .change_tests import change_test, outbreak_test
from .corridors import Corridor
from .over_time import OverTime, function_over_time
from .public import global_test, local_test, patch_test, pattern_test
from .results import (
    Dissent,
    GlobalResult,
    LocalResult,
    PatchResult,
    PatchTable,
    PatternResult,
    Simulation,
    count_findings,
    messages_of,
    point_columns,
)
from .simulation import SCENARIOS, simulate
from .study import Study

__all__ = [
    "SCENARIOS",
    "ChangeResult",
    "Corridor",
    "Dissent",
    "GlobalResult",
    "LocalResult",
    "OverTime",
    "PatchResult",
    "PatchTable",
    "PatternResult",
    "Simulation",
    "Study",
    "change_test",
    "count_findings",
    "function_over_time",
    "global_test",
    "local_test",
    "messages_of",
    "outbreak_test",
    "patch_test",
    "pattern_test",
    "point_columns",
    "simulate",
]

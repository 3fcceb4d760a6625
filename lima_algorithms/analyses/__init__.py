"""The analyses and their results.

Offers `Study`, the one front door, and the public functions, which only build one and ask it.
"""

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
    "SCENARIOS",
    "Dissent",
    "GlobalResult",
    "LocalResult",
    "PatchResult",
    "PatternResult",
    "Simulation",
    "Study",
    "count_findings",
    "global_test",
    "local_test",
    "patch_test",
    "pattern_test",
    "point_columns",
    "simulate",
]

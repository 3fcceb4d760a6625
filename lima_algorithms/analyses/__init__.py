"""The analyses and their results.

Offers `Layout`, the one front door, and the public functions, which only build one and ask it.
"""

from .each_point import CURVE_NAMES
from .public import global_test, local_test, pattern_test
from .results import GlobalResult, LocalResult, PatternResult, Simulation
from .simulation import SCENARIOS, simulate
from .study import Study

__all__ = [
    "CURVE_NAMES",
    "SCENARIOS",
    "GlobalResult",
    "LocalResult",
    "PatternResult",
    "Simulation",
    "Study",
    "global_test",
    "local_test",
    "pattern_test",
    "simulate",
]

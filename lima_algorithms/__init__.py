"""Local indicators of mark association (LIMA), on arrays. Needs neither QGIS nor Qt."""

from .analyses import (
    GlobalResult,
    LocalResult,
    PatchResult,
    PatternResult,
    Simulation,
    global_test,
    local_test,
    patch_test,
    pattern_test,
    simulate,
)
from .cells import Cells, count_events
from .inference import EnvelopeResult, Ranges, envelope_test
from .network import Network
from .support import LimaError

__version__ = "1.1.0"

__all__ = [
    "Cells",
    "EnvelopeResult",
    "GlobalResult",
    "LimaError",
    "LocalResult",
    "Network",
    "PatchResult",
    "PatternResult",
    "Ranges",
    "Simulation",
    "count_events",
    "envelope_test",
    "global_test",
    "local_test",
    "patch_test",
    "pattern_test",
    "simulate",
]

"""Local indicators of mark association (LIMA), on arrays. Needs neither QGIS nor Qt."""

from .analyses import (
    ChangeResult,
    GlobalResult,
    LocalResult,
    PatchResult,
    PatternResult,
    Simulation,
    change_test,
    global_test,
    local_test,
    outbreak_test,
    patch_test,
    pattern_test,
    simulate,
)
from .cells import Cells, count_events
from .inference import EnvelopeResult, Ranges, envelope_test
from .network import Network
from .support import LimaError

__version__ = "1.3.0"

__all__ = [
    "Cells",
    "ChangeResult",
    "EnvelopeResult",
    "GlobalResult",
    "LimaError",
    "LocalResult",
    "Network",
    "PatchResult",
    "PatternResult",
    "Ranges",
    "Simulation",
    "change_test",
    "count_events",
    "envelope_test",
    "global_test",
    "local_test",
    "outbreak_test",
    "patch_test",
    "pattern_test",
    "simulate",
]

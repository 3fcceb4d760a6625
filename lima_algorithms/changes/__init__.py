"""Change over time: where, and when, places left their usual level beyond what the whole map did.

Offers the `Baseline`, whose method makes a scan with `Windows` of time for its columns, and each
patch's `Episode`, the `Recorded` figures, and what the `WholeMap` did.
"""

from .baseline import Baseline
from .drift import MOST_DRIFT
from .episodes import Episode, fitted_episodes, joined, lone_episodes, standing_alone
from .events import Events
from .recorded import Recorded, combined
from .since import first_period
from .whole_map import Rise, WholeMap
from .windows import Windows

__all__ = [
    "MOST_DRIFT",
    "Baseline",
    "Episode",
    "Events",
    "Recorded",
    "Rise",
    "WholeMap",
    "Windows",
    "combined",
    "first_period",
    "fitted_episodes",
    "joined",
    "lone_episodes",
    "standing_alone",
]

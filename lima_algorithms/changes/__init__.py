"""Change over time: where, and when, places left their usual level beyond what the whole map did.

Offers the `Baseline`, whose method makes a scan with `Windows` of time for its columns, and each
patch's `Episode`.
"""

from .baseline import Baseline
from .drift import MOST_DRIFT
from .episodes import Episode, fitted_episodes, joined, standing_alone
from .events import Events
from .windows import Windows

__all__ = [
    "MOST_DRIFT",
    "Baseline",
    "Episode",
    "Events",
    "Windows",
    "fitted_episodes",
    "joined",
    "standing_alone",
]

"""What is settled before any shuffle: the options, who takes part, and at which distances.

Offers `Options`, `Participants`, and the `Layout` of distances, kernel and blocks.
"""

from .defaults import automatic_max_distance, evenly_spread, no_pairs_error
from .kernels import Smoothing
from .layout import Layout, Plan, choose_distances, distance_advice, lay_out
from .options import CHOICES, Options
from .participants import EMPTY_MARK, INCOMPLETE_CURVE, choose_participants, reason_counts

__all__ = [
    "CHOICES",
    "EMPTY_MARK",
    "INCOMPLETE_CURVE",
    "Layout",
    "Options",
    "Plan",
    "Smoothing",
    "automatic_max_distance",
    "choose_distances",
    "choose_participants",
    "distance_advice",
    "evenly_spread",
    "lay_out",
    "no_pairs_error",
    "reason_counts",
]

"""What is settled before any shuffle: the options, who takes part, and at which distances.

Offers `Options`, `Participants`, and the `Layout` of distances, kernel and blocks.
"""

from .defaults import automatic_max_distance, evenly_spread, no_pairs_error, plot_size
from .effects import Effect, effects_of
from .known_causes import FORMAT_2, TREND_SCALE, KnownCauses, StoredStrata
from .layout import Layout, Plan, choose_distances, distance_advice, lay_out

__all__ = [
    "FORMAT_2",
    "TREND_SCALE",
    "Effect",
    "KnownCauses",
    "Layout",
    "Plan",
    "StoredStrata",
    "automatic_max_distance",
    "choose_distances",
    "distance_advice",
    "effects_of",
    "evenly_spread",
    "lay_out",
    "no_pairs_error",
    "plot_size",
]

"""What is settled before any shuffle: the distances, the known causes, and the blocks of work."""

from .distances import (
    automatic_max_distance,
    choose_distances,
    distance_advice,
    evenly_spread,
    no_pairs_error,
)
from .effects import Effect, effects_of
from .intensity import intensity_of, scotts_bandwidth
from .known_causes import FORMAT_2, TREND_SCALE, KnownCauses, StoredStrata
from .layout import CurveLayout, Layout, Plan, lay_out, lay_out_curves

__all__ = [
    "FORMAT_2",
    "TREND_SCALE",
    "CurveLayout",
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
    "intensity_of",
    "lay_out",
    "lay_out_curves",
    "no_pairs_error",
    "scotts_bandwidth",
]

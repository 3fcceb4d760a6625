"""What is settled before any shuffle: the options, who takes part, and at which distances.

Offers `Options`, `Participants`, and the `Layout` of distances, kernel and blocks.
"""

from ..grouping import Strata, place_numbers
from ..marks import INCOMPLETE_CURVE
from .cautions import outlier_caution
from .columns import Columns, read_columns
from .defaults import automatic_max_distance, evenly_spread, no_pairs_error, plot_size
from .effects import Effect, effects_of
from .kernels import Smoothing
from .known_causes import FORMAT_2, TREND_SCALE, KnownCauses, StoredStrata
from .layout import Layout, Plan, choose_distances, distance_advice, lay_out
from .options import CHOICES, Options
from .participants import Participants, choose_participants, reason_counts
from .repeats import repeats_caution

__all__ = [
    "CHOICES",
    "FORMAT_2",
    "INCOMPLETE_CURVE",
    "TREND_SCALE",
    "Columns",
    "Effect",
    "KnownCauses",
    "Layout",
    "Options",
    "Participants",
    "Plan",
    "Smoothing",
    "StoredStrata",
    "Strata",
    "automatic_max_distance",
    "choose_distances",
    "choose_participants",
    "distance_advice",
    "effects_of",
    "evenly_spread",
    "lay_out",
    "no_pairs_error",
    "outlier_caution",
    "place_numbers",
    "plot_size",
    "read_columns",
    "reason_counts",
    "repeats_caution",
]

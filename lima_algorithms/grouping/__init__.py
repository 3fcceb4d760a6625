"""Sets of rows: those at one place, and the strata within which values are shuffled.

Offers `Strata`, and ways to number and to merge such sets.
"""

from .places import merged, place_numbers, renumbered
from .splitting import split_along
from .strata import FEWEST_IN_A_STRATUM, Strata, Trend, bands

__all__ = [
    "FEWEST_IN_A_STRATUM",
    "Strata",
    "Trend",
    "bands",
    "merged",
    "place_numbers",
    "renumbered",
    "split_along",
]

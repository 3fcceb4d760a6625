"""Patches: sets of points whose own values are unusual, whatever the test function.

A `Scan` is a model and `families` of candidates. `search` scores them all and takes the best that
do not overlap, `edges` fits those to the data, and `outlines` draws round them.
"""

from .counts import FEWEST_LEFT, in_rounds, search_counts
from .families import Family
from .outlines import Outlines
from .runs import FEWEST_STEPS, Runs
from .scan import Scan, families_of
from .search import Patches, Search, check_patch_size, search

__all__ = [
    "FEWEST_LEFT",
    "FEWEST_STEPS",
    "Family",
    "Outlines",
    "Patches",
    "Runs",
    "Scan",
    "Search",
    "check_patch_size",
    "families_of",
    "in_rounds",
    "search",
    "search_counts",
]

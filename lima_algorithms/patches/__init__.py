"""Patches: sets of points whose own values are unusual, whatever the test function.

A `Scan` is a model and `families` of candidates. `search` scores them all and takes the best that
do not overlap, `edges` fits those to the data, and `outlines` draws round them.
"""

from .outlines import Outlines
from .scan import Scan
from .search import Patches, Search, check_patch_size, search

__all__ = ["Outlines", "Patches", "Scan", "Search", "check_patch_size", "search"]

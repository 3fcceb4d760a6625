"""Patches: sets of points whose own values are unusual, whatever the test function.

`scan` scores balls of points, `selection` takes the best that do not overlap, `edges` fits them to
the data, and `outlines` draws round them. Offers `search`, which runs any `Scan`, and `Outlines`.
"""

from .outlines import Outlines
from .search import Patches, Search, check_patch_size, search

__all__ = ["Outlines", "Patches", "Search", "check_patch_size", "search"]

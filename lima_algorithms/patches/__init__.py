"""Patches: sets of points whose own values are high or low, whatever the test function.

`scan` tests balls of points, `selection` takes the best that do not overlap, `edges` fits them to
the data, and `outlines` draws round them. Offers those four steps.
"""

from .edges import fitted_patches
from .outlines import Outlines
from .scan import Balls, ScanTask, ladder, scan_block
from .scores import DIRECTIONS, Scores, scanned_columns
from .selection import select_cores
from .tracer import outline

__all__ = [
    "DIRECTIONS",
    "Balls",
    "Outlines",
    "ScanTask",
    "Scores",
    "fitted_patches",
    "ladder",
    "outline",
    "scan_block",
    "scanned_columns",
    "select_cores",
]

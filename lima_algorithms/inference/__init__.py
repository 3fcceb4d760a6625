"""From curves to decisions: ranks, envelopes, ranges of distance, classes and q-values.

Offers `rank_envelopes` and the public `envelope_test`, which know nothing of marks.
"""

from .blocks import CURVE_NAMES, STRENGTH_NAMES, BlockResult, assess_block
from .borrowing import Borrowing, borrow_for_block, suits_borrowing
from .envelope import EnvelopeResult, Envelopes, Level, envelope_test, rank_envelopes
from .gauge import Gauge
from .multiplicity import doubtful_points, q_values, resolution_advice
from .ranges import (
    DIFFERENCE_CLASSES,
    LEVEL_CLASSES,
    NOT_SIGNIFICANT,
    NOT_TESTED,
    Ranges,
    find_ranges,
    joined_ranges,
)

__all__ = [
    "CURVE_NAMES",
    "DIFFERENCE_CLASSES",
    "LEVEL_CLASSES",
    "NOT_SIGNIFICANT",
    "NOT_TESTED",
    "STRENGTH_NAMES",
    "BlockResult",
    "Borrowing",
    "EnvelopeResult",
    "Envelopes",
    "Gauge",
    "Level",
    "Ranges",
    "assess_block",
    "borrow_for_block",
    "doubtful_points",
    "envelope_test",
    "find_ranges",
    "joined_ranges",
    "q_values",
    "rank_envelopes",
    "resolution_advice",
    "suits_borrowing",
]

"""From curves to decisions: ranks, envelopes, ranges of distance, classes and q-values.

Offers `rank_envelopes` and the public `envelope_test`, which know nothing of marks.
"""

from .envelope import EnvelopeResult, Envelopes, Level, envelope_test, rank_envelopes
from .multiplicity import q_values, resolution_advice
from .ranges import (
    DIFFERENCE_CLASSES,
    LEVEL_CLASSES,
    NOT_SIGNIFICANT,
    NOT_TESTED,
    Ranges,
    classify,
    find_ranges,
    joined_ranges,
)

__all__ = [
    "DIFFERENCE_CLASSES",
    "LEVEL_CLASSES",
    "NOT_SIGNIFICANT",
    "NOT_TESTED",
    "EnvelopeResult",
    "Envelopes",
    "Level",
    "Ranges",
    "classify",
    "envelope_test",
    "find_ranges",
    "joined_ranges",
    "q_values",
    "rank_envelopes",
    "resolution_advice",
]

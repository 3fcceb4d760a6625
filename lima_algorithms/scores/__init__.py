"""What a scan is made of: candidates × score × dealing. `patches` runs it.

Offers the three parts, and the scans that are put together from them, one to a file.
"""

from .binomial import category_scan
from .dealings import Shuffled, Tabled
from .normal import NormalSum, OwnScores, normal_scan, scores_within
from .parts import (
    FEWEST_IN_A_PATCH,
    Candidates,
    Chance,
    Dealing,
    Edges,
    Hand,
    Nest,
    Scan,
    Score,
    signs_for,
    turned,
)
from .ranks import mean_ranks, normal_scores

__all__ = [
    "FEWEST_IN_A_PATCH",
    "Candidates",
    "Chance",
    "Dealing",
    "Edges",
    "Hand",
    "Nest",
    "NormalSum",
    "OwnScores",
    "Scan",
    "Score",
    "Shuffled",
    "Tabled",
    "category_scan",
    "mean_ranks",
    "normal_scan",
    "normal_scores",
    "scores_within",
    "signs_for",
    "turned",
]

"""What a scan is made of: candidates × score × dealing. `patches` runs it.

Offers the three parts, and the scans that are put together from them, one to a file.
"""

from .binomial import category_scan
from .count_scans import Counts, chance_alone_scan, extra_variation_scan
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
from .poisson import likelihood_ratio
from .ranks import mean_ranks, normal_scores

__all__ = [
    "FEWEST_IN_A_PATCH",
    "Candidates",
    "Chance",
    "Counts",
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
    "chance_alone_scan",
    "extra_variation_scan",
    "likelihood_ratio",
    "mean_ranks",
    "normal_scan",
    "normal_scores",
    "scores_within",
    "signs_for",
    "turned",
]

"""The models of a scan, one to a file: how candidates are scored, and the data resampled."""

from .binomial import category_model
from .count_models import (
    MOST_SIMULATED,
    cautious_dispersion,
    chance_alone_model,
    shuffled_model,
    simulated_model,
)
from .counts import Counts
from .model import (
    FEWEST_IN_A_PATCH,
    Chance,
    Edges,
    Model,
    Nested,
    NestedBlock,
    ResampleBatch,
    Resamples,
    Score,
    Sizes,
    signs_for,
    turned,
)
from .normal import NormalSum, OwnScores, mean_ranks, normal_model, normal_scores, scores_within
from .poisson import CountScore, likelihood_ratio
from .relative_risk import relative_risk
from .resamples import Shuffled, Tabled

__all__ = [
    "FEWEST_IN_A_PATCH",
    "MOST_SIMULATED",
    "Chance",
    "CountScore",
    "Counts",
    "Edges",
    "Model",
    "Nested",
    "NestedBlock",
    "NormalSum",
    "OwnScores",
    "ResampleBatch",
    "Resamples",
    "Score",
    "Shuffled",
    "Sizes",
    "Tabled",
    "category_model",
    "cautious_dispersion",
    "chance_alone_model",
    "likelihood_ratio",
    "mean_ranks",
    "normal_model",
    "normal_scores",
    "relative_risk",
    "scores_within",
    "shuffled_model",
    "signs_for",
    "simulated_model",
    "turned",
]

"""The models of a scan, one to a file: how candidates are scored, and the data resampled."""

from .binomial import category_model
from .counts import Counts, chance_alone_model, extra_variation_model
from .model import (
    FEWEST_IN_A_PATCH,
    Chance,
    Edges,
    Model,
    Nested,
    ResampleBatch,
    Resamples,
    Score,
    Sizes,
    signs_for,
    turned,
)
from .normal import NormalSum, OwnScores, mean_ranks, normal_model, normal_scores, scores_within
from .poisson import likelihood_ratio
from .resamples import Shuffled, Tabled

__all__ = [
    "FEWEST_IN_A_PATCH",
    "Chance",
    "Counts",
    "Edges",
    "Model",
    "Nested",
    "NormalSum",
    "OwnScores",
    "ResampleBatch",
    "Resamples",
    "Score",
    "Shuffled",
    "Sizes",
    "Tabled",
    "category_model",
    "chance_alone_model",
    "extra_variation_model",
    "likelihood_ratio",
    "mean_ranks",
    "normal_model",
    "normal_scores",
    "scores_within",
    "signs_for",
    "turned",
]

"""Scores of values."""

from .ranks import mean_ranks, normal_scores

__all__ = ["mean_ranks", "normal_scores"]

"""Ranks and normal scores, which no single value can sway."""

from __future__ import annotations

import numpy as np

from ..support import require


def mean_ranks(values: np.ndarray) -> np.ndarray:
    """From 1; ties share their mean rank."""
    which, counts = np.unique(values, return_inverse=True, return_counts=True)[1:]
    return (np.cumsum(counts) - (counts - 1) / 2)[which]


def normal_scores(values: np.ndarray) -> np.ndarray:
    """With mean 0 and variance 1, or all 0 if the values are equal."""
    ndtri = require("scipy.special", "Normal scores").ndtri
    scores = ndtri((mean_ranks(values) - 0.5) / len(values))
    scores -= scores.mean()
    return scores / (scores.std() or 1.0)

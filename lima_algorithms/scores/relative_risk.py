"""The risk in a part of the map against that in the rest."""

from __future__ import annotations

import numpy as np

from ..support import require, tr

TAIL = 0.025


def relative_risk(
    observed: np.ndarray, expected: np.ndarray, total: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The ratio and its exact 95% interval, given the map's `total` (Breslow and Day 1987).

    The ratio is infinite where the rest has no case.
    """
    quantile = require("scipy.special", tr("Counts")).betaincinv
    rest = np.where(np.isclose(observed, total), 0, total - observed)
    low = np.where(observed > 0, quantile(np.maximum(observed, 1e-9), rest + 1, TAIL), 0)
    high = np.where(rest > 0, quantile(observed + 1, np.maximum(rest, 1e-9), 1 - TAIL), 1)
    odds = expected / (total - expected)
    with np.errstate(divide="ignore"):
        return observed / rest / odds, low / (1 - low) / odds, high / (1 - high) / odds

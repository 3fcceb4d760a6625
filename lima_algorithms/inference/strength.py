"""How far a curve is from chance, in standard deviations of the shuffles. It is no second test."""

from __future__ import annotations

import numpy as np

from ..curves import Ties

STRENGTH_NAMES = ("z", "r_peak", "near", "expected")


def standard_scores(
    curves: np.ndarray, mean: np.ndarray, defined: np.ndarray, ties: Ties
) -> np.ndarray:
    """(sets × r) for the first of (sets × r × curves); NaN where the shuffles do not vary."""
    shuffled, count = curves[:, :, 1:], curves.shape[2] - 1
    if count < 2:
        return np.full(defined.shape, np.nan)
    squares = (shuffled[:, :, None] @ shuffled[:, :, :, None])[:, :, 0, 0] - count * mean**2
    lost_digits = 1e-6 if curves.dtype == np.float64 else 0.1  # one pass keeps too few below this
    cancelled = defined & (squares < lost_digits * count * mean**2)
    squares[cancelled] = ((shuffled[cancelled] - mean[cancelled, None]) ** 2).sum(axis=1)
    spread = np.sqrt(np.maximum(squares, 0) / (count - 1))
    varies = defined & (spread > ties.margin(mean.ravel()).reshape(mean.shape))
    return np.divide(curves[:, :, 0] - mean, spread, out=np.full(mean.shape, np.nan), where=varies)


def at_peaks(z: np.ndarray, within: np.ndarray, *tables: np.ndarray) -> np.ndarray:
    """(sets × tables): z and the others where |z| is largest, `within` these r if it has any."""
    size = np.nan_to_num(np.abs(z), nan=-1.0)
    within = within & (size >= 0)
    size[within.any(axis=1, keepdims=True) & ~within] = -1.0
    top = size.max(axis=1, keepdims=True)
    # A lone neighbour gives a plateau, on which rounding must not decide.
    peak = np.arange(len(z)), (size >= top - 1e-9 * np.abs(top)).argmax(axis=1)
    peaks = np.column_stack([np.broadcast_to(table, z.shape)[peak] for table in (z, *tables)])
    return np.where(top >= 0, peaks, np.nan)

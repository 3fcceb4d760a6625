"""Kernel-weighted means from the pairs' moments, with no table of weights.

The Epanechnikov kernel is a polynomial between the distances at which a weight starts or stops, so
a few sums of powers in each such ring give every r's sum.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..space import WITHIN, Smoothing, Surroundings
from ..support import multiply

KERNEL = "epanechnikov"
NO_WEIGHT = 1e-12  # less is rounding at the kernel's edge


@dataclass(frozen=True)
class KernelMeans:
    """Of one block's focal points, as observed."""

    neighbours: np.ndarray  # (points,) within the largest distance
    defined: np.ndarray  # (points × r)
    squares: np.ndarray  # (points × r): the sum of the squared weights, which add up to 1
    means: list[np.ndarray]  # (points × r) for each column

    @classmethod
    def of(cls, around: Surroundings, smoothing: Smoothing, *columns: np.ndarray) -> KernelMeans:
        """Each column has a value for each surrounding point."""
        dense, count = around.distances(), len(around.focal)
        pair = np.flatnonzero(np.isfinite(dense))
        distance, (row, other) = dense.take(pair), np.divmod(pair, dense.shape[1])
        starts, kernel, squared = _ring_polynomials(smoothing)
        ring = starts.searchsorted(distance, "right") - 1
        cell, offset = row * len(starts) + ring, (distance - starts[ring]) / smoothing.half_width
        weight = np.ones(len(pair))
        if smoothing.pairs is not None:
            weight = smoothing.pairs.of(around.focal[row], other, distance)

        def moments(values: np.ndarray, powers: int) -> np.ndarray:
            sums = np.empty((count, powers, len(starts)))
            for power in range(powers):
                values = values * offset if power else values
                sums[:, power] = np.bincount(cell, values, count * len(starts)).reshape(count, -1)
            return sums.reshape(count, -1)

        of_squares = moments(weight**2, 5)
        plain = of_squares[:, : len(kernel)] if smoothing.pairs is None else moments(weight, 3)
        total = multiply(np.ascontiguousarray(plain), kernel)
        defined = total > NO_WEIGHT
        total[~defined] = 1
        most = np.maximum(np.bincount(row, minlength=count), 1)[:, None]
        return cls(
            np.bincount(row[distance <= smoothing.max_distance * WITHIN], minlength=count),
            defined,
            np.clip(multiply(of_squares, squared) / total**2, 1 / most, 1),
            [multiply(moments(weight * column[other], 3), kernel) / total for column in columns],
        )


def _ring_polynomials(smoothing: Smoothing) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where each ring starts. Then the kernel and its square in powers of the offset from there,
    in half-widths, as (powers × rings, r)."""
    r, half = smoothing.r, smoothing.half_width
    starts = np.unique(np.concatenate([[0], r - half, r + half]).clip(0))[:, None]
    inside = (starts >= r - half) & (starts < r + half)
    shift = (starts - r) / half
    a, b, c = inside * (1 - shift**2), inside * -2 * shift, inside * -1.0
    squared = a * a, 2 * a * b, b * b + 2 * a * c, 2 * b * c, c * c
    return starts[:, 0], np.concatenate([a, b, c]), np.concatenate(squared)

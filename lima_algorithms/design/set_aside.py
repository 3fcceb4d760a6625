"""The circles that stand out from a trend, so that it can be fitted without them.

A trend takes up much of a patch, and in a corner nearly all. Its residuals are then small, so each
circle is judged by the shape that a patch there would leave in them.
"""

from __future__ import annotations

import numpy as np

from ..support import Progress
from .trend import Smoother, WeightedSmoother

SIZES = (10, 14, 20, 28, 40)  # points; the smoother's own weights draw out wider patches
MOST_OF_THE_MAP = 0.25
CENTRES, CROWDING = 12, 5  # tried in full, each at every size; none among another's nearest
BEYOND_CHANCE = 0.5  # standard deviations over √(2 log n), about the largest that noise gives
LEAST_LEFT = 0.05  # of a circle's sum of squares


def standing_out(
    smoother: Smoother, trend: WeightedSmoother, residual: np.ndarray, progress: Progress
) -> np.ndarray:
    """Whether each point is in such a circle, given the (points × columns) that `trend` left."""
    count = len(residual)
    sizes = np.array([size for size in SIZES if size <= MOST_OF_THE_MAP * count])
    if not len(sizes) or not residual.size:
        return np.zeros(count, dtype=bool)
    nearest = smoother.nearest(sizes[-1])
    residual = residual / np.maximum(residual.std(axis=0), 1e-9)
    centres = _promising(nearest, sizes, trend, residual)
    if not centres:  # the trend left nothing
        return np.zeros(count, dtype=bool)
    members = [nearest[centre, :size] for centre in centres for size in sizes]
    shapes = np.zeros((count, len(members)))
    for shape, inside in zip(shapes.T, members):
        shape[inside] = 1
    least = LEAST_LEFT * shapes.sum(axis=0)
    progress(0)
    shapes -= trend.fitted(shapes)
    progress(0)
    is_out = np.zeros(count, dtype=bool)
    for circle in _selected(shapes, residual, least):
        is_out[members[circle]] = True
    return is_out


def _promising(
    nearest: np.ndarray, sizes: np.ndarray, trend: WeightedSmoother, residual: np.ndarray
) -> list[int]:
    """Centres, by a rough score in which leverage stands for what the trend takes."""

    def sums(values: np.ndarray) -> np.ndarray:
        return values[nearest].cumsum(axis=1)[:, sizes - 1]

    scale = (1 + sums(trend.leverage())) / np.sqrt(sizes)
    left = residual - trend.fitted(residual)
    score = np.max([(np.abs(sums(column)) * scale).max(axis=1) for column in left.T], axis=0)
    centres: list[int] = []
    while len(centres) < CENTRES and score.max() > 0:
        centres.append(best := int(score.argmax()))
        score[nearest[best, :CROWDING]] = score[best] = 0
    return centres


def _selected(shapes: np.ndarray, residual: np.ndarray, least: np.ndarray) -> list[int]:
    """Forward selection, so that the trough which a patch digs beside it is not taken for one."""
    products, sums, squares = shapes.T @ shapes, shapes.T @ residual, (residual**2).sum(axis=0)
    limit, chosen = np.sqrt(2 * np.log(residual.size)) + BEYOND_CHANCE, []
    for _ in least:
        own = np.maximum(products.diagonal(), least)
        gain = sums**2 / own[:, None]
        z_squared = (len(residual) * gain / np.maximum(squares - gain, 1e-9)).max(axis=1)
        if z_squared[best := int(z_squared.argmax())] < limit**2:
            break
        chosen.append(best)
        share, squares = products[:, best, None] / own[best], squares - gain[best]
        products, sums = products - share * products[best], sums - share * sums[best]
        sums[chosen] = 0
    return chosen

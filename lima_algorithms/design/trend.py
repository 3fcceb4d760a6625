"""A smooth surface through values at points: local polynomials on a grid, by a Gaussian kernel."""

from __future__ import annotations

from functools import cached_property
from math import comb

import numpy as np

from ..grouping import Strata, place_numbers
from ..space import kd_tree
from ..support import require

KERNEL_REACH = 3  # in scales; a cell is one scale wide
POINTS_FOR_A_TERM = 16  # under the kernel
HIGHEST_DEGREE = 3
RIDGE = 1e-3  # steadies the surface where the points lie along a line
RIDGE_ON_BENDS = 0.1  # in points, so that a lone few are not fitted exactly
NEARBY = 12  # points whose residuals are averaged, to see a patch
STANDS_OUT = 3.3  # standard deviations of such averages


class Smoother:
    """Only the cells that hold points exist, so far-apart plots cost no more than near ones.

    The more points lie under the kernel, the smaller the misfit that a test can see. So the pieces
    are planes where points are few, and bend up to cubics where they are many.
    """

    def __init__(self, chart: np.ndarray, scale: float) -> None:
        self.scale, self._places = scale, (chart - chart.mean(axis=0)) / scale
        self.cells = cells = Strata(place_numbers(np.floor(np.round(self._places, 9))))
        centres, sparse = cells.means(self._places), require("scipy.sparse", "A trend")
        tree = kd_tree(centres)
        near = tree.sparse_distance_matrix(tree, KERNEL_REACH, output_type="ndarray")
        near = near[np.lexsort((near["j"], near["i"]))]
        self._kernel, self._others = np.exp(-(near["v"] ** 2) / 2), near["j"]
        self._starts = np.searchsorted(near["i"], np.arange(len(centres) + 1))
        under_kernel = np.bincount(near["i"], self._kernel * cells.sizes[near["j"]])
        powers = _powers(float(np.median(under_kernel[cells.of])))
        self.degree, count = int(powers.max()), len(powers)
        self._degrees = powers.sum(axis=1)
        # (points × terms), each about its own cell's centre, which keeps high powers small.
        self.terms = _terms(self._places - centres[cells.of], powers)
        self._shifts = _shifts(centres[near["j"]] - centres[near["i"]], powers)
        self._gather = sparse.bsr_matrix(
            (self._shifts * self._kernel[:, None, None], self._others, self._starts)
        )
        rows = (cells.of[:, None] * count + np.arange(count)).ravel()
        self._spread = sparse.csr_matrix(
            (self.terms.ravel(), rows, np.arange(0, len(rows) + 1, count))
        )
        self._weighted: tuple[np.ndarray, np.ndarray] | None = None

    def fitted(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Of a value, or a row of values, for each point."""
        weights = weights / weights.mean()
        moments = self._spread.T @ (values.reshape(len(values), -1) * weights[:, None])
        pieces = self._pieces(moments, weights)
        return (self._spread @ pieces.reshape(moments.shape)).reshape(values.shape)

    def pieces(self, moments: np.ndarray) -> np.ndarray:
        """Each cell's polynomial, from its sums of `terms` times values: (cells × terms × sets)."""
        return self._pieces(moments.reshape(-1, moments.shape[2]), np.ones(len(self.terms)))

    def weights_without_patches(self, residual: np.ndarray) -> np.ndarray:
        """Tukey's biweight of the local residual. Otherwise a patch pulls the trend, and hides."""
        residual = residual.reshape(len(residual), -1)
        local = np.column_stack([column[self._nearest].mean(axis=1) for column in residual.T])
        usual = np.maximum(
            1.48 * np.median(np.abs(local), axis=0), residual.std(axis=0) / NEARBY**0.5
        )
        squares = ((local / (STANDS_OUT * np.maximum(usual, 1e-12))) ** 2).mean(axis=1)
        return np.maximum(1 - squares, 0) ** 2 + 1e-3

    @cached_property
    def _nearest(self) -> np.ndarray:
        return kd_tree(self._places).query(self._places, min(NEARBY, len(self._places)))[1]

    def _pieces(self, moments: np.ndarray, weights: np.ndarray) -> np.ndarray:
        if self._weighted is None or not np.array_equal(weights, self._weighted[0]):
            self._weighted = weights, self._inverses(weights)
        inverses = self._weighted[1]
        return inverses @ (self._gather @ moments).reshape(*inverses.shape[:2], -1)

    def _inverses(self, weights: np.ndarray) -> np.ndarray:
        """Of each cell's normal equations."""
        count = len(self._degrees)
        own = (self._spread.T @ (self.terms * weights[:, None])).reshape(-1, count, count)
        shifted = self._gather.data @ own[self._others] @ self._shifts.transpose(0, 2, 1)
        normal = np.add.reduceat(shifted, self._starts[:-1])
        ridge = RIDGE * normal[:, :1, 0] * (self._degrees == 1)
        ridge += RIDGE_ON_BENDS * (self._degrees > 1)
        return np.linalg.inv(normal + ridge[:, :, None] * np.eye(count))


def _powers(points: float) -> np.ndarray:
    """(terms × 2): of x and of y, up to the highest degree that so many points can carry."""
    powers = [(0, 0), (1, 0), (0, 1)]
    for degree in range(2, HIGHEST_DEGREE + 1):
        if points >= POINTS_FOR_A_TERM * comb(degree + 2, 2):
            powers += [(degree - of_y, of_y) for of_y in range(degree + 1)]
    return np.array(powers)


def _terms(offsets: np.ndarray, powers: np.ndarray) -> np.ndarray:
    x, y = (np.vander(one, powers.max() + 1, increasing=True) for one in offsets.T)
    return x[:, powers[:, 0]] * y[:, powers[:, 1]]


def _shifts(steps: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """(steps × terms × terms): turns terms about one centre into those about another, by the
    binomial theorem."""
    ways = np.array([[comb(a, i) * comb(b, j) for i, j in powers] for a, b in powers])
    left = np.maximum(powers[:, None] - powers, 0).reshape(-1, 2)
    return ways * _terms(steps, left).reshape(-1, *ways.shape)

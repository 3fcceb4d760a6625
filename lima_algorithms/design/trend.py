"""A smooth surface through values at points: local polynomials on a grid, by a Gaussian kernel."""

from __future__ import annotations

from functools import cached_property
from math import comb

import numpy as np

from ..grouping import Strata, place_numbers
from ..space import kd_tree
from ..support import require, tr

KERNEL_REACH = 3  # in scales; a cell is one scale wide
POINTS_FOR_A_TERM = 16  # under the kernel
HIGHEST_DEGREE = 3
RIDGE = 1e-3  # steadies the surface where the points lie along a line
RIDGE_ON_BENDS = 0.1  # in points, so that a lone few are not fitted exactly
NEARBY = 12  # points whose residuals are averaged, to see a patch
STANDS_OUT, BIWEIGHT = (3.0, 4.0), 3.3  # standard deviations of such averages
LEAST_WEIGHT = 1e-3


class Smoother:
    """Only the cells that hold points exist, so far-apart plots cost no more than near ones.

    The more points lie under the kernel, the smaller the misfit that a test can see. So the pieces
    are planes where points are few, and bend up to cubics where they are many.
    """

    def __init__(self, chart: np.ndarray, scale: float) -> None:
        self.scale, self._places = scale, (chart - chart.mean(axis=0)) / scale
        self.cells = cells = Strata(place_numbers(np.floor(np.round(self._places, 9))))
        centres, sparse = cells.means(self._places), require("scipy.sparse", tr("A trend"))
        tree = kd_tree(centres)
        near = tree.sparse_distance_matrix(tree, KERNEL_REACH, output_type="ndarray")
        near = near[np.lexsort((near["j"], near["i"]))]
        self._kernel, self._others = np.exp(-(near["v"] ** 2) / 2), near["j"]
        self._starts = np.searchsorted(near["i"], np.arange(len(centres) + 1))
        under_kernel = np.bincount(near["i"], self._kernel * cells.sizes[near["j"]])
        self.under_kernel = float(np.median(under_kernel[cells.of]))  # points, as a rule
        powers = _powers(self.under_kernel)
        self.degree, count = int(powers.max()), len(powers)
        self._degrees = powers.sum(axis=1)
        # (points × terms), each about its own cell's centre, which keeps high powers small.
        self.terms = _terms(self._places - centres[cells.of], powers)
        self._shifts = _shifts(centres[near["j"]] - centres[near["i"]], powers)
        self.gather = sparse.bsr_matrix(
            (self._shifts * self._kernel[:, None, None], self._others, self._starts)
        )
        rows = (cells.of[:, None] * count + np.arange(count)).ravel()
        self.spread = sparse.csr_matrix(
            (self.terms.ravel(), rows, np.arange(0, len(rows) + 1, count))
        )

    def weighted(self, weights: np.ndarray) -> WeightedSmoother:
        weights, count = weights / weights.mean(), len(self._degrees)
        own = (self.spread.T @ (self.terms * weights[:, None])).reshape(-1, count, count)
        shifted = self.gather.data @ own[self._others] @ self._shifts.transpose(0, 2, 1)
        normal = np.add.reduceat(shifted, self._starts[:-1])
        ridge = RIDGE * normal[:, :1, 0] * (self._degrees == 1)
        ridge += RIDGE_ON_BENDS * (self._degrees > 1)
        return WeightedSmoother(
            self, weights, np.linalg.inv(normal + ridge[:, :, None] * np.eye(count))
        )

    def weights_against_clusters(self, residual: np.ndarray) -> np.ndarray:
        """Tukey's biweight of the local residual. A few rounds of this draw out a patch that the
        first fit swallowed, but chance's own clusters too."""
        return np.maximum(1 - (self._standing_out(residual) / BIWEIGHT) ** 2, 0) ** 2 + LEAST_WEIGHT

    def weights_without_patches(self, residual: np.ndarray) -> np.ndarray:
        """Near 0 where the local residual clearly stands out, and elsewhere 1."""
        return np.interp(self._standing_out(residual), STANDS_OUT, (1, LEAST_WEIGHT))

    def _standing_out(self, residual: np.ndarray) -> np.ndarray:
        residual = residual.reshape(len(residual), -1)
        local = np.column_stack([column[self._nearest].mean(axis=1) for column in residual.T])
        usual = np.maximum(
            1.48 * np.median(np.abs(local), axis=0), residual.std(axis=0) / NEARBY**0.5
        )
        return (np.abs(local) / np.maximum(usual, 1e-12)).max(axis=1)

    def nearest(self, count: int) -> np.ndarray:
        return kd_tree(self._places).query(self._places, min(count, len(self._places)))[1]

    @cached_property
    def _nearest(self) -> np.ndarray:
        return self.nearest(NEARBY)


class WeightedSmoother:
    """A `Trend`: with its weights settled, the fit is linear in the values."""

    def __init__(self, smoother: Smoother, weights: np.ndarray, inverses: np.ndarray) -> None:
        self.scale, self.degree = smoother.scale, smoother.degree
        self.cells, self.terms, self.weights = smoother.cells, smoother.terms, weights
        self._spread, self._gather = smoother.spread, smoother.gather
        self._inverses = inverses  # of each cell's normal equations

    def fitted(self, values: np.ndarray) -> np.ndarray:
        """Of a value, or a row of values, for each point."""
        moments = self._spread.T @ (values.reshape(len(values), -1) * self.weights[:, None])
        return (self._spread @ self.pieces(moments).reshape(moments.shape)).reshape(values.shape)

    def leverage(self) -> np.ndarray:
        """The share of each point's own value in its fit."""
        own = np.empty(len(self.terms))
        for members, inverse in zip(self.cells.members, self._inverses):
            own[members] = (self.terms[members] @ inverse * self.terms[members]).sum(axis=1)
        return own * self.weights

    def pieces(self, moments: np.ndarray) -> np.ndarray:
        near = self._gather @ moments.reshape(-1, moments.shape[-1])
        return self._inverses @ near.reshape(*self._inverses.shape[:2], -1)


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

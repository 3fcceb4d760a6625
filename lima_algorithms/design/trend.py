"""A smooth surface through values at points: local linear, with a Gaussian kernel, on a grid."""

from __future__ import annotations

import numpy as np

from ..network import sparse_rows
from ..space import kd_tree
from .places import merged, place_numbers

CELLS_PER_SCALE = 2
KERNEL_REACH = 3  # in scales
RIDGE = 1e-3  # steadies the slope where the points lie along a line
NEARBY = 12  # points whose residuals are averaged, to see a patch
STANDS_OUT = 3.3  # standard deviations of such averages


class Smoother:
    """Only the cells that hold points exist, so far-apart plots cost no more than near ones."""

    def __init__(self, chart: np.ndarray, scale: float) -> None:
        places = (chart - chart.mean(axis=0)) / scale
        self.nearest = kd_tree(places).query(places, min(NEARBY, len(places)))[1]
        self.cell = place_numbers(np.floor(places * CELLS_PER_SCALE))
        self.centres = merged(places, self.cell, "mean")
        self.basis = np.column_stack([np.ones(len(places)), places])
        self.offsets = np.column_stack([np.ones(len(places)), places - self.centres[self.cell]])
        tree = kd_tree(self.centres)
        near = tree.sparse_distance_matrix(tree, KERNEL_REACH, output_type="ndarray")
        size = len(self.centres)
        self.kernel = sparse_rows(np.exp(-(near["v"] ** 2) / 2), near["i"], near["j"], size)
        # Turns sums over 1, x and y into sums about each cell's own centre.
        self.shift = np.tile(np.eye(3), (size, 1, 1))
        self.shift[:, 1:, 0] = -self.centres

    def fitted(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        weighted = self.basis * weights[:, None]
        products = (weighted[:, :, None] * self.basis[:, None]).reshape(-1, 9)
        normal = self.shift @ self._near(products).reshape(-1, 3, 3) @ self.shift.transpose(0, 2, 1)
        normal += RIDGE * normal[:, :1, :1] * np.diag([0, 1, 1])
        planes = np.linalg.solve(
            normal, self.shift @ self._near(weighted * values[:, None])[..., None]
        )
        return (planes[self.cell, :, 0] * self.offsets).sum(axis=1)

    def weights_without_patches(self, residual: np.ndarray) -> np.ndarray:
        """Tukey's biweight of the local residual. Otherwise a patch pulls the trend, and hides."""
        local = residual[self.nearest].mean(axis=1)
        usual = max(1.48 * np.median(np.abs(local)), residual.std() / np.sqrt(NEARBY), 1e-12)
        return np.maximum(1 - (local / (STANDS_OUT * usual)) ** 2, 0) ** 2 + 1e-3

    def _near(self, table: np.ndarray) -> np.ndarray:
        return self.kernel @ merged(table, self.cell, "sum")

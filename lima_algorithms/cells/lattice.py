"""An endless lattice of hexagons, points up. Each has one integer key, so none need be stored."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

ROW_STEP = np.sqrt(3) / 2  # of the width
ROW = 2**32  # key = row × ROW + column; each row is shifted half a width east of the one below
NEIGHBOURS = np.array([1, -1, ROW, -ROW, ROW - 1, 1 - ROW])
# In half widths and thirds of a row, so that neighbours share their corners to the last bit.
_CORNERS = np.array([(1, 1), (0, 2), (-1, 1), (-1, -1), (0, -2), (1, -1), (1, 1)])


@dataclass(frozen=True)
class Lattice:
    """One hexagon is centred on the origin, so runs with one width share their cells."""

    width: float  # from side to side, and so from centre to centre

    @property
    def area(self) -> float:
        return ROW_STEP * self.width**2

    def keys(self, places: np.ndarray) -> np.ndarray:
        """A place on a border belongs to the hexagon to its east."""
        x, y = (places / self.width + [1e-7, 0]).T
        rows = np.floor(y / ROW_STEP)[:, None] + [0, 1]
        columns = np.floor(x[:, None] - rows / 2 + 0.5)
        away = np.hypot(x[:, None] - columns - rows / 2, y[:, None] - rows * ROW_STEP)
        keys = rows.astype(np.int64) * ROW + columns.astype(np.int64)
        return keys[np.arange(len(keys)), away.argmin(axis=1)]

    def centres(self, keys: np.ndarray) -> np.ndarray:
        return self._scaled(_steps(keys))

    def rings(self, keys: np.ndarray) -> np.ndarray:
        """(hexagons × 7 × 2), closed and anticlockwise."""
        return self._scaled(_steps(keys)[:, None] + _CORNERS)

    def samples(self, cuts: int) -> np.ndarray:
        """Offsets from a centre to the middles of the 6 × cuts² equal triangles of its hexagon."""
        grid = np.array([(a, b) for a in range(cuts) for b in range(cuts)])
        upright, inverted = (grid[grid.sum(axis=1) < cuts - n] + (n + 1) / 3 for n in (0, 1))
        weights, corners = np.vstack([upright, inverted]) / cuts, self._scaled(_CORNERS)
        return np.vstack([weights @ corners[side : side + 2] for side in range(6)])

    def covering(self, box: np.ndarray) -> np.ndarray:
        """The hexagons that may reach into the box between two corners."""
        (west, south), (east, north) = box / [self.width, self.width * ROW_STEP]
        rows = np.arange(np.floor(south), np.ceil(north) + 1).astype(np.int64)[:, None]
        columns = np.arange(np.floor(west) - 1, np.ceil(east) + 1).astype(np.int64) - rows // 2
        return (rows * ROW + columns).ravel()

    def _scaled(self, steps: np.ndarray) -> np.ndarray:
        return steps * [self.width / 2, self.width * ROW_STEP / 3]


def touching(keys: np.ndarray) -> np.ndarray:
    """Pairs of neighbours among sorted keys, both ways round."""
    wanted = keys[:, None] + NEIGHBOURS
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    own, side = np.nonzero(keys[found] == wanted)
    return np.column_stack([own, found[own, side]])


def _steps(keys: np.ndarray) -> np.ndarray:
    row = (keys + ROW // 2) // ROW
    return np.column_stack([2 * (keys - row * ROW) + row, 3 * row])

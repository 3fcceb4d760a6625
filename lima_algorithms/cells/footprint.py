"""The ground that events cover, for want of a boundary.

It must reach as far as the events do and no further. A rim of empty cells, or of cells that are
half in the sea, lowers what is expected everywhere, and the whole interior becomes a patch.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..space import kd_tree
from ..support import Progress, require, tr
from . import sizes
from .lattice import NEIGHBOURS, Lattice

MOST_PLACES = 100_000  # more would not change the outline, and cannot be cancelled
NEIGHBOURS_FOR_SPACING = 8
GAP_IN_SPACINGS = 3  # an empty disc of this radius should have held 28 places: no accident
GAP_IN_WIDTHS = 1.5
MARGIN_IN_SPACINGS = 0.5  # with it, evenly scattered events cover their true area
SAMPLE_CUTS = 4
HEXAGONS_PER_STEP = 2_000


@dataclass(frozen=True)
class Places:
    """The distinct places of events."""

    chart: np.ndarray
    spacing: np.ndarray  # the side of the square of ground that each has to itself

    @classmethod
    def of(cls, distinct: np.ndarray) -> Places:
        if len(distinct) > MOST_PLACES:
            distinct = distinct[np.random.default_rng(0).permutation(len(distinct))[:MOST_PLACES]]
        rank = min(NEIGHBOURS_FOR_SPACING, len(distinct) - 1)
        radius = kd_tree(distinct).query(distinct, k=[rank + 1])[0][:, 0]
        return cls(distinct, radius * np.sqrt(np.pi / rank))

    @property
    def usual_spacing(self) -> float:
        """Of the ground that each has on average, leaving out the loneliest tenth."""
        ground = np.sort(self.spacing**2)[: int(np.ceil(0.9 * len(self.spacing)))]
        return float(np.sqrt(ground.mean()))


class Footprint:
    """The places' alpha shape, and a margin that is narrow where they are dense."""

    def __init__(self, places: Places, lattice: Lattice) -> None:
        self.lattice = lattice
        self.gap = max(GAP_IN_SPACINGS * places.usual_spacing, GAP_IN_WIDTHS * lattice.width)
        self.margin = np.minimum(MARGIN_IN_SPACINGS * places.spacing, self.gap / 2)
        self.tree = kd_tree(places.chart)
        self.origin = np.median(places.chart, axis=0)  # Qhull loses digits far from it
        spatial = require("scipy.spatial", tr("Counting in hexagons"))
        try:
            self.mesh = spatial.Delaunay(places.chart - self.origin)
        except RuntimeError:  # the places are in a line, so the margin is all there is
            self.mesh = None
        else:
            self.is_filled = _fit_in_circle(self.mesh.points[self.mesh.simplices], self.gap)

    def hexagons(self, occupied: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """Sorted keys, with `occupied` among them, and the share of each that is covered."""
        keys = self._near(occupied, progress.paused)
        offsets = self.lattice.samples(SAMPLE_CUTS)
        share = np.empty(len(keys))
        for start in range(0, len(keys), HEXAGONS_PER_STEP):
            progress(start / len(keys))
            some = keys[start : start + HEXAGONS_PER_STEP]
            centres = self.lattice.centres(some)
            rough = self._covers(np.hstack([centres[:, None], self.lattice.rings(some)[:, 1:]]))
            unsure = ~rough.all(axis=1) & (rough.any(axis=1) | np.isin(some, occupied))
            found = rough.mean(axis=1)
            found[unsure] = self._covers(centres[unsure, None] + offsets).mean(axis=1)
            share[start : start + len(some)] = found
        share = np.maximum(share, np.isin(keys, occupied) / len(offsets))
        return keys[share > 0], share[share > 0]

    def _near(self, occupied: np.ndarray, progress: Progress) -> np.ndarray:
        """Spreads out from the events, so that the distance between them costs nothing."""
        width = self.lattice.width
        # The margins alone can tell that a size is absurd.
        nearest = self.tree.query(self.tree.data, k=[2])[0][:, 0]
        own = np.pi * np.minimum(self.margin, nearest / 2) ** 2
        sizes.check_cells(own.sum() / self.lattice.area, width)
        rings, behind, count = [occupied], occupied[:0], len(occupied)
        while len(rings[-1]):
            progress(0)
            ahead = np.setdiff1d(rings[-1][:, None] + NEIGHBOURS, np.append(behind, rings[-1]))
            behind = rings[-1]
            rings.append(ahead[self.tree.query(self.lattice.centres(ahead))[0] <= self.gap + width])
            count += len(rings[-1])
            sizes.check_cells(count / 4, width)  # many of these will prove to be outside
        return np.sort(np.concatenate(rings))

    def _covers(self, samples: np.ndarray) -> np.ndarray:
        flat = samples.reshape(-1, 2)
        away, nearest = self.tree.query(flat)
        covered = away <= self.margin[nearest]
        unsure = np.flatnonzero(~covered & (away <= self.gap))
        if self.mesh is not None and len(unsure):
            triangle = self.mesh.find_simplex(flat[unsure] - self.origin)
            covered[unsure] = (triangle >= 0) & self.is_filled[triangle]
        return covered.reshape(samples.shape[:2])


def _fit_in_circle(triangles: np.ndarray, radius: float) -> np.ndarray:
    """Whether the circle through each triangle's corners is at most this large."""
    sides = triangles - np.roll(triangles, 1, axis=1)
    twice_area = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0])
    return np.linalg.norm(sides, axis=2).prod(axis=1) <= 2 * twice_area * radius

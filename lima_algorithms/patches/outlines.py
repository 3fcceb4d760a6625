"""One tidy ring round a set of points: Duckham and others' χ-shape, stood off a little."""

from __future__ import annotations

import heapq
import math

import numpy as np

from ..space import kd_tree
from ..support import require

LONGEST_EDGE = 4.0  # in the usual spacing of the points
MARGIN = 0.45  # the same
_ANGLES = np.arange(12) * np.pi / 6
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def outline(chart: np.ndarray, least_margin: float) -> np.ndarray:
    """A closed ring that holds every point and does not cross itself."""
    origin = chart.mean(axis=0)
    places = np.unique(chart - origin, axis=0)
    third = kd_tree(places).query(places, k=[min(4, len(places))])[0]
    spacing = max(float(np.percentile(third, 75)), least_margin / MARGIN)
    # Circles round the outermost points give the margin, and width to points on a line.
    rim = places if len(places) < 200 else places[_peeled(places, LONGEST_EDGE * spacing)]
    cloud = np.vstack([places, (rim[:, None] + MARGIN * spacing * _CIRCLE).reshape(-1, 2)])
    ring = cloud[_peeled(cloud, LONGEST_EDGE * spacing, kept_inside=len(places))]
    return origin + np.vstack([ring, ring[:1]])


def _peeled(places: np.ndarray, longest: float, kept_inside: int = 0) -> np.ndarray:
    """The boundary, in order, once triangles are peeled from behind its longest edges.

    A triangle stays if its third corner is on the boundary already, or is among the first places.
    """
    spatial = require("scipy.spatial", "Drawing outlines")
    mesh = spatial.Delaunay(places, qhull_options="QJ")
    corners, beside = mesh.simplices.tolist(), mesh.neighbors.tolist()
    linked: dict[int, set[int]] = {}
    waiting: list[tuple[float, int, int, int, int]] = []

    def expose(triangle: int, opposite: int) -> None:
        first, second = (one for one in corners[triangle] if one != opposite)
        linked.setdefault(first, set()).add(second)
        linked.setdefault(second, set()).add(first)
        heapq.heappush(
            waiting, (-math.dist(places[first], places[second]), triangle, opposite, first, second)
        )

    for triangle, side in zip(*np.nonzero(mesh.neighbors < 0)):
        expose(triangle, corners[triangle][side])
    while waiting and -waiting[0][0] > longest:
        _, triangle, apex, first, second = heapq.heappop(waiting)
        if apex in linked or apex < kept_inside:
            continue
        linked[first].remove(second)
        linked[second].remove(first)
        for corner, behind in zip(corners[triangle], beside[triangle]):
            if corner != apex:
                expose(behind, corners[behind][beside[behind].index(triangle)])
    ring = [min(linked), min(linked[min(linked)])]
    while (following := min(linked[ring[-1]] - {ring[-2]})) != ring[0]:
        ring.append(following)
    return np.array(ring)

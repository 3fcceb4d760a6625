"""One tidy ring round a set of points: Duckham and others' χ-shape, stood off a little."""

from __future__ import annotations

import heapq
import math

import numpy as np

from ..space import kd_tree
from ..support import require

LONGEST_EDGE = 3.5  # in the usual spacing of the points
MARGIN = 0.45  # the same
NARROWEST_BAY = 0.4  # of the width: between tight clumps, a narrower one would leave a thread
_ANGLES = np.arange(12) * np.pi / 6
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def outline(chart: np.ndarray, others: np.ndarray, least_margin: float) -> np.ndarray:
    """A simple closed ring round every point, and clear of the `others` if it can be."""
    origin = chart.mean(axis=0)
    places, others = np.unique(chart - origin, axis=0), others - origin
    third = kd_tree(places).query(places, k=[min(4, len(places))])[0]
    spacing = max(float(np.percentile(third, 75)), least_margin / MARGIN)
    others = others[(np.abs(others) <= np.abs(places).max(axis=0) + spacing).all(axis=1)]
    # Circles round the outermost points give the margin, and width to points on a line.
    rim = places if len(places) < 200 else places[_peeled(places, others, spacing)]
    room = kd_tree(others).query(rim)[0] / 2 if len(others) else np.full(len(rim), np.inf)
    margins = np.clip(room, max(least_margin, MARGIN * spacing / 2), MARGIN * spacing)[
        :, None, None
    ]
    cloud = np.vstack([places, (rim[:, None] + margins * _CIRCLE).reshape(-1, 2)])
    ring = cloud[_peeled(cloud, others, spacing, kept_inside=len(places))]
    return origin + np.vstack([ring, ring[:1]])


def _peeled(
    places: np.ndarray, others: np.ndarray, spacing: float, kept_inside: int = 0
) -> np.ndarray:
    """The boundary, in order, once triangles are peeled from behind edges that are long, or that
    shut in one of the `others`.

    A triangle stays if its third corner is on the boundary already, or is among the first places.
    """
    longest = max(LONGEST_EDGE * spacing, NARROWEST_BAY * float(np.ptp(places, axis=0).max()))
    spatial = require("scipy.spatial", "Drawing outlines")
    mesh = spatial.Delaunay(places, qhull_options="QJ")
    corners, beside = mesh.simplices.tolist(), mesh.neighbors.tolist()
    shut_in = others[mesh.find_simplex(others) >= 0]
    strangers = kd_tree(shut_in) if len(shut_in) else None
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
    while waiting:
        shortness, triangle, apex, first, second = heapq.heappop(waiting)
        middle = (places[first] + places[second]) / 2
        length = -shortness
        shuts_in = strangers is not None and strangers.query(middle)[0] < 0.4 * length
        if (
            apex in linked
            or apex < kept_inside
            or not (length > longest or (shuts_in and length > LONGEST_EDGE * spacing / 2))
        ):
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

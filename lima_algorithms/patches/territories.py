"""The ground that lies nearer to a patch's points than to any other: their Voronoi cells.

Cells at the edge of the data have no end, so empty ground gets sites of its own, which belong to
no patch. All patches share one diagram, so no two overlap.
"""

from __future__ import annotations

import numpy as np

from ..network import connected_groups
from ..space import kd_tree
from ..support import require, tr

EMPTY = -1  # the owner of a site on empty ground; 0 is a point in no patch
CLEAR = 0.95  # of twice a member's margin: ground this far from every point is empty
FURTHEST = 10  # margins: no cell reaches so far
_ANGLES = np.arange(12) * np.pi / 6
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def borders(
    sites: np.ndarray, owner: np.ndarray, margin: np.ndarray, fills_gaps: bool
) -> list[list[np.ndarray]]:
    """For each patch from 1 up, closed loops: anticlockwise round parts, clockwise round holes.

    `sites` are distinct. A member's cell reaches about its `margin` into empty ground. With
    `fills_gaps`, a patch keeps the empty ground that it encloses.
    """
    members = owner > 0
    low, high = sites[members].min(axis=0), sites[members].max(axis=0)
    centre, half = (low + high) / 2, (high - low).max() / 2 + FURTHEST * margin[members].max()
    near = (np.abs(sites - centre) <= half).all(axis=1)
    sites, owner, margin = (sites[near] - centre) / half, owner[near], margin[near] / half

    empty = np.vstack([_empty_ground(sites, margin, owner > 0), 2 * _SQUARE])
    owner = np.append(owner, np.full(len(empty), EMPTY))
    mesh = require("scipy.spatial", tr("Drawing outlines")).Delaunay(np.vstack([sites, empty]))
    if fills_gaps:
        owner = _with_gaps_filled(owner, mesh.simplices)
    owners = owner[mesh.simplices]
    mixed = np.flatnonzero((owners.max(axis=1) > 0) & (np.ptp(owners, axis=1) > 0))
    corners = np.zeros((len(owners), 2))
    # Rounding makes one corner of the several that a lattice gives.
    corners[mixed] = centre + half * _circumcentres(mesh.points[mesh.simplices[mixed]]).round(10)

    loops = []
    for patch in range(1, owner.max() + 1):
        inside = owners[mixed] == patch
        row, side = np.nonzero(np.roll(inside, 1, axis=1) & ~np.roll(inside, -1, axis=1))
        following = dict(zip(mixed[row].tolist(), mesh.neighbors[mixed[row], side].tolist()))
        closed = (_closed(corners[cycle]) for cycle in _cycles(following))
        loops.append([loop for loop in closed if len(loop) > 3])
    return loops


def _empty_ground(sites: np.ndarray, margin: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Extra sites that bound the members' cells: two margins out, and clear of all points."""
    tree = kd_tree(sites)
    away = 2 * np.repeat(margin[members], len(_CIRCLE))
    places = (sites[members, None] + 2 * margin[members, None, None] * _CIRCLE).reshape(-1, 2)
    places = places[tree.query(places)[0] >= CLEAR * away]
    # Nor may one from a crowd cut off a lonely member beside it.
    distance, nearest = kd_tree(sites[members]).query(places, np.arange(min(8, members.sum())) + 1)
    return places[(distance >= CLEAR * 2 * margin[members][nearest]).all(axis=1)]


def _with_gaps_filled(owner: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """The owners, with empty ground that one patch encloses given to that patch."""
    edges = np.column_stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()])
    first, second = (owner[edges] == EMPTY).T
    gap = connected_groups(len(owner), edges[first & second])
    site, beside = edges[first & ~second].T
    least, most = np.full(len(owner), owner.max() + 1), np.zeros(len(owner), dtype=np.intp)
    np.minimum.at(least, gap[site], owner[beside])
    np.maximum.at(most, gap[site], owner[beside])
    return np.where((least == most)[gap] & (gap != gap[-1]), most[gap], owner)


def _circumcentres(triangles: np.ndarray) -> np.ndarray:
    first = triangles[:, 0]
    (bx, by), (cx, cy) = (triangles[:, 1] - first).T, (triangles[:, 2] - first).T
    b, c = bx**2 + by**2, cx**2 + cy**2
    return first + np.column_stack([cy * b - by * c, bx * c - cx * b]) / (
        2 * (bx * cy - by * cx)[:, None]
    )


def _cycles(following: dict[int, int]) -> list[list[int]]:
    cycles = []
    while following:
        cycle = [next(iter(following))]
        while (step := following.pop(cycle[-1])) != cycle[0]:
            cycle.append(step)
        cycles.append(cycle)
    return cycles


def _closed(corners: np.ndarray) -> np.ndarray:
    distinct = corners[(corners != np.roll(corners, 1, axis=0)).any(axis=1)]
    return np.vstack([distinct, distinct[:1]])

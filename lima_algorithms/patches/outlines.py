"""Outlines that hold a patch's points and no others. Along a network they follow the streets."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..network import Graph, NetworkSpace
from ..space import Globe, Space, Surface, kd_tree
from ..support import require, tr
from .streets import streets_between
from .territories import borders

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

MARGIN = 0.75  # of the distance to the third nearest place
LEAST_MARGIN, MOST_MARGIN = 0.1, 0.5  # of the largest distance
STREET_MARGIN = 1 / 250  # of the width of the map, so that a street shows at that scale
LONGEST_EDGE = 2_000  # metres: a longer one would bend from its course when drawn in degrees
SEAM = 1e-4  # of an edge


@dataclass(frozen=True, eq=False)
class Outlines:
    """The outlines of patches, worked out when first asked for."""

    coordinates: np.ndarray
    number: np.ndarray  # each point's patch from 1 up, or 0
    surface: Surface
    reach: float
    streets: tuple[Graph, np.ndarray] | None = None  # with each point's node

    @classmethod
    def of(
        cls, coordinates: np.ndarray, number: np.ndarray, space: Space, reach: float
    ) -> Outlines:
        streets = (space.graph, space.graph_nodes) if isinstance(space, NetworkSpace) else None
        return cls(coordinates, number, space.surface, reach, streets)

    @functools.cached_property
    def loops(self) -> list[list[np.ndarray]]:
        """For each patch, closed coordinates round each part and each hole. Needs no Shapely."""
        if not self.number.any():
            return []
        chart = self.surface.to_chart(self.coordinates)
        if self.streets is None:
            sites, owner = _distinct(chart, self.number)
            on_chart = borders(sites, owner, _margins(sites, owner, self.reach), fills_gaps=True)
        else:
            sites, owner, margin = self._along_streets(chart, *self.streets)
            on_chart = borders(sites, owner, np.full(len(sites), margin), fills_gaps=False)
        on_chart += [[] for _ in range(len(on_chart), self.number.max())]
        return [[self._off_chart(loop) for loop in loops] for loops in on_chart]

    def rings(self) -> list[np.ndarray]:
        """One closed ring for each patch. Hairline seams lead to its other parts and its holes."""
        return [_one_ring(loops) for loops in self.loops]

    def polygons(self) -> list[BaseGeometry]:
        """A Shapely polygon for each patch, or a multipolygon if it is in several parts."""
        polygon = require("shapely.geometry", tr("Making outlines")).Polygon
        return [
            functools.reduce(
                lambda shape, loop: shape.symmetric_difference(polygon(loop).buffer(0)),
                loops,
                polygon(),
            )
            for loops in self.loops
        ]

    def _along_streets(
        self, chart: np.ndarray, graph: Graph, nodes: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """The points, and sites all along the ways between members."""
        members = self.number > 0
        doors = np.stack([chart[members], graph.nodes[nodes[members]]], axis=1)
        setback = np.median(np.linalg.norm(doors[:, 1] - doors[:, 0], axis=1))
        width = np.ptp(np.percentile(chart, [1, 99], axis=0), axis=0).max()
        margin = float(max(STREET_MARGIN * width, LEAST_MARGIN * self.reach / 3, setback * MARGIN))
        segments, patch = streets_between(graph, nodes, self.number, self.reach)
        ways = np.vstack([doors, graph.nodes[graph.segments[segments]]])
        places, way = _stepped(ways[:, 0], ways[:, 1], margin)
        # One site to a small square, and none so near a point as to take its ground.
        kept = np.unique(np.floor(places / (margin / 2)), axis=0, return_index=True)[1]
        kept = kept[kd_tree(chart).query(places[kept])[0] > margin / 4]
        sites, owner = _distinct(chart, self.number)
        owners = np.append(self.number[members], patch)[way[kept]]
        return np.vstack([sites, places[kept]]), np.append(owner, owners), margin

    def _off_chart(self, loop: np.ndarray) -> np.ndarray:
        if not isinstance(self.surface, Globe):
            return loop
        places = _stepped(loop[:-1], loop[1:], LONGEST_EDGE)[0]
        degrees = self.surface.from_chart(np.vstack([places, places[:1]]))
        # Longitudes stay beside those of the members, even across the antimeridian.
        centre = self.coordinates[self.number.argmax(), 0]
        degrees[:, 0] -= 360 * np.round((degrees[:, 0] - centre) / 360)
        return degrees


def _distinct(chart: np.ndarray, number: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct places and their patches. A shared place goes to the best patch there."""
    order = np.lexsort((number, number == 0))
    sites, first = np.unique(chart[order] + 0.0, axis=0, return_index=True)
    return sites, number[order][first]


def _margins(sites: np.ndarray, owner: np.ndarray, reach: float) -> np.ndarray:
    """Each site's margin: about even within a patch, but wider where its points are sparse."""
    third = kd_tree(sites).query(sites, k=[min(4, len(sites))])[0][:, 0]
    for patch in np.unique(owner[owner > 0]):
        inside = owner == patch
        usual = np.percentile(third[inside], 75)
        third[inside] = np.clip(third[inside], usual, 2 * usual)
    return np.clip(MARGIN * third, LEAST_MARGIN * reach, MOST_MARGIN * reach)


def _stepped(starts: np.ndarray, ends: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """Places at most a step apart from each start up to its end, and the line that each is on."""
    counts = np.maximum(np.ceil(np.linalg.norm(ends - starts, axis=1) / step), 1).astype(np.intp)
    line = np.repeat(np.arange(len(counts)), counts)
    done = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line])[:, None]
    total = counts[line, None]
    # The same in either direction, so that two patches agree on their border.
    return starts[line] * ((total - done) / total) + ends[line] * (done / total), line


def _one_ring(loops: list[np.ndarray]) -> np.ndarray:
    if not loops:
        return np.empty((0, 2))
    ring, *waiting = sorted((loop[:-1] for loop in loops), key=len, reverse=True)
    while waiting:
        distance, at = kd_tree(ring).query(np.vstack(waiting))
        ends, nearest = np.cumsum([len(loop) for loop in waiting]), int(distance.argmin())
        which = int(np.searchsorted(ends, nearest, "right"))
        loop = waiting.pop(which)
        ring = np.vstack([_opened(ring, at[nearest]), _opened(loop, nearest - ends[which])])
    return np.vstack([ring, ring[:1]])


def _opened(loop: np.ndarray, corner: int) -> np.ndarray:
    """The loop as an open line, cut by a hairline gap at this corner."""
    loop = np.roll(loop, -corner, axis=0)
    after, before = loop[0] + SEAM * (loop[[1, -1]] - loop[0])
    return np.vstack([after, loop[1:], before])

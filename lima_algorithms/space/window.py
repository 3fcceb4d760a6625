"""A plot's outline: what lies inside it, and how much of a circle or a kernel does.

Each is a sum over the edges, of the signed triangle that an edge makes with the point.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..support import LimaError, Progress, checks, require, tr
from .surfaces import Surface, surface_for

PAIRS_AT_ONCE = 500_000  # of a point and an edge
ON_THE_EDGE = 1e-9  # of the window's size


@dataclass(frozen=True)
class Edges:
    """Each edge as a point sees it. Along its line, 0 is the foot of the perpendicular."""

    height: np.ndarray  # positive if the point is on its inner side, and 0 on its line
    start: np.ndarray
    stop: np.ndarray

    @property
    def distance(self) -> np.ndarray:
        return np.hypot(self.height, np.clip(0, self.start, self.stop))

    def __getitem__(self, index: Any) -> Edges:
        return Edges(self.height[index], self.start[index], self.stop[index])

    def turns(self, radius: np.ndarray | float = np.inf) -> np.ndarray:
        """The signed share of a full turn that the part within this radius takes up."""
        half_chord = np.sqrt(np.maximum(radius**2 - self.height**2, 0))
        start, stop = (np.clip(end, -half_chord, half_chord) for end in (self.start, self.stop))
        return (
            np.arctan2(self.height * (stop - start), self.height**2 + start * stop)
            / (2 * np.pi)
            * (self.height != 0)
        )


@dataclass(frozen=True)
class Window:
    surface: Surface
    ends: np.ndarray  # (edges × 2 × 2) on the surface's chart, with the inside on their left
    rounding: float

    @classmethod
    def of(cls, outline: Any, geographic: bool) -> Window:
        """From vertices, a list of rings, or a Shapely polygon. A ring within another is a hole."""
        rings = [checks.floats("window", ring) for ring in _rings(outline)]
        is_sound = [
            ring.ndim == 2 and ring.shape[1] >= 2 and np.isfinite(ring).all() for ring in rings
        ]
        if not rings or not all(is_sound) or min(map(len, rings)) < 3:
            raise LimaError(
                tr(
                    "`window` must be a polygon: three or more rows of x and y, a list of such "
                    "rings, or a Shapely polygon."
                )
            )
        surface = surface_for(np.vstack([ring[:, :2] for ring in rings]), geographic)
        rings = [surface.to_chart(ring[:, :2]) for ring in rings]
        rounding = ON_THE_EDGE * float(np.ptp(np.vstack(rings), axis=0).max())
        parts = [cls(surface, _anticlockwise(ring), rounding) for ring in rings]
        probes = np.array([part._just_inside for part in parts])
        depth = sum(part.edges_from(probes).turns().sum(axis=1).round() for part in parts)
        ends = [
            part.ends[:, :: 1 if odd else -1] for part, odd in zip(parts, np.asarray(depth) % 2)
        ]
        return cls(surface, np.vstack(ends), rounding)

    @property
    def _just_inside(self) -> np.ndarray:
        start, stop = self.ends[np.linalg.norm(np.diff(self.ends, axis=1)[:, 0], axis=1).argmax()]
        left = (stop - start)[::-1] * [-1, 1]
        return (start + stop) / 2 + 100 * self.rounding * left / np.linalg.norm(left)

    def edges_from(self, points: np.ndarray) -> Edges:
        """(points × edges)."""
        along = self.ends[:, 1] - self.ends[:, 0]
        length = np.linalg.norm(along, axis=1)
        (x, y), (dx, dy) = (self.ends[:, 0] - points[:, None]).transpose(2, 0, 1), along.T / length
        height, start = x * dy - y * dx, x * dx + y * dy
        return Edges(height * (np.abs(height) > self.rounding), start, start + length)

    def turns_inside(self, points: np.ndarray, progress: Progress) -> np.ndarray:
        """The share of a tiny circle about each point that is inside. On an edge it is a half."""
        parts = [edges.turns().sum(axis=1) for edges in self._in_chunks(points, progress)]
        return np.concatenate(parts).round(9)

    def near(self, points: np.ndarray, reach: float) -> Window:
        """Only edges that may lie within reach of these points. It is no longer closed."""
        low, high = points.min(axis=0) - reach, points.max(axis=0) + reach
        is_near = ((self.ends.max(axis=1) >= low) & (self.ends.min(axis=1) <= high)).all(axis=1)
        return replace(self, ends=self.ends[is_near])

    def turns_cut_off(
        self, centres: np.ndarray, centre: np.ndarray, radius: np.ndarray
    ) -> np.ndarray:
        """How much less of each circle is inside than of a tiny one. `centre` indexes `centres`."""
        edges = self.edges_from(centres)
        distance, furthest = edges.distance, np.zeros(len(centres))
        circles = np.flatnonzero(radius > distance.min(axis=1, initial=np.inf)[centre])
        np.maximum.at(furthest, centre[circles], radius[circles])
        is_near = distance < furthest[:, None]
        edges, distance, counts = edges[is_near], distance[is_near], is_near.sum(axis=1)
        firsts, cut_off = np.cumsum(counts) - counts, np.zeros(len(radius))
        step = max(1, PAIRS_AT_ONCE // int(counts.max(initial=1) or 1))
        for some in np.split(circles, np.arange(step, len(circles), step)):
            own = counts[centre[some]]
            circle = np.repeat(np.arange(len(some)), own)
            edge = np.arange(len(circle)) + (firsts[centre[some]] - np.cumsum(own) + own)[circle]
            crosses = radius[some][circle] > distance[edge]
            circle, edge = circle[crosses], edge[crosses]
            cut_off[some] = np.bincount(circle, edges[edge].turns(radius[some][circle]), len(some))
        return cut_off

    def kernel_inside(
        self, points: np.ndarray, spread: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """The share of a Gaussian kernel about each point, with these standard deviations along x
        and y, that is inside. Owen's T is the mass beyond an edge."""
        owens_t = require("scipy.special", tr("Correcting at the edge")).owens_t
        scaled = Window(self.surface, self.ends / spread, self.rounding / spread.max())
        parts = []
        for edges in scaled._in_chunks(points / spread, progress):
            point, edge = np.nonzero((edges.distance < 4) & (edges.height != 0))
            near = edges[point, edge]
            beyond = owens_t(near.height, near.stop / near.height) - owens_t(
                near.height, near.start / near.height
            )
            parts.append(edges.turns().sum(axis=1) - np.bincount(point, beyond, len(edges.height)))
        return np.concatenate(parts)

    def _in_chunks(self, points: np.ndarray, progress: Progress) -> Iterator[Edges]:
        step = max(1, PAIRS_AT_ONCE // len(self.ends))
        for start in range(0, len(points), step):
            progress(start / len(points))
            yield self.edges_from(points[start : start + step])


def _rings(outline: Any) -> list[Any]:
    if hasattr(outline, "exterior") and not hasattr(outline, "__len__"):
        return [np.asarray(ring.coords) for ring in (outline.exterior, *outline.interiors)]
    parts = getattr(outline, "geoms", getattr(outline, "geometry", outline))
    parts = list(parts) if hasattr(parts, "__len__") and not isinstance(parts, str) else []
    if parts and not hasattr(parts[0], "geom_type") and np.ndim(parts[0]) < 2:
        return [parts]
    return [ring for part in parts for ring in _rings(part)]


def _anticlockwise(ring: np.ndarray) -> np.ndarray:
    """Its edges, as (edges × 2 × 2)."""
    ends = np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)
    ends = ends[(ends[:, 0] != ends[:, 1]).any(axis=1)]
    (x, y), (next_x, next_y) = (ends - ring[0]).transpose(1, 2, 0)
    if not (area := (x * next_y - next_x * y).sum()):
        raise LimaError(tr("A ring of `window` has no area. Give its vertices in order round it."))
    return ends if area > 0 else ends[:, ::-1]

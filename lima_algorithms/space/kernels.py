"""Kernel weights of pair distances. The bandwidth is the kernel's standard deviation, as in R."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np

from .straight import WITHIN
from .window import Window

LARGEST_EDGE_WEIGHT = 100  # as in spatstat


@dataclass(frozen=True)
class Kernel:
    half_width: float  # in bandwidths
    # Of the squared offset in half-widths, which it may overwrite. Constant factors cancel.
    shape: Callable[[np.ndarray], np.ndarray]


def _epanechnikov(squared: np.ndarray) -> np.ndarray:
    np.subtract(1.0, squared, out=squared)
    return np.maximum(squared, 0.0, out=squared)


def _gaussian(squared: np.ndarray) -> np.ndarray:
    return np.exp(-8.0 * np.minimum(squared, 2.0)) * (squared <= WITHIN)


def _box(squared: np.ndarray) -> np.ndarray:
    return (squared <= WITHIN).astype(float)


KERNELS = {
    "epanechnikov": Kernel(math.sqrt(5), _epanechnikov),
    "gaussian": Kernel(4.0, _gaussian),
    "box": Kernel(math.sqrt(3), _box),
}


@dataclass(frozen=True)
class PairWeights:
    """Ripley's edge correction, and the inverse of both points' intensities. Neither depends on the
    marks, so the shuffles stay exact."""

    sparseness: np.ndarray  # 1 / λ at each point, in any unit
    window: Window | None = None
    chart: np.ndarray | None = None  # with a window, like the next
    turns_inside: np.ndarray | None = None

    def around(self, members: np.ndarray, reach: float) -> PairWeights:
        if self.window is None or self.chart is None or self.turns_inside is None:
            return PairWeights(self.sparseness[members])
        chart = self.chart[members]
        window = self.window.near(chart, reach)
        return PairWeights(self.sparseness[members], window, chart, self.turns_inside[members])

    def of(self, first: np.ndarray, second: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """With the circle about `first`. The arguments broadcast; a distance may be infinite."""
        weights = self.sparseness[first] * self.sparseness[second]
        if self.window is None or self.chart is None or self.turns_inside is None:
            return weights
        used, centre = np.unique(first, return_inverse=True)
        centre = np.broadcast_to(centre.reshape(first.shape), distance.shape).ravel()
        radius = np.where(np.isfinite(distance), distance, 0).ravel()
        cut_off = self.window.turns_cut_off(self.chart[used], centre, radius).reshape(
            distance.shape
        )
        return weights / np.maximum(self.turns_inside[first] - cut_off, 1 / LARGEST_EDGE_WEIGHT)

    def both_ways(self, first: np.ndarray, second: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """For a sum over all pairs, in which each counts once from either end."""
        return (self.of(first, second, distance) + self.of(second, first, distance)) / 2


@dataclass(frozen=True)
class Smoothing:
    r: np.ndarray
    bandwidth: float
    kernel: str
    largest_coordinate: float
    pairs: PairWeights | None = None  # which multiply the kernel's

    def around(self, members: np.ndarray) -> Smoothing:
        """With the weights of pairs for one block's members alone."""
        if self.pairs is None:
            return self
        return replace(self, pairs=self.pairs.around(members, self.reach))

    @cached_property
    def rounding(self) -> float:
        """The relative noise in a weighted mean. Map coordinates in the millions raise it."""
        noise = 16 * np.finfo(float).eps * self.largest_coordinate / self.half_width
        return float(np.clip(noise, 1e-11, 1e-7))

    @property
    def max_distance(self) -> float:
        return float(self.r[-1])

    @property
    def half_width(self) -> float:
        return KERNELS[self.kernel].half_width * self.bandwidth

    @property
    def reach(self) -> float:
        """The furthest distance that has any weight."""
        return self.max_distance + self.half_width

    def band(self, nearest: float, furthest: float) -> slice:
        """The r that give any weight to distances in this interval."""
        margin = self.half_width * WITHIN
        first, stop = np.searchsorted(self.r, [nearest - margin, furthest + margin])
        return slice(int(first), int(stop))

    def weights(self, distances: np.ndarray, band: slice | None = None) -> np.ndarray:
        """(..., r, pairs) from (..., pairs). An infinite distance has no weight."""
        scale = 1 / self.half_width
        offset = distances[..., None, :] * scale - self.r[band or slice(None), None] * scale
        return KERNELS[self.kernel].shape(np.square(offset, out=offset))

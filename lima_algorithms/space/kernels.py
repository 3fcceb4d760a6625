"""Kernel weights of pair distances. The bandwidth is the kernel's standard deviation, as in R."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

from .straight import WITHIN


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
class Smoothing:
    r: np.ndarray
    bandwidth: float
    kernel: str
    largest_coordinate: float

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

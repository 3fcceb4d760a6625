"""What coordinates mean: places in the plane, or longitude and latitude on the globe.

A surface offers two views. *Positions* are Cartesian, and the straight line between two of them
is never longer than the true distance, so a KD-tree can rule out neighbours. The *chart* is a
flat map that keeps angles, on which lines are crossed and points are snapped.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

import numpy as np

from ..support import LimaError, require, tr

WGS84_RADIUS = 6378137.0
MEAN_RADIUS = 6371008.8
WGS84_ECCENTRICITY = 0.0818191908426215


@dataclass(frozen=True)
class Plane:
    def positions(self, coordinates: np.ndarray) -> np.ndarray:
        return coordinates

    def to_chart(self, coordinates: np.ndarray) -> np.ndarray:
        return coordinates

    def from_chart(self, chart: np.ndarray) -> np.ndarray:
        return chart

    def distance(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Distances between two broadcastable arrays of positions."""
        return _chord(first, second)

    def rounding(self, chart: np.ndarray) -> float:
        """Lengths below this are noise in coordinates of this size."""
        return 1e-14 * float(np.abs(chart).max())


@dataclass(frozen=True)
class Globe:
    """The WGS 84 ellipsoid, in metres, with a stereographic chart about one place (radians)."""

    longitude: float
    latitude: float

    @classmethod
    def around(cls, coordinates: np.ndarray) -> Globe:
        # The median of positions ignores both stray points and the antimeridian.
        x, y, z = np.median(cls(0.0, 0.0).positions(coordinates), axis=0)
        return cls(float(np.arctan2(y, x)), float(np.arctan2(z, np.hypot(x, y))))

    def positions(self, coordinates: np.ndarray) -> np.ndarray:
        longitude, latitude = _radians(coordinates)
        normal = _normal_radius(latitude)
        ring = normal * np.cos(latitude)
        height = normal * (1 - WGS84_ECCENTRICITY**2) * np.sin(latitude)
        return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), height])

    def to_chart(self, coordinates: np.ndarray) -> np.ndarray:
        longitude, latitude = _radians(coordinates)
        local = _unit_vectors(longitude, _conformal(latitude)) @ self._axes().T
        return self._diameter() * local[:, :2] / np.maximum(1 + local[:, 2:], 1e-12)

    def from_chart(self, chart: np.ndarray) -> np.ndarray:
        flat = chart / self._diameter()
        squared = (flat**2).sum(axis=1, keepdims=True)
        x, y, z = (np.hstack([2 * flat, 1 - squared]) @ self._axes()).T
        conformal = np.arctan2(z, np.hypot(x, y))
        latitude = conformal
        for _ in range(7):  # each pass gains two digits
            latitude = latitude + conformal - _conformal(latitude)
        return np.degrees(np.column_stack([np.arctan2(y, x), latitude]))

    def distance(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The arc over the chord, on a sphere of the two places' own mean radius."""
        diameter = np.linalg.norm(first, axis=-1) + np.linalg.norm(second, axis=-1)
        return diameter * np.arcsin(np.minimum(_chord(first, second) / diameter, 1.0))

    def rounding(self, chart: np.ndarray) -> float:
        return 1e-7

    def _axes(self) -> np.ndarray:
        """East, north and up at the chart's centre."""
        quarter, centre = np.pi / 2, float(_conformal(np.array(self.latitude)))
        return _unit_vectors(
            self.longitude + np.array([quarter, 0, 0]), np.array([0, centre + quarter, centre])
        )

    def _diameter(self) -> float:
        """The size of sphere that makes the chart true to scale at its centre."""
        latitude = np.clip(np.array(self.latitude), -1.57, 1.57)
        return float(2 * _normal_radius(latitude) * np.cos(latitude) / np.cos(_conformal(latitude)))


@dataclass(frozen=True)
class Sphere(Globe):
    """Great circles, as SaTScan measures. Up to 0.6% off, which can reorder near neighbours."""

    def positions(self, coordinates: np.ndarray) -> np.ndarray:
        return MEAN_RADIUS * _unit_vectors(*_radians(coordinates))


Surface = Union[Plane, Globe]


def surface_for(coordinates: np.ndarray, geographic: bool, spherical: bool = False) -> Surface:
    return (Sphere if spherical else Globe).around(coordinates) if geographic else Plane()


def _chord(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    if first.ndim == 3 and first.shape[1] == 1 and second.ndim == 2:  # each to each, in one pass
        return require("scipy.spatial", tr("Finding neighbours")).distance.cdist(
            first[:, 0], second
        )
    axes = range(first.shape[-1])
    return np.sqrt(sum((first[..., axis] - second[..., axis]) ** 2 for axis in axes))


def _radians(coordinates: np.ndarray) -> np.ndarray:
    if (np.abs(coordinates) > [360, 90]).any():
        raise LimaError(
            tr(
                "Geographic coordinates must be longitude and latitude in degrees, but these "
                "reach {highest:g}. If they are projected, turn `geographic` off.",
                highest=np.abs(coordinates).max(),
            )
        )
    return np.radians(coordinates).T


def _normal_radius(latitude: np.ndarray) -> np.ndarray:
    return WGS84_RADIUS / np.sqrt(1 - (WGS84_ECCENTRICITY * np.sin(latitude)) ** 2)


def _conformal(latitude: np.ndarray) -> np.ndarray:
    """The latitude on a sphere onto which the ellipsoid maps with its angles kept."""
    flattening = WGS84_ECCENTRICITY * np.arctanh(WGS84_ECCENTRICITY * np.sin(latitude))
    return np.arctan(np.sinh(np.arcsinh(np.tan(latitude)) - flattening))


def _unit_vectors(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])

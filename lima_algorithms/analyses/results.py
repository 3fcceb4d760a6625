"""What the public functions return."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..inference import Ranges


@dataclass(frozen=True, eq=False)
class LocalResult:
    """One row for each input point. NaN where a curve is undefined or a point was not tested."""

    r: np.ndarray
    bandwidth: float
    max_distance: float
    observed: np.ndarray  # (points × r), like the next three
    central: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    p: np.ndarray
    q: np.ndarray
    significant: np.ndarray  # the one decision that `ranges` and `classes` follow
    ranges: Ranges
    classes: np.ndarray  # "High-High" and so on, "Not significant" or "Not tested"
    reason: np.ndarray  # why a point was not tested, or ""
    neighbours: np.ndarray  # within the largest distance; NaN for a point that was left out
    snap_distance: np.ndarray  # NaN without a network
    permutations: np.ndarray  # the shuffles behind each point's p and envelope
    refine: int  # the shuffles of the second look; 0 if it was off
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class GlobalResult:
    r: np.ndarray
    bandwidth: float
    max_distance: float
    observed: np.ndarray
    central: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    p: float
    significant: bool
    ranges: Ranges
    reason: np.ndarray  # why each input point was left out, or ""
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class PatternResult:
    statistic: float
    p: float
    r: np.ndarray
    bandwidth: float
    max_distance: float
    reason: np.ndarray  # why each input point was left out, or ""
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Simulation:
    points: np.ndarray
    marks: np.ndarray  # (points,) or (points × times)
    planted: np.ndarray  # whether each point is inside the scenario's structure

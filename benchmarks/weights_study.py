"""The share of points that the local test flags under each weighting, with marks shuffled.

Usage: weights_study.py [--patterns N] [--permutations 199]
"""

from __future__ import annotations

from functools import cache, partial
from typing import Any

import numpy as np
from trials import Cases, Outcome, run_study
from workloads import DATA, ROOT, read_geopackage

import lima_algorithms as lima

SQUARE = [(0, 0), (200, 0), (200, 200), (0, 200)]


@cache
def trees(name: str) -> tuple[np.ndarray, np.ndarray, dict[str, Any]]:
    """Points, marks and options."""
    if name == "vancouver":
        shapes, marks = read_geopackage(DATA / name / "trees.gpkg", "diameter")
        lines = read_geopackage(DATA / name / "streets.gpkg")[0]
        points, network = np.concatenate(shapes), lima.Network.from_lines(lines)
        # The density does not depend on the marks, so it is estimated once.
        options: dict[str, Any] = {"network": network, "inhomogeneous": True, "permutations": 0}
        intensity = lima.global_test(points, marks, **options).intensity
        return points, marks[:, 0], {"network": network, "intensity": intensity}
    table = np.loadtxt(ROOT / "tests/reference/longleaf_points.csv", delimiter=",", skiprows=1)
    return table[:, :2], table[:, 2], {}


def trial(seed: int, name: str, permutations: int, **weighting: Any) -> Outcome:
    (points, marks, options), rng = trees(name), np.random.default_rng([seed, 71])
    marks = marks.copy()
    marks[np.isfinite(marks)] = rng.permutation(marks[np.isfinite(marks)])
    p = lima.local_test(
        points, marks, permutations=permutations, seed=seed, **options, **weighting
    ).p
    return {"Flagged": float(np.mean(p[np.isfinite(p)] <= 0.05))}


def cases() -> Cases:
    longleaf = partial(trial, name="longleaf")
    along_streets = {"Vancouver's streets, density": partial(trial, name="vancouver")}
    return {
        "Longleaf, window": partial(longleaf, window=SQUARE),
        "Longleaf, density": partial(longleaf, inhomogeneous=True),
        "Longleaf, both": partial(longleaf, window=SQUARE, inhomogeneous=True),
        **(along_streets if DATA.is_dir() else {}),
    }


if __name__ == "__main__":
    run_study(__doc__, {"flagged": (cases, 60)})

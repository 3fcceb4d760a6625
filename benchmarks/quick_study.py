"""False flags of `quick`, with no structure, on Lucas' own uneven places.

Usage: quick_study.py [--patterns N] [--permutations N] [--processes N] [flagged]
"""

from __future__ import annotations

from functools import cache, partial
from typing import Any

import numpy as np
from trials import Cases, Outcome, run_study
from workloads import DATA, read_geopackage

import lima_algorithms as lima

BANDS = (0, 25, 50, 100, 200, 400, np.inf)  # of neighbours


@cache
def sales() -> tuple[np.ndarray, np.ndarray]:
    """Every fourth, so that town and country are both there."""
    shapes, prices = read_geopackage(DATA / "lucas" / "sales.gpkg", "price")
    return np.concatenate(shapes)[::4], prices[::4, 0]


def marks_of(name: str, prices: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return {
        "prices": rng.permutation(prices),
        "skewed": rng.lognormal(0, 2, len(prices)),
        "scores": rng.integers(1, 6, len(prices)),
        "half": rng.random(len(prices)) < 0.5,
        "rare": rng.random(len(prices)) < 0.05,
    }[name].astype(float)


def trial(seed: int, permutations: int, marks: str, **options: Any) -> Outcome:
    points, prices = sales()
    values = marks_of(marks, prices, np.random.default_rng([seed, 83]))
    found = lima.local_test(
        points, values, permutations=permutations, seed=seed, quick=True, workers=1, **options
    )
    tested = np.isfinite(found.p)
    flagged, band = found.significant[tested], np.digitize(found.neighbours[tested], BANDS)
    by_band = {
        f"{start:g} neighbours on": float(flagged[band == number].mean())
        for number, start in enumerate(BANDS[:-1], 1)
    }
    return {"Flagged": float(flagged.mean()), **by_band}


def cases() -> Cases:
    prices = partial(trial, marks="prices")
    functions = ("beisbart", "rmark", "isham", "shimatani")
    return {
        "Prices": prices,
        "Lognormal, σ = 2": partial(trial, marks="skewed"),
        "Scores of 1 to 5": partial(trial, marks="scores"),
        "Yes or no, 50%": partial(trial, marks="half"),
        "Yes or no, 5%": partial(trial, marks="rare"),
        "Prices, high side": partial(prices, alternative="greater"),
        "Prices, inhomogeneous": partial(prices, inhomogeneous=True),
        **{f"Prices, {name}": partial(prices, function=name) for name in functions},
    }


if __name__ == "__main__" and DATA.is_dir():
    run_study(__doc__, {"flagged": (cases, 30)})

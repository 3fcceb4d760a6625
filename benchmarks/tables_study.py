"""False patches and power for tables split by age, where the ages differ across the map.

Usage: tables_study.py [--patterns N] [--permutations 199] [false] [power]
"""

from __future__ import annotations

import itertools
from functools import partial
from typing import Any

import numpy as np
from trials import Cases, Outcome, run_study

import lima_algorithms as lima

PLACES, YEARS, PLANTED = 80, 10, 8
RATES = np.array([0.0002, 0.001, 0.003, 0.008])  # by age
AGE_TRENDS = np.array([-0.04, 0.0, 0.02, 0.05])  # a year


def age_table(
    rng: np.random.Generator, variation: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Clumped places, and (places × ages × years) of people and of their risk.

    The east is older, and is ageing faster. Each place's risk varies on its own, and drifts.
    """
    points = rng.random((8, 2))[rng.integers(8, size=PLACES)] + rng.normal(0, 0.08, (PLACES, 2))
    years, ages = np.arange(YEARS), np.arange(len(RATES))[:, None]
    ageing = (points[:, 0] + rng.normal(0, 0.1, PLACES))[:, None, None] * (0.5 + 0.03 * years)
    shares = np.exp((ageing - 0.6) * ages)
    sizes = rng.lognormal(9.5, 1, PLACES)[:, None, None]
    people = np.ceil(sizes * shares / shares.sum(axis=1, keepdims=True))
    drift = np.cumsum(rng.normal(0, variation / 5, (PLACES, 1, YEARS)), axis=2)
    own = np.exp(rng.normal(0, variation, (PLACES, 1, 1)) + drift)
    return points, people, own * RATES[:, None] * np.exp(AGE_TRENDS[:, None] * years)


def trial(seed: int, variation: float, over_time: bool, rise: float, permutations: int) -> Outcome:
    rng = np.random.default_rng([seed, 61])
    points, people, risk = age_table(rng, variation)
    planted = np.argsort(np.hypot(*(points - rng.choice(points)).T))[:PLANTED]
    risk[planted, :, -3 if over_time else 0 :] *= rise
    cases, people = (table.reshape(-1, YEARS) for table in (rng.poisson(people * risk), people))
    rows, age = np.repeat(points, len(RATES), axis=0), np.tile(np.arange(len(RATES)), PLACES)
    test: partial[Any] = partial(lima.change_test, rows, cases, population=people)
    if not over_time:
        test = partial(lima.patch_test, rows, cases[:, 0], population=people[:, 0])
    found = test(strata=age, permutations=permutations, seed=seed, workers=1)
    if rise == 1:
        return {"Any patch": len(found.p) > 0}
    is_high = np.append(False, found.side == "upper")[found.patch[:: len(RATES)]]
    return {"Found": float(is_high[planted].any())}


def cases(variations: tuple[float, ...], rise: float) -> Cases:
    return {
        f"{'Ten years' if over_time else 'One year'}, places vary by {variation:.0%}": partial(
            trial, variation=variation, over_time=over_time, rise=rise
        )
        for over_time, variation in itertools.product((False, True), variations)
    }


if __name__ == "__main__":
    false, power = partial(cases, (0, 0.15, 0.3), 1), partial(cases, (0.15,), 1.6)
    run_study(__doc__, {"false": (false, 200), "power": (power, 100)})

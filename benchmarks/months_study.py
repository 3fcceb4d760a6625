"""False patches and power for events that are dated by month alone.

Usage: months_study.py [--patterns N] [--permutations 199] [false] [power]
"""

from __future__ import annotations

from functools import partial

import numpy as np
from trials import Cases, Outcome, run_study

import lima_algorithms as lima

PLACES, PLANTED, EVENTS_A_MONTH = 100, 9, 150


def trial(seed: int, months: int, rise: float, permutations: int) -> Outcome:
    """Clumped places of very uneven size, with a season. A rise lasts for one month."""
    rng = np.random.default_rng([seed, 67])
    points = rng.random((8, 2))[rng.integers(8, size=PLACES)] + rng.normal(0, 0.08, (PLACES, 2))
    sizes = rng.lognormal(0, 1, PLACES)
    season = 1 + 0.4 * np.sin(2 * np.pi * (np.arange(months) / 12 + rng.random()))
    mean = EVENTS_A_MONTH * np.outer(sizes / sizes.sum(), season)
    planted = np.argsort(np.hypot(*(points - rng.choice(points)).T))[:PLANTED]
    mean[planted, when := rng.integers(months)] *= rise
    place, month = np.divmod(np.repeat(np.arange(mean.size), rng.poisson(mean).ravel()), months)
    dates = np.datetime64("2015-01") + rng.integers(60) + month
    found = lima.outbreak_test(
        points[place], dates, permutations=permutations, seed=seed, workers=1
    )
    if rise == 1:
        return {"Any patch": len(found.p) > 0}
    is_it = np.append(False, (found.side == "upper") & (found.first <= when) & (when <= found.last))
    return {"Found": float(is_it[found.patch[np.isin(place, planted)]].any())}


def cases(rise: float) -> Cases:
    return {f"{months} months": partial(trial, months=months, rise=rise) for months in (12, 24)}


if __name__ == "__main__":
    run_study(__doc__, {"false": (partial(cases, 1), 200), "power": (partial(cases, 3), 100)})

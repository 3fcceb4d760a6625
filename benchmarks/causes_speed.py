"""What it costs to allow for a covariate and a trend. `speed.py` runs these."""

from __future__ import annotations

from functools import partial

import numpy as np
from timing import Rows, best_times, in_fresh_process, peak_gigabytes, ratio
from workloads import uniform

from lima_algorithms.analyses import Study
from lima_algorithms.data import Options


def default_run(count: int, is_allowed_for: bool) -> None:
    """Marks hold the causes only where these are allowed for, so both runs flag about 5%."""
    points, marks = uniform(count)
    age = np.random.default_rng(2).normal(size=count)
    if is_allowed_for:
        study = Study.of(
            points, marks + age / 2 + points[:, 0], Options(trend=True), covariates=age
        )
    else:
        study = Study.of(points, marks, Options())
    study.local()
    study.pattern()
    study.patches()


def causes() -> Rows:
    for count in (500, 10_000):
        works = (partial(default_run, count, is_allowed_for) for is_allowed_for in (True, False))
        figure = ratio(*best_times(*works, rounds=3))
        yield f"A covariate and a trend / a plain run, {count:,} points", figure, "≤ 1.5"


def _sized_run(count: int) -> tuple[float, float]:
    default_run(200, True)  # so that imports are not timed
    return best_times(partial(default_run, count, True), rounds=1)[0], peak_gigabytes()


def causes_growth() -> Rows:
    small = in_fresh_process(_sized_run, 10_000)[0]
    large, memory = in_fresh_process(_sized_run, 100_000)
    figure = f"{ratio(large, small)}, {memory:.2f} GB"
    yield "100,000 / 10,000 points, with a covariate and a trend", figure, "≤ 13"


BENCHMARKS = (causes, causes_growth)

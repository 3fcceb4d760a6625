"""False patches and power for counts, on real places and populations.

Usage: counts_study.py [--patterns N] [--permutations 199] [false] [power]
"""

from __future__ import annotations

import itertools
from functools import cache, partial
from typing import Any

import numpy as np
from trials import Cases, Outcome, run_study
from workloads import DATA, read_counts

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.data import Options
from lima_algorithms.design import lay_out
from lima_algorithms.patches import Scan, search
from lima_algorithms.support import SILENT, Runner

LAYERS = ("sids", "manhattan", "counties")
PLANTED_SHARE, PLANTED_PLACES = 0.06, (3, 100)
PLANTED_RISK = 1.8
FAINT = 4.5  # standard deviations of the count, so that neither test always finds it


@cache
def layer(name: str) -> tuple[np.ndarray, np.ndarray, dict[str, Any]]:
    """Its places, the counts that one risk everywhere leads one to expect, and the options."""
    points, counts, population, geographic = read_counts(name)
    options = {"population": population, "geographic": geographic, "workers": 1}
    return points, population * counts.sum() / population.sum(), options


def false_trial(seed: int, name: str, variation: float, permutations: int) -> Outcome:
    (points, expected, options), rng = layer(name), np.random.default_rng([seed, 21])
    sigma = np.sqrt(np.log1p(variation**2))
    counts = rng.poisson(expected * rng.lognormal(-(sigma**2) / 2, sigma, len(points)))
    found = lima.patch_test(points, counts, permutations=permutations, seed=seed, **options)
    by_chance_alone = found.dissent is not None or (found.p_poisson <= 0.05).any()
    return {"Any patch": len(found.p) > 0, "Against chance alone": float(by_chance_alone)}


def power_trial(seed: int, name: str, is_faint: bool, permutations: int) -> Outcome:
    (points, expected, options), rng = layer(name), np.random.default_rng([seed, 22])
    east = np.cos(np.radians(points[:, 1].mean())) if options["geographic"] else 1
    nearest = np.argsort(np.hypot(*((points - rng.choice(points)) * [east, 1]).T))
    size = np.searchsorted(np.cumsum(expected[nearest]), PLANTED_SHARE * expected.sum())
    planted = np.isin(np.arange(len(points)), nearest[: np.clip(size, *PLANTED_PLACES)])
    extra = FAINT / expected[planted].sum() ** 0.5 if is_faint else PLANTED_RISK - 1
    counts = rng.poisson(expected * (1 + planted * extra))
    settings = Options(geographic=options["geographic"], permutations=permutations, seed=seed)
    study = Study.of(points, counts, settings, population=options["population"], workers=1)
    marks, outcome = study.sites.marks, {}
    # The two scans of one run, so that neither is done twice.
    layout = lay_out(study.sites, study.reach, Runner(1), SILENT)
    models = marks.kind.models(marks, study.sites.strata, settings.alternative).values()
    for label, model in zip(("Found", "Found with POISSON"), models):
        searched = search(layout, Scan.of(layout, model), Runner(1), SILENT)
        found = searched.patches(settings.alpha, SILENT)
        outcome[label] = float(np.append(False, found.sign > 0)[found.number[planted]].any())
    return outcome


def false_cases() -> Cases:
    return {
        f"{name}, risk varies by {variation:.0%}": partial(
            false_trial, name=name, variation=variation
        )
        for name, variation in itertools.product(LAYERS, (0, 0.3, 0.6))
        if DATA.is_dir()
    }


def power_cases() -> Cases:
    return {
        f"{name}, {'faint' if is_faint else f'risk {PLANTED_RISK}'}": partial(
            power_trial, name=name, is_faint=is_faint
        )
        for name, is_faint in itertools.product(LAYERS, (True, False))
        if DATA.is_dir() and (is_faint or name != "counties")  # thousands of extra cases there
    }


if __name__ == "__main__":
    run_study(__doc__, {"false": (false_cases, 200), "power": (power_cases, 200)})

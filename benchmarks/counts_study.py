"""False patches and power for counts, on real places and populations.

Usage: counts_study.py [--patterns N] [--permutations 199] [LAYER] [second] [compact] [irregular]
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cache, partial
from typing import Any, Callable

import numpy as np
from trials import Cases, Outcome, run_study
from workloads import DATA, read_counts

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.data import Options
from lima_algorithms.design import lay_out
from lima_algorithms.patches import Scan, families_of, search
from lima_algorithms.support import SILENT, Runner

LAYERS = ("northeast", "sids", "manhattan", "counties")
VARIATIONS = (0, 0.15, 0.3, 0.6)
COMPACT = [f"{where}{size}" for where in ("rural", "mixed", "urban") for size in ("01", "04", "16")]
IRREGULAR = list("abcdefghijk")
PLANTED_SHARE, PLANTED_PLACES = 0.06, (3, 100)
PLANTED_RISK = 2.5


@cache
def layer(name: str) -> tuple[np.ndarray, np.ndarray, dict[str, Any]]:
    """Its places, the counts that one risk everywhere leads one to expect, and the options."""
    points, counts, population, geographic = read_counts(name)
    options = {"population": population, "geographic": geographic, "workers": 1}
    return points, population * counts.sum() / population.sum(), options


@cache
def northeast_maps(model: str) -> tuple[np.ndarray, np.ndarray]:
    """The benchmark's maps, and whether each county is in their cluster."""
    with np.load(DATA / "northeast" / "maps.npz") as stored:
        maps = stored[model]
        return maps, np.isin(np.arange(maps.shape[1]), stored[f"{model}_true"])


def risks(rng: np.random.Generator, variation: float, count: int) -> np.ndarray:
    sigma = np.sqrt(np.log1p(variation**2))
    return rng.lognormal(-(sigma**2) / 2, sigma, count)


def false_trial(seed: int, name: str, variation: float, permutations: int) -> Outcome:
    (points, expected, options), rng = layer(name), np.random.default_rng([seed, 21])
    counts = rng.poisson(expected * risks(rng, variation, len(points)))
    found = lima.patch_test(points, counts, permutations=permutations, seed=seed, **options)
    by_chance_alone = found.dissent is not None or (found.p_poisson <= 0.05).any()
    return {"Any patch": len(found.p) > 0, "Against chance alone": float(by_chance_alone)}


def second_trial(seed: int, name: str, variation: float, permutations: int) -> Outcome:
    (points, expected, options), rng = layer(name), np.random.default_rng([seed, 22])
    east = np.cos(np.radians(points[:, 1].mean())) if options["geographic"] else 1
    nearest = np.argsort(np.hypot(*((points - rng.choice(points)) * [east, 1]).T))
    size = np.searchsorted(np.cumsum(expected[nearest]), PLANTED_SHARE * expected.sum())
    planted = np.isin(np.arange(len(points)), nearest[: np.clip(size, *PLANTED_PLACES)])
    risk = risks(rng, variation, len(points)) * np.where(planted, PLANTED_RISK, 1)
    counts = rng.poisson(expected * risk)
    found = lima.patch_test(points, counts, permutations=permutations, seed=seed, **options)
    is_true = np.isin(np.arange(1, len(found.p) + 1), found.patch[planted]) & (
        found.side == "upper"
    )
    return (
        {"Found": True, "A false one too": not is_true.all()} if is_true.any() else {"Found": False}
    )


def benchmark_trial(seed: int, model: str, permutations: int) -> Outcome:
    """High side only, as the benchmark is run. The overlap is the population in both the patches
    and the cluster, over that in either."""
    (points, expected, options), (maps, planted) = layer("northeast"), northeast_maps(model)
    settings = Options(permutations=permutations, seed=seed, alternative="greater")
    population = options["population"]
    study = Study.of(points, maps[seed % len(maps)], settings, population=population, workers=1)
    default, sites, runner = study.patches(), study.sites, Runner(1)
    # The scan of POISSON by itself, since its other p-value would double the work.
    layout = lay_out(sites, study.reach, runner, SILENT)
    by_chance = sites.marks.kind.model(sites.marks, sites.strata, settings.alternative)
    scan = Scan(by_chance.exhaustive(sites.count), families_of(layout)[:1])
    alone = search(layout, scan, runner, SILENT).patches(settings.alpha, SILENT)
    outcome = {}
    for label, patch, is_upper in (
        ("", default.patch, default.side == "upper"),
        (", POISSON", alone.number, alone.sign > 0),
    ):
        is_high = np.append(False, is_upper)[patch]
        outcome[f"Found{label}"] = float(is_high[planted].any())
        overlap = expected[is_high & planted].sum() / expected[is_high | planted].sum()
        outcome[f"Overlap{label}"] = float(overlap)
    return outcome


def cases(
    trial: Callable[..., Outcome], layers: Sequence[str], variations: Sequence[float]
) -> Cases:
    return {
        f"{name}, risk varies by {variation:.0%}": partial(trial, name=name, variation=variation)
        for name, variation in itertools.product(layers, variations)
        if DATA.is_dir()
    }


def benchmark_cases(models: list[str]) -> Cases:
    return {model: partial(benchmark_trial, model=model) for model in models if DATA.is_dir()}


if __name__ == "__main__":
    tables = {name: partial(cases, false_trial, [name], VARIATIONS) for name in LAYERS}
    tables["second"] = partial(cases, second_trial, LAYERS[:3], (0.15,))
    tables["compact"] = partial(benchmark_cases, COMPACT)
    tables["irregular"] = partial(benchmark_cases, IRREGULAR)
    run_study(__doc__, {name: (table, 200) for name, table in tables.items()})

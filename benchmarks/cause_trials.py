"""Maps with no structure beyond one stated cause, for `useful_study.py`.

Options are the defaults, but for the cause itself and where a row says otherwise.
"""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

import numpy as np
from trials import Cases, Outcome
from workloads import ROOT

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.data import Options

LAYOUTS = ("uniform", "clustered")
PLANTED_POINTS, PLANTED_SIZE, PLANTED_RISK = 20, 2.5, 2.5
NEAR = {"max_distance": 0.1}

Rows = dict[str, dict[str, Any]]  # by name: the arguments of `cause_trial`
Random = np.random.Generator
Cause = tuple[np.ndarray, dict[str, Any]]  # its effect in deviations of the noise, and the options
Marked = tuple[np.ndarray, np.ndarray, dict[str, Any]]  # without a patch, with it, and the options


def places(layout: str, rng: Random) -> np.ndarray:
    """In the unit square. The clustered ones are the 584 longleaf pines."""
    if layout == "uniform":
        return rng.random((rng.poisson(500), 2))
    table = ROOT / "tests" / "reference" / "longleaf_points.csv"
    return np.loadtxt(table, delimiter=",", skiprows=1, usecols=(0, 1)) / 200


def patchy(points: np.ndarray, rng: Random, frequency: float = 9) -> np.ndarray:
    """A smooth random field, with a deviation of 1."""
    waves = rng.normal(0, frequency, (2, 30))
    return np.cos(points @ waves + rng.uniform(0, 2 * np.pi, 30)).sum(axis=1) / np.sqrt(15)


def hump(points: np.ndarray, rng: Random) -> Cause:
    elevation = patchy(points, rng, 5) + rng.normal(0, 0.1, len(points))
    return 3 * np.exp(-(elevation**2) / 2), {"covariates": {"elevation": elevation}}


def gradient(points: np.ndarray, rng: Random) -> Cause:
    wetness = patchy(points, rng, 5) + rng.normal(0, 0.1, len(points))
    return wetness, {"covariates": {"wetness": wetness}}


def districts(points: np.ndarray, rng: Random, count: int) -> np.ndarray:
    centres = rng.choice(points, count, replace=False)
    return np.linalg.norm(points[:, None] - centres, axis=2).argmin(axis=1)


def zip_codes(points: np.ndarray, rng: Random) -> Cause:
    district = districts(points, rng, 14)
    return rng.normal(size=14)[district], {"covariates": {"zip": 43_600 + district}}


def land_use(points: np.ndarray, rng: Random) -> Cause:
    use = rng.integers(0, 6, 40)[districts(points, rng, 40)]
    codes = np.array([11, 21, 22, 41, 42, 82])
    return rng.normal(size=6)[use], {"covariates": {"use": codes[use]}}


def regions(points: np.ndarray, rng: Random) -> Cause:
    region = districts(points, rng, 5)
    return rng.normal(size=5)[region], {"groups": region}


def hill(points: np.ndarray, rng: Random) -> Cause:
    return 2 * np.exp(-((points - 0.5) ** 2).sum(axis=1) / (2 * 0.3**2)), {"trend": True}


def numbers(effect: np.ndarray, planted: np.ndarray, rng: Random) -> Marked:
    marks = 20 + effect + rng.normal(size=len(effect))
    return marks, marks + PLANTED_SIZE * planted, {}


def measures(effect: np.ndarray, planted: np.ndarray, rng: Random) -> Marked:
    """The second column has most of the cause, and the patch is in the first."""
    marks = effect[:, None] * (0.3, -1, 0) + rng.normal(size=(len(effect), 3))
    return marks, marks + PLANTED_SIZE * planted[:, None] * (1, 0, 0), {"kind": "measures"}


def species(effect: np.ndarray, planted: np.ndarray, rng: Random) -> Marked:
    """Four, each with its best place along the cause. The patch is of the least likely there."""
    odds = -((effect[:, None] - effect.mean() - (-1.5, -0.5, 0.5, 1.5)) ** 2) / 2
    marks = (odds + rng.gumbel(size=odds.shape)).argmax(axis=1)
    stranger = odds[planted].mean(axis=0).argmin()
    return marks, np.where(planted, stranger, marks), {"kind": "category"}


def counts(effect: np.ndarray, planted: np.ndarray, rng: Random) -> Marked:
    """About 15 cases a place, in uneven populations whose risks also vary by 20% on their own."""
    population = np.round(2_000 * rng.lognormal(0, 0.8, len(effect)))
    risk = np.exp(0.35 * (effect - effect.mean())) * rng.gamma(25, 1 / 25, len(effect))
    cases = rng.poisson(0.005 * population * risk)
    extra = rng.poisson(0.005 * population * risk * (PLANTED_RISK - 1) * planted)
    return cases, cases + extra, {"population": population}


def cause_trial(
    seed: int,
    cause: Callable[[np.ndarray, Random], Cause],
    marked: Callable[[np.ndarray, np.ndarray, Random], Marked],
    layout: str,
    permutations: int,
    **options: Any,
) -> Outcome:
    rng = np.random.default_rng([seed, 5])
    points = places(layout, rng)
    effect, allowed = cause(points, rng)
    distance = np.linalg.norm(points - rng.choice(points), axis=1)
    planted = np.argsort(np.argsort(distance)) < PLANTED_POINTS
    alone, on_top, kind = marked(effect, planted, rng)
    options.update(allowed, **kind, permutations=permutations, seed=seed, workers=1)
    return {
        "Any patch": lima.patch_test(points, alone, **options).patch.any(),
        "Planted, in a patch": (
            lima.patch_test(points, on_top, **options).patch[planted] > 0
        ).mean(),
    }


def panel(
    sites: np.ndarray, share: float, rng: Random
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Five years at each site, with this share of the noise its own."""
    site, year = np.divmod(np.arange(5 * len(sites)), 5)
    own = share**0.5 * rng.normal(size=len(sites))[site]
    return sites[site], 20 + own + (1 - share) ** 0.5 * rng.normal(size=len(site)) + year / 5, year


def panel_trial(seed: int, layout: str, by_year: bool, permutations: int) -> Outcome:
    rng = np.random.default_rng([seed, 6])
    sites = rng.permutation(places(layout, rng))[:100]
    points, alike, year = panel(sites, 0.5, rng)
    groups, remedy = (year, "across_groups") if by_year else (None, "mean")
    unrelated = panel(sites, 0, rng)[1] + patchy(points, rng, 3) / 2  # in a map with real patches
    merged = lima.patch_test(
        points,
        alike,
        groups=groups,
        same_place=remedy,
        permutations=permutations,
        seed=seed,
        workers=1,
    )
    return {
        "Caution": _is_cautioned(points, alike, groups, f"`same_place={remedy}`"),
        "Caution, innocent twin": _is_cautioned(points, unrelated, groups, ""),
        "Any patch, after the remedy": float(merged.patch.any()),
    }


def islands_trial(seed: int, layout: str, permutations: int) -> Outcome:
    """A tenth of 300 polygons come in two to eight parts. Values have one decimal."""
    rng = np.random.default_rng([seed, 7])
    centres = rng.permutation(places(layout, rng))[:300]
    whole = np.repeat(np.arange(300), np.where(np.arange(300) < 30, rng.integers(2, 9, 300), 1))
    points = centres[whole] + rng.normal(0, 0.015, (len(whole), 2))
    values = rng.normal(50, 10, len(whole)).round(1)
    unrelated = (values + 10 * patchy(points, rng, 3)).round(1)
    dissolved = lima.patch_test(
        centres, values[:300], permutations=permutations, seed=seed, workers=1
    )
    return {
        "Caution": _is_cautioned(points, values[whole], None, "Dissolve"),
        "Caution, innocent twin": _is_cautioned(points, unrelated, None, ""),
        "Any patch, after the remedy": float(dissolved.patch.any()),
    }


def _is_cautioned(points: np.ndarray, marks: np.ndarray, groups: Any, words: str) -> bool:
    return any(words in one for one in Study.of(points, marks, Options(), groups=groups).cautions)


STATED: Rows = {
    "A covariate with a hump": {"cause": hump, "marked": numbers},
    "ZIP codes": {"cause": zip_codes, "marked": numbers},
    "Land-use codes": {"cause": land_use, "marked": numbers},
    "Species along a gradient": {"cause": gradient, "marked": species},
    "A hill": {"cause": hill, "marked": numbers},
    "A hill, within 0.1": {"cause": hill, "marked": numbers, **NEAR},
}
OTHER_KINDS: Rows = {
    "Species on a hill": {"cause": hill, "marked": species},
    "Measures on a hill": {"cause": hill, "marked": measures},
}
COUNTED: Rows = {
    "Counts with a hump": {"cause": hump, "marked": counts},
    "Counts in groups": {"cause": regions, "marked": counts},
    "Counts on a hill": {"cause": hill, "marked": counts},
}
REPEATS: dict[str, Callable[..., Outcome]] = {
    "A row for each place and year": partial(panel_trial, by_year=False),
    "The same, grouped by year": partial(panel_trial, by_year=True),
    "Polygons split into islands": islands_trial,
}


def cause_cases(rows: Rows) -> Cases:
    return {
        f"{name}, {layout}": partial(cause_trial, layout=layout, **row)
        for name, row in rows.items()
        for layout in LAYOUTS
    }


def repeat_cases() -> Cases:
    return {
        f"{name}, {layout}": partial(trial, layout=layout)
        for name, trial in REPEATS.items()
        for layout in LAYOUTS
    }

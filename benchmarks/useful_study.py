"""How well patches are found, and how fair the fair shuffles are.

Usage: useful_study.py [--patterns N] [--permutations 199] [--processes N] [TABLE ...]
"""

from __future__ import annotations

import itertools
import math
from functools import partial
from typing import Any

import numpy as np
from cause_trials import COUNTED, OTHER_KINDS, STATED, cause_cases, patchy, places, repeat_cases
from trials import Cases, Outcome, run_study
from workloads import street_grid

import lima_algorithms as lima

ALPHA, PLANTED_SIZE, PLANTED_POINTS = 0.05, 2.5, 20
SETTINGS = list(itertools.product(("uniform", "clustered"), ("normal", "skewed")))
CAUSES = ("groups", "covariate", "slope", "hill", "wave")


def shaped(standard: np.ndarray, shape: str) -> np.ndarray:
    """The paper's marks, or log-normal ones, from values whose noise has a deviation of 1."""
    return np.maximum(5 + standard / 2, 0) if shape == "normal" else np.exp(0.7 * standard)


def planted_signs(scenario: str, points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    if scenario == "IV":
        return 1.0 * (np.abs(points[:, 0] - points[:, 1]) <= 0.05)
    while True:
        centres = rng.uniform(0.075, 0.925, (2, 2))
        inside = np.linalg.norm(points[:, None] - centres, axis=2) <= 0.075
        # Clustered points leave gaps, where a disc would plant nothing.
        if math.dist(*centres) >= 0.15 and inside.sum(axis=0).min() >= 3:
            return inside @ np.array({"I": [0, 0], "II": [1, -1], "III": [1, 1]}[scenario])


def patch_trial(
    seed: int, scenario: str, layout: str, shape: str, permutations: int, on_network: bool = False
) -> Outcome:
    rng = np.random.default_rng([seed, 1])
    points = places(layout, rng)
    signs = planted_signs(scenario, points, rng)
    marks = shaped(4 * signs + rng.normal(size=len(points)), shape)
    network = lima.Network.from_lines(street_grid(12)) if on_network else None
    found = lima.patch_test(
        points,
        marks,
        network=network,
        max_distance=0.25,
        permutations=permutations,
        seed=seed,
        workers=1,
    )
    inside, planted = found.patch > 0, signs != 0
    outcome = {"Any patch": float(inside.any())}
    if planted.any():
        outcome["Recall"] = float(inside[planted].mean())
        if inside.any():
            outcome["Precision"] = float(planted[inside].mean())
    return outcome


def known_cause(
    cause: str, points: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, dict[str, Any]]:
    """Its effect on each mark, in deviations of the noise, and the options that allow for it."""
    x, y = points.T
    field = patchy(points, rng)
    if cause == "groups":
        species = np.digitize(field + rng.normal(0, 0.5, len(x)), [-0.5, 0.5])
        return species - 1.0, {"groups": species}
    if cause == "covariate":
        covariate = field + rng.normal(0, 0.3, len(x))
        return covariate, {"covariates": covariate}
    hill = 2 * np.exp(-((x - 0.5) ** 2 + (y - 0.5) ** 2) / (2 * 0.3**2))
    return {"slope": 3 * (x - 0.5), "hill": hill, "wave": np.sin(2 * np.pi * x)}[cause], {
        "trend": True
    }


def fair_trial(seed: int, cause: str, layout: str, shape: str, permutations: int) -> Outcome:
    rng = np.random.default_rng([seed, 2])
    points = places(layout, rng)
    effect, allowed = known_cause(cause, points, rng)
    standard = effect + rng.normal(size=len(points))
    # The patch is the nearest points to one of them; the largest distance is a tenth of the side.
    planted = np.argsort(np.linalg.norm(points - rng.choice(points), axis=1))[:PLANTED_POINTS]
    with_patch = standard.copy()
    with_patch[planted] += PLANTED_SIZE
    plain: dict[str, Any] = {
        "max_distance": 0.1,
        "permutations": permutations,
        "seed": seed,
        "workers": 1,
    }
    fair = {**plain, **allowed}
    alone, on_top = (points, shaped(standard, shape)), (points, shaped(with_patch, shape))
    return {
        "Flagged, plain": lima.local_test(*alone, **plain).significant.mean(),
        "Flagged, fair": lima.local_test(*alone, **fair).significant.mean(),
        "Pattern test": lima.pattern_test(*alone, **fair).p <= ALPHA,
        "Global test": lima.global_test(*alone, **fair).significant,
        "Any patch": lima.patch_test(*alone, **fair).patch.any(),
        "Planted, flagged": lima.local_test(*on_top, **fair).significant[planted].mean(),
        "Planted, in a patch": (lima.patch_test(*on_top, **fair).patch[planted] > 0).mean(),
    }


def kind_trial(seed: int, kind: str, permutations: int) -> Outcome:
    rng = np.random.default_rng([seed, 3])
    points = places("uniform", rng)
    parts = rng.gamma(2, size=(len(points), 3))
    marks = {
        "category": rng.geometric(0.3, len(points)),
        "cyclic": rng.vonmises(0, 1, len(points)) * 12 / np.pi,
        "two variables": parts[:, 0],
    }.get(kind, parts)
    options: dict[str, Any] = (
        {"other_marks": marks + parts[:, 1]} if kind == "two variables" else {"kind": kind}
    )
    options.update(permutations=permutations, seed=seed, workers=1)
    return {
        "Flagged": lima.local_test(points, marks, **options).significant.mean(),
        "Global test": lima.global_test(points, marks, **options).significant,
        "Any patch": lima.patch_test(points, marks, **options).patch.any(),
    }


def _stars(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Far-apart stars of five points. One's ring is high, which only its centre can fully see."""
    star = np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)])
    points = (np.arange(40)[:, None, None] * (10, 0) + star).reshape(-1, 2)
    rows = np.arange(len(points))
    return (
        points,
        rng.normal(20, 1, len(rows)) + PLANTED_SIZE * np.isin(rows, range(1, 5)),
        rows == 0,
        rows >= 5,
    )


def _two_plots(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Like marks in two far-apart plots: at random in one, and sorted along the other."""
    points, marks, is_sorted = (
        3 * rng.random((200, 2)),
        rng.normal(20, 1, 200),
        np.arange(200) < 100,
    )
    marks[np.argsort(points[:100, 0])] = np.sort(marks[:100])
    return points + 100 * is_sorted[:, None], marks, is_sorted, ~is_sorted


def correction_trial(seed: int, truth: str, permutations: int) -> Outcome:
    """The automatic second look beside the full one, at 999 permutations whatever is asked."""
    rng = np.random.default_rng([seed, 4])
    points, marks, planted, ordinary = (_stars if truth == "a lone point" else _two_plots)(rng)
    options: dict[str, Any] = {
        "r": [0.5, 0.75, 1.0],
        "bandwidth": 0.1,
        "correction": "fdr",
        "seed": seed,
        "workers": 1,
    }
    outcome = {}
    for name, refine in (("automatic", None), ("full", 9_999)):
        found = lima.local_test(points, marks, refine=refine, **options).significant
        outcome[f"False discoveries, {name}"] = (found & ordinary).sum() / max(found.sum(), 1)
        outcome[f"Found, {name}"] = found[planted].mean()
    return outcome


def correction_cases() -> Cases:
    return {truth: partial(correction_trial, truth=truth) for truth in ("a lone point", "plenty")}


def kind_cases() -> Cases:
    kinds = ("category", "shares", "measures", "cyclic", "two variables")
    return {kind: partial(kind_trial, kind=kind) for kind in kinds}


def fair_cases(causes: tuple[str, ...]) -> Cases:
    return {
        f"{cause}, {layout}, {shape}": partial(fair_trial, cause=cause, layout=layout, shape=shape)
        for cause in causes
        for layout, shape in SETTINGS
    }


def patch_cases() -> Cases:
    scenarios = [("II", False), ("III", False), ("IV", False), ("I", False), ("I", True)]
    return {
        f"{scenario}{', network' * on_network}, {layout}, {shape}": partial(
            patch_trial, scenario=scenario, layout=layout, shape=shape, on_network=on_network
        )
        for scenario, on_network in scenarios
        for layout, shape in SETTINGS
    }


if __name__ == "__main__":
    run_study(
        __doc__,
        {
            "patches": (patch_cases, 200),
            "groups": (partial(fair_cases, CAUSES[:1]), 50),
            "fair": (partial(fair_cases, CAUSES[1:]), 50),
            "causes": (partial(cause_cases, STATED), 200),
            "repeats": (repeat_cases, 200),
            "counts_causes": (partial(cause_cases, COUNTED), 100),
            "kinds_trend": (partial(cause_cases, OTHER_KINDS), 100),
            "kinds": (kind_cases, 100),
            "correction": (correction_cases, 100),
        },
    )

"""False patches and power for change over time, on real places.

Usage: change_study.py [--patterns N] [--permutations 199] [values] [counts] [events] [drift]
    [power] [repeated]
"""

from __future__ import annotations

from functools import cache, partial
from typing import Any, Callable

import numpy as np
from trials import Cases, Outcome, run_study
from workloads import DATA, read_counts, read_geopackage

import lima_algorithms as lima

MONTHS, DAYS, A_MONDAY = 24, 28, np.datetime64("2021-03-01")
TRAPS = ("seasons", "a rise everywhere", "correlation in time", "a short last period", "weekdays")
PLACES, EVENTS = 60, 1_000
CHECKS = 12


@cache
def layers() -> list[np.ndarray]:
    sales = np.concatenate(read_geopackage(DATA / "lucas" / "sales.gpkg")[0])
    blocks = read_counts("manhattan")[0] * [84_000, 111_000]
    return [read_counts("sids")[0], np.unique(sales, axis=0), blocks]


def places(seed: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Some of North Carolina's county seats, Lucas's houses or Manhattan's block groups."""
    large_enough = [layer for layer in layers() if len(layer) >= count]
    return rng.choice(large_enough[seed % len(large_enough)], count, replace=False)


def district(points: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    return np.argsort(np.hypot(*(points - rng.choice(points)).T))[:count]


def risks(
    points: np.ndarray, periods: int, traps: tuple[str, ...], noise: float, rng: np.random.Generator
) -> np.ndarray:
    """(places × periods), always with lasting hot spots. Nothing in it is a local change."""
    level, time = rng.lognormal(0, 0.3, len(points)), np.arange(periods)
    for _ in range(2):
        level[district(points, len(points) // 15, rng)] *= 3
    wobble = rng.normal(0, noise, (len(points), periods))
    if "correlation in time" in traps:
        for period in time[1:]:
            wobble[:, period] = 0.8 * wobble[:, period - 1] + 0.6 * wobble[:, period]
    risk = level[:, None] * np.exp(wobble)
    if "seasons" in traps:
        risk *= 1 + 0.6 * np.sin(2 * np.pi * time / 12)
    if "a rise everywhere" in traps:
        risk *= np.linspace(1, 3, periods)
    if "weekdays" in traps:
        reports_late = district(points, len(points) // 10, rng)
        risk[reports_late] *= np.array([2.8, 1, 1, 1, 1, 0.1, 0.1])[time % 7]
    if "a short last period" in traps:
        risk[:, -1] *= 0.3
    return risk


def calendar(traps: tuple[str, ...]) -> np.ndarray:
    """The edges of the periods."""
    if "weekdays" in traps:
        return A_MONDAY + np.arange(DAYS + 1)
    edges = (np.datetime64("2021-01") + np.arange(MONTHS + 1)).astype("M8[D]")
    edges[-1] -= 22 * ("a short last period" in traps)
    return edges


def dated_events(
    points: np.ndarray, means: np.ndarray, edges: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    cells = np.repeat(np.arange(means.size), rng.poisson(means).ravel())
    place, period = np.divmod(cells, means.shape[1])
    return points[place], edges[period] + rng.integers(np.diff(edges).astype(int)[period])


def tested(
    kind: str,
    points: np.ndarray,
    risk: np.ndarray,
    edges: np.ndarray,
    rng: np.random.Generator,
    **options: Any,
) -> tuple[lima.ChangeResult, np.ndarray]:
    """The result, and where each of its rows lies."""
    if kind == "events":
        events, dates = dated_events(points, EVENTS * risk / risk.sum(), edges, rng)
        return lima.outbreak_test(events, dates, workers=1, **options), events
    if kind == "counts":
        growth = np.zeros((len(points), 1))
        growth[district(points, len(points) // 10, rng)] = 0.6
        people = rng.lognormal(8, 1, growth.shape) * (1 + growth * np.linspace(0, 1, risk.shape[1]))
        risk, options = rng.poisson(risk * people / 500), {**options, "population": people}
    return lima.change_test(points, risk, times=edges[:-1], workers=1, **options), points


def false_trial(
    seed: int, kind: str, traps: tuple[str, ...], noise: float, permutations: int, **options: Any
) -> Outcome:
    rng, edges = np.random.default_rng([seed, 31, len(kind)]), calendar(traps)
    points = places(seed, PLACES, rng)
    risk = risks(points, len(edges) - 1, traps, noise, rng)
    found = tested(kind, points, risk, edges, rng, permutations=permutations, seed=seed, **options)[
        0
    ]
    as_curves = {"Taken as curves": float(found.method != "dates")} if kind == "events" else {}
    return {"Any patch": float(len(found.p) > 0), **as_curves}


def short_week_trial(seed: int, permutations: int) -> Outcome:
    """The last week has only its Monday, on which one district reports its weekend."""
    rng, edges = np.random.default_rng([seed, 32]), A_MONDAY + np.arange(20 * 7 + 2)
    points = places(seed, PLACES, rng)
    risk = risks(points, len(edges) - 1, ("weekdays",), 0, rng)
    events, dates = dated_events(points, 4 * EVENTS * risk / risk.sum(), edges, rng)
    found = lima.outbreak_test(events, dates, permutations=permutations, seed=seed, workers=1)
    return {"Any patch": float(len(found.p) > 0), "Taken as curves": float(found.method != "dates")}


def power_trial(
    seed: int, kind: str, count: int, size: int, factor: float, noise: float, permutations: int
) -> Outcome:
    """`size` of `count` places are so many times higher in the last 3 periods."""
    rng, edges = np.random.default_rng([seed, 33]), calendar(())
    points = places(seed, count, rng)
    risk, planted = risks(points, MONTHS, (), noise, rng), district(points, size, rng)
    risk[planted, -3:] *= factor
    found, rows = tested(kind, points, risk, edges, rng, permutations=permutations, seed=seed)
    is_planted = (rows[:, None] == points[planted]).all(axis=2).any(axis=1)
    hits = np.bincount(found.patch[is_planted], minlength=len(found.p) + 1)[1:]
    hits *= (found.side == "upper") & (found.last >= MONTHS - 3)
    best = int(hits.argmax()) if hits.any() else None
    return {
        "Found": float(best is not None),
        "Start within a period": float(
            best is not None and abs(found.first[best] - MONTHS + 3) <= 1
        ),
        "Still going on": float(best is not None and found.status[best] != "past"),
    }


def repeated_trial(seed: int, kind: str, permutations: int) -> Outcome:
    """Each week the last 24 weeks are checked for an ongoing rise, and there is none."""
    rng = np.random.default_rng([seed, 34])
    points, edges = places(seed, PLACES, rng), A_MONDAY + 7 * np.arange(MONTHS + CHECKS)
    risk = risks(points, len(edges) - 1, (), 0.25 * (kind == "values"), rng)
    events, dates = dated_events(points, EVENTS * risk / risk.sum(), edges, rng)
    options: dict[str, Any] = {
        "ongoing": True,
        "alternative": "greater",
        "permutations": permutations,
        "workers": 1,
    }
    p = np.ones(CHECKS)
    for week in range(CHECKS):
        if kind == "values":
            found = lima.change_test(points, risk[:, week : week + MONTHS], seed=seed, **options)
        else:
            seen = (dates >= edges[week]) & (dates < edges[week + MONTHS])
            found = lima.outbreak_test(events[seen], dates[seen], seed=seed, **options)
        p[week] = found.p.min(initial=1)
    return {
        "Checks with an alarm": float(np.mean(p <= 0.05)),
        f"Any alarm in {CHECKS}": float(p.min() <= 0.05),
        "The same at p ≤ 0.01": float(p.min() <= 0.01),
    }


def false_cases(kind: str, noise: float) -> Cases:
    """Correlation needs something to correlate, so there the risk always varies by a quarter."""
    rows = {"Lasting hot spots": (), **{f"and {one}": (one,) for one in TRAPS}, "All": TRAPS}
    return {
        label: partial(
            false_trial, kind=kind, traps=traps, noise=0.25 if TRAPS[2] in traps else noise
        )
        for label, traps in rows.items()
    }


def drift_cases() -> Cases:
    trial = partial(false_trial, kind="events", traps=("correlation in time",))
    return {
        "Risk drifts by 15%": partial(trial, noise=0.15),
        "Risk drifts by 50%": partial(trial, noise=0.5),
        "Risk varies by 40%, with no memory": partial(trial, noise=0.4, traps=()),
        "Risk drifts by 50%, with POISSON": partial(trial, noise=0.5, poisson=True),
        "Weekdays, and a last week of one day": short_week_trial,
    }


def power_cases() -> Cases:
    doubling = partial(power_trial, count=300, size=15, factor=2, noise=0.25)
    return {
        "Values double at 15 of 300 places": partial(doubling, kind="values"),
        "Counts double at 15 of 300 places": partial(doubling, kind="counts"),
        "Events at 4 of 60 places, 4 times as many": partial(
            power_trial, kind="events", count=PLACES, size=4, factor=4, noise=0
        ),
    }


def repeated_cases() -> Cases:
    return {kind: partial(repeated_trial, kind=kind) for kind in ("values", "events")}


TABLES: dict[str, Callable[[], Cases]] = {
    "values": partial(false_cases, "values", 0.25),
    "counts": partial(false_cases, "counts", 0.15),
    "events": partial(false_cases, "events", 0),
    "drift": drift_cases,
    "power": power_cases,
    "repeated": repeated_cases,
}

if __name__ == "__main__":
    run_study(
        __doc__, {name: (one if DATA.is_dir() else dict, 200) for name, one in TABLES.items()}
    )

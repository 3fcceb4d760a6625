"""Today's code beside the last release, beside GeoDa, and beside its own plainest run."""

from __future__ import annotations

import functools
import importlib.util
import io
import subprocess
import sys
import tarfile
from functools import partial
from typing import Any, Callable
from unittest import mock

import numpy as np
from timing import Rows, best_times, in_fresh_process, peak_gigabytes, ratio
from workloads import DATA, PAPER, ROOT, read_counts, read_geopackage, street_grid, uniform

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.data import Options
from lima_algorithms.support import products

RELEASE = "3215cf1"
ALL_TESTS = ("local", "pattern", "patches")


def default_run(
    points: np.ndarray,
    marks: np.ndarray,
    network: Any = None,
    tests: tuple[str, ...] = ALL_TESTS,
    **options: Any,
) -> None:
    """What the plugin works out, without reading or writing a layer."""
    study = Study.of(points, marks, Options(**options), network=network)
    for test in tests:
        getattr(study, test)()


@functools.cache
def released() -> Any:
    """The core of the last release, from the repository's history."""
    folder = ROOT / "build" / "released"
    archive = subprocess.run(
        ["git", "archive", RELEASE, "lima_algorithms"], cwd=ROOT, capture_output=True, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder)
    spec: Any = importlib.util.spec_from_file_location(
        "released", folder / "lima_algorithms" / "__init__.py"
    )
    sys.modules["released"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["released"])
    return sys.modules["released"]


def lucas_sales(count: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The whole county, or the sales nearest its middle."""
    shapes, prices = read_geopackage(DATA / "lucas" / "sales.gpkg", "price")
    points = np.concatenate(shapes)
    chosen = np.sort(np.argsort(np.hypot(*(points - np.median(points, axis=0)).T))[:count])
    return points[chosen], prices[chosen, 0]


def _both_tests(core: Any, points: np.ndarray, marks: np.ndarray, found: list) -> None:
    found.append((core.local_test(points, marks).p.tobytes(), core.pattern_test(points, marks).p))


def lucas() -> Rows:
    if not DATA.is_dir():
        yield "Lucas", "skipped: no data", ""
        return
    data, found = lucas_sales(), list[Any]()
    old, new = best_times(
        *(partial(_both_tests, core, *data, found) for core in (released(), lima)), rounds=3
    )
    same = "the same p-values" if len(set(found)) == 1 else "DIFFERENT p-values"
    yield (
        "Local and pattern tests on Lucas, last release / now",
        f"{ratio(old, new)}, {same}",
        "≥ 1",
    )


def paper() -> Rows:
    works = (partial(core.local_test, *uniform(500), **PAPER) for core in (released(), lima))
    yield "The paper's workload, last release / now", ratio(*best_times(*works, rounds=25)), "≥ 1"


def kinds() -> Rows:
    (points, numbers), rng = uniform(2_000), np.random.default_rng(2)
    table, streets = rng.gamma(3, size=(2_000, 3)), street_grid(60)
    cases: dict[str, dict[str, Any]] = {
        "numbers": {"marks": numbers},
        "numbers in groups": {"marks": numbers, "groups": rng.integers(0, 20, 2_000)},
        "numbers along streets": {"marks": numbers},
        "curves": {"marks": table},
        "categories": {"marks": rng.integers(0, 45, 2_000), "kind": "category"},
        "shares": {"marks": table, "kind": "shares"},
        "hours": {"marks": rng.integers(0, 24, 2_000), "kind": "cyclic"},
    }

    def all_tests(core: Any, label: str) -> None:
        network = core.Network.from_lines(streets) if "streets" in label else None
        for test in (core.local_test, core.global_test, core.pattern_test, core.patch_test):
            test(points, network=network, **cases[label])

    for label in cases:
        times = best_times(
            *(partial(all_tests, one, label) for one in (released(), lima)), rounds=3
        )
        yield f"All four tests on {label}, last release / now", ratio(*times), "≥ 1"


def scans() -> Rows:
    (points, numbers), rng = uniform(2_000), np.random.default_rng(2)
    people, days = rng.integers(500, 5_000, 2_000), rng.integers(0, 700, 20_000)
    cases, series = rng.poisson(people / 100), rng.lognormal(0, 0.25, (400, 24))
    events = points[rng.integers(0, 300, len(days))], np.datetime64("2020-01-01") + days
    works: dict[str, Callable[[Any], Any]] = {
        "Patches of numbers": lambda core: core.patch_test(points, numbers),
        "Patches of counts": lambda core: core.patch_test(points, cases, population=people),
        "Change in a table": lambda core: core.change_test(points[:400], series),
        "Change in events": lambda core: core.outbreak_test(*events),
    }
    for label, work in works.items():
        times = best_times(*(partial(work, core) for core in (released(), lima)), rounds=3)
        yield f"{label}, last release / now", ratio(*times), "≥ 0.95"


def counts() -> Rows:
    label = "Patches of counts with both p-values / of their rates, counties"
    if not DATA.is_dir():
        yield label, "skipped: no data", ""
        return
    points, cases, population, _ = read_counts("counties")
    run = partial(lima.patch_test, points, geographic=True)
    works = partial(run, cases, population=population), partial(run, cases / population)
    yield label, ratio(*best_times(*works, rounds=5)), ""
    given = {"population": population, "geographic": True}
    both = (partial(core.patch_test, points, cases, **given) for core in (lima, released()))
    yield "The same counts, now / last release", ratio(*best_times(*both, rounds=3)), "≤ 3, aim 1.5"


def correction() -> Rows:
    if DATA.is_dir():
        works = (
            partial(lima.local_test, *lucas_sales(3_000), correction=how) for how in ("fdr", "none")
        )
        yield (
            "With the correction / without, central Lucas",
            ratio(*best_times(*works, rounds=3)),
            "≤ 1.5",
        )


def no_blas() -> Rows:
    """Where NumPy has a BLAS, this forces the path that one without takes by itself."""
    usual = partial(_both_tests, lima, *uniform(3_000), [])

    def forced(way: Any, work: Callable[[], Any] = usual) -> None:
        with mock.patch("numpy.matmul", way):
            products.chosen_way.cache_clear()
            work()
        products.chosen_way.cache_clear()

    works = (partial(forced, way) for way in (products.through_scipy, np.matmul))
    yield "Products through SciPy / through NumPy", ratio(*best_times(*works, rounds=3)), "≤ 1.3"
    by_workers = (partial(lima.local_test, *uniform(3_000), workers=count) for count in (1, 2))
    works = (partial(forced, products.through_scipy, work) for work in by_workers)
    yield "Through SciPy, one worker / two", ratio(*best_times(*works, rounds=2)), ""


def network() -> Rows:
    data, lines = uniform(10_000), street_grid(501)

    def run(on_lines: bool, whole: bool) -> None:
        streets = lima.Network.from_lines(lines) if on_lines else None
        default_run(*data, network=streets, tests=ALL_TESTS if whole else ("local",))

    for what, whole in (("local test", False), ("all three tests, as the plugin runs them", True)):
        times = best_times(partial(run, True, whole), partial(run, False, whole), rounds=2)
        yield f"10,000 points on 501,000 segments / in the plane, {what}", ratio(*times), "≤ 2"


def allowing() -> Rows:
    points, marks = uniform(4_000)
    rng, plain = np.random.default_rng(2), partial(lima.local_test, points)
    age = rng.normal(size=4_000)
    works: dict[str, Callable[[], Any]] = {
        "45 groups / plain shuffles": partial(plain, marks, groups=rng.integers(0, 45, 4_000)),
        "A covariate and a trend / plain shuffles": partial(
            plain, marks + age + 9 + points[:, 0], covariates=age, trend=True
        ),
        "Patches / the local test": partial(lima.patch_test, points, marks),
    }
    base, *times = best_times(partial(plain, marks), *works.values(), rounds=3)
    for label, seconds in zip(works, times):
        yield label, ratio(seconds, base), "≤ 0.5" if label.startswith("Patches") else "≤ 2"


def weighted_pairs() -> Rows:
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    window = (
        0.5 + (0.5 + 0.01 * np.sin(9 * angles))[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    )

    def run(count: int, **weighting: Any) -> None:
        rng = np.random.default_rng(1)
        radius, angle = 0.49 * np.sqrt(rng.random(count)), 2 * np.pi * rng.random(count)
        points = 0.5 + radius[:, None] * np.c_[np.cos(angle), np.sin(angle)]
        lima.local_test(points, rng.normal(5, 0.5, count), **weighting)

    both = partial(run, window=window, inhomogeneous=True)
    plain, small = best_times(partial(run, 5_000), partial(both, 5_000), rounds=2)
    yield "A window of 200 vertices and the density / neither, 5,000", ratio(small, plain), "≤ 1.5"
    large = best_times(partial(both, 50_000), rounds=1)[0]
    yield "With both, 50,000 / 5,000 points", ratio(large, small), "≤ 13"


def _all_tests_of(categories: int) -> tuple[float, float]:
    points, marks = uniform(5_000)
    codes = np.random.default_rng(2).integers(0, categories or 1, 5_000)

    kind = "category" if categories else "numbers"
    run = partial(default_run, points, codes if categories else marks, kind=kind)
    return best_times(run, rounds=2)[0], peak_gigabytes()


def categories() -> Rows:
    seconds, memory = in_fresh_process(_all_tests_of, 0)
    for count in (45, 1_000):
        own_seconds, own_memory = in_fresh_process(_all_tests_of, count)
        figure = f"{ratio(own_seconds, seconds)}; memory {own_memory / memory:.2f}"
        yield f"{count:,} categories / a number, all three tests", figure, "≤ 2"

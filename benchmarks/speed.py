"""Speed and memory against their targets, as ratios within one run.

Usage: speed.py [NAME ...], to run only some of the benchmarks.
"""

from __future__ import annotations

import multiprocessing
import platform
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
import scipy
from workloads import DATA, PAPER, plain_local_test, read_geopackage, street_grid, uniform

import lima_algorithms as lima
from lima_algorithms.marks.functions import FUNCTIONS
from lima_algorithms.support import blas

Rows = Iterator[tuple[str, str, str]]  # the work, the figure, the target

SPATSTAT = """
suppressMessages(library(spatstat))
d <- read.table(commandArgs(TRUE)[1])
X <- ppp(d$V1, d$V2, marks = d$V3)
cat(system.time(envelope(X, markcorr, nsim = 499, simulate = expression(rlabel(X)),
    r = seq(0, 0.25, length.out = 51), bw = 0.02, kernel = "epanechnikov", correction = "none",
    verbose = FALSE))[["elapsed"]])
"""


def best_times(*works: Callable[[], Any], rounds: int) -> list[float]:
    """The best of several rounds, taken in turn so that all meet the same conditions."""
    times = np.empty((rounds, len(works)))
    for turn, which in np.ndindex(times.shape):
        start = time.perf_counter()
        works[which]()
        times[turn, which] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def ratio(slow: float, fast: float) -> str:
    return f"{slow / fast:.2f} ({slow:.3g} s / {fast:.3g} s)"


def local() -> Rows:
    points, marks = uniform(500)
    ours = partial(lima.local_test, points, marks, **PAPER)

    def plain_on_one_thread() -> None:
        with blas.single_threaded():
            plain_local_test(points, marks)

    # The plain loop gets whichever BLAS setting suits it.
    works = partial(plain_local_test, points, marks), plain_on_one_thread, ours, ours, ours
    times = best_times(*works, rounds=8)
    yield "Plain loop / local test", ratio(min(times[:2]), min(times[2:])), "≥ 12"


def floor() -> Rows:
    points, marks = uniform(500)
    wide = lima.local_test(points, marks, max_distance=0.25 + 0.02 * 5**0.5, permutations=0)
    rng = np.random.default_rng(1)
    weights, scores = rng.random((50, 500)), rng.random((500, 500))
    keys = rng.integers(0, 2**30, (500, 50, 500), dtype=np.int32)

    def products_and_sort() -> None:
        with blas.single_threaded():
            for point, size in enumerate(wide.neighbours.astype(int)):
                weights[:, :size] @ scores[:size]
                np.sort(keys[point])

    ours = partial(lima.local_test, points, marks, workers=1, **PAPER)
    yield (
        "One worker / products and one sort",
        ratio(*best_times(ours, products_and_sort, rounds=7)),
        "",
    )


def spatstat() -> Rows:
    label, (points, marks) = "spatstat / global test", uniform(500)
    ours = best_times(partial(lima.global_test, points, marks, **PAPER), rounds=9)[0]
    if shutil.which("Rscript") is None:
        yield label, "skipped: no R", "≥ 200"
        return
    with tempfile.TemporaryDirectory() as folder:
        table, script = Path(folder, "points.txt"), Path(folder, "envelope.R")
        np.savetxt(table, np.column_stack([points, marks]))
        script.write_text(SPATSTAT)
        run = subprocess.run(
            ["Rscript", script, table], capture_output=True, text=True, check=False
        )
    failed = f"skipped: {run.stderr.strip()[:100]}"
    yield label, failed if run.returncode else ratio(float(run.stdout), ours), "≥ 200"


def variants() -> Rows:
    (points, marks), rng = uniform(500), np.random.default_rng(3)
    kinds = {
        "numbers": marks,
        "marks of 0, 1 and 2": rng.integers(0, 3, 500),
        "95% zeros": rng.random(500) < 0.05,
        "curves of 30 times": rng.normal(5, 0.5, (500, 30)),
    }
    for kind, values in kinds.items():
        works = [partial(lima.local_test, points, values, function=f, **PAPER) for f in FUNCTIONS]
        base, *times = best_times(
            partial(lima.local_test, points, marks, **PAPER), *works, rounds=7
        )
        slowest = list(FUNCTIONS)[int(np.argmax(times))]
        yield f"Slowest function on {kind} ({slowest}) / Stoyan", ratio(max(times), base), "≤ 2"


def workers() -> Rows:
    for label, count, options, rounds in (
        ("paper's workload", 500, PAPER, 15),
        ("10,000 points", 10_000, {}, 3),
    ):
        works = [partial(lima.local_test, *uniform(count), workers=n, **options) for n in (1, 2)]
        yield f"One worker / two, {label}", ratio(*best_times(*works, rounds=rounds)), "≥ 1.7"


def vancouver() -> Rows:
    label = "Vancouver along streets / in the plane"
    if not DATA.is_dir():
        yield label, "skipped: no data", "≤ 2.5"
        return
    lines = read_geopackage(DATA / "vancouver" / "streets.gpkg")[0]
    shapes, marks = read_geopackage(DATA / "vancouver" / "trees.gpkg", "diameter")
    planar = partial(lima.local_test, np.concatenate(shapes), marks)

    def along_streets() -> None:
        planar(network=lima.Network.from_lines(lines, tolerance=0.01))

    yield label, ratio(*best_times(along_streets, planar, rounds=5)), "≤ 2.5"


def _sized_run(test: str, count: int, grid: int, permutations: int) -> tuple[float, float]:
    points, marks = uniform(count)
    lines = street_grid(grid) if grid else None

    def work() -> None:
        network = lima.Network.from_lines(lines) if grid else None
        getattr(lima, test)(points, marks, network=network, permutations=permutations)

    return best_times(work, rounds=2 if count <= 10_000 else 1)[0], _peak_gigabytes()


def _uneven_run(name: str) -> tuple[float, float]:
    if name == "lucas":
        shapes, marks = read_geopackage(DATA / "lucas" / "sales.gpkg", "price")
        points = np.concatenate(shapes)
    else:
        stems = np.genfromtxt(
            DATA / "bigwoods" / "stems.csv", delimiter=",", skip_header=1, usecols=(3, 4, 5)
        )
        points, marks = stems[:, :2], stems[:, 2]
    works = (partial(test, points, marks) for test in (lima.local_test, lima.pattern_test))
    return sum(best_times(*works, rounds=1)), _peak_gigabytes()


def _peak_gigabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def _in_fresh_process(work: Callable[..., Any], *arguments: Any) -> tuple[float, float]:
    """So that the peak memory is this work's alone."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(work, *arguments).result()


def growth() -> Rows:
    for label, test, grid in (
        ("local", "local_test", 0),
        ("global", "global_test", 0),
        ("pattern", "pattern_test", 0),
        ("local on 501,000 segments", "local_test", 501),
    ):
        small = _in_fresh_process(_sized_run, test, 10_000, grid, 999)[0]
        large, memory = _in_fresh_process(_sized_run, test, 100_000, grid, 999)
        figure = f"{ratio(large, small)}, {memory:.2f} GB"
        yield f"100,000 / 10,000 points, {label}", figure, "≤ 12, < 1.5 GB"


def million() -> Rows:
    seconds, memory = _in_fresh_process(_sized_run, "local_test", 1_000_000, 0, 199)
    yield "1,000,000 points, 199 permutations", f"{seconds:.0f} s, {memory:.2f} GB", "< 4 GB"


def uneven() -> Rows:
    for name in ("lucas", "bigwoods") if DATA.is_dir() else ():
        seconds, memory = _in_fresh_process(_uneven_run, name)
        yield (
            f"Uneven density: local and pattern tests on {name}",
            f"{seconds:.0f} s, {memory:.2f} GB",
            "",
        )


def lucas() -> Rows:
    from package import build_zip
    from throwaway_profile import Profile

    label = "Lucas in qgis_process with FDR: all but computing / the whole run"
    if not DATA.is_dir():
        yield label, "skipped: no data", "< 0.25"
        return
    with tempfile.TemporaryDirectory() as folder:
        profile = Profile(Path(folder), build_zip(Path(folder)))
        source = DATA / "lucas" / "sales.gpkg"
        outputs = {"OUTPUT": "points.gpkg", "RANGES": "ranges.gpkg"}
        command = profile.command(
            "lima:local", INPUT=source, MARKS="price", CORRECTION=1, **outputs
        )
        start, seen = time.perf_counter(), {}
        with subprocess.Popen(
            ["stdbuf", "-oL", *command],
            stdout=subprocess.PIPE,
            text=True,
            env=profile.environment(),
            cwd=folder,
        ) as run:
            for line in run.stdout or ():
                seen.update(
                    {word: time.perf_counter() for word in ("Finding", "Writing") if word in line}
                )
        whole = time.perf_counter() - start
    yield label, ratio(whole - (seen["Writing"] - seen["Finding"]), whole), "< 0.25"


BENCHMARKS = (local, floor, spatstat, variants, workers, vancouver, growth, million, uneven, lucas)

if __name__ == "__main__":
    by_name = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}
    if not set(sys.argv[1:]) <= set(by_name):
        raise SystemExit(f"Choose from: {' '.join(by_name)}")
    print(
        f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}\n"
    )
    print("| Work | Figure | Target |\n| --- | --- | --- |")
    for name in sys.argv[1:] or by_name:
        for row in by_name[name]():
            print(f"| {' | '.join(row)} |", flush=True)

"""Speed and memory against their targets, as ratios within one run.

Usage: speed.py [NAME ...], to run only some of the benchmarks.
"""

from __future__ import annotations

import platform
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import causes_speed
import change_speed
import comparisons
import events_speed
import numpy as np
import quick_speed
import scipy
from timing import Rows, best_times, in_fresh_process, peak_gigabytes, ratio
from workloads import DATA, PAPER, plain_local_test, read_geopackage, uniform

import lima_algorithms as lima
from lima_algorithms.marks.functions import FUNCTIONS
from lima_algorithms.support import blas

SPATSTAT = """
suppressMessages(library(spatstat))
d <- read.table(commandArgs(TRUE)[1])
X <- ppp(d$V1, d$V2, marks = d$V3)
cat(system.time(envelope(X, markcorr, nsim = 499, simulate = expression(rlabel(X)),
    r = seq(0, 0.25, length.out = 51), bw = 0.02, kernel = "epanechnikov", correction = "none",
    verbose = FALSE))[["elapsed"]])
"""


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


def sizes() -> Rows:
    for count in (500, 5_000, 25_000):
        seconds = best_times(partial(comparisons.default_run, *uniform(count)), rounds=2)[0]
        yield f"A default run, {count:,} points", f"{seconds:.2g} s", ""


def lowering() -> Rows:
    run = partial(comparisons.default_run, *uniform(3_000))
    usual = lima.local_test(*uniform(3_000), permutations=0).max_distance
    works = {
        "199 permutations": partial(run, permutations=199),
        "20 distances": partial(run, steps=20),
        "Half the largest distance": partial(run, max_distance=usual / 2),
        "Twice the largest distance": partial(run, max_distance=usual * 2),
        "No pattern test": partial(run, tests=("local", "patches")),
    }
    base, *times = best_times(run, *works.values(), rounds=4)
    for label, seconds in zip(works, times):
        yield f"{label} / a default run", ratio(seconds, base), ""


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


def _sized_run(test: str, count: int, permutations: int) -> tuple[float, float]:
    points, marks = uniform(count)

    def work() -> None:
        fair: dict[str, Any] = (
            {"covariates": marks + np.random.default_rng(2).normal(0, 0.5, count), "trend": True}
            if test == "fair"
            else {}
        )
        run = lima.local_test if fair else getattr(lima, test)
        run(points, marks, permutations=permutations, **fair)

    return best_times(work, rounds=1)[0], peak_gigabytes()


def growth() -> Rows:
    for label, test in (
        ("local", "local_test"),
        ("global", "global_test"),
        ("pattern", "pattern_test"),
        ("patches", "patch_test"),
        ("fair local", "fair"),
    ):
        small = in_fresh_process(_sized_run, test, 10_000, 999)[0]
        large, memory = in_fresh_process(_sized_run, test, 100_000, 999)
        figure = f"{ratio(large, small)}, {memory:.2f} GB"
        yield f"100,000 / 10,000 points, {label}", figure, "≤ 12, < 1.5 GB"


def million() -> Rows:
    seconds, memory = in_fresh_process(_sized_run, "local_test", 1_000_000, 199)
    yield "1,000,000 points, 199 permutations", f"{seconds:.0f} s, {memory:.2f} GB", "< 4 GB"


BENCHMARKS = (
    sizes,
    lowering,
    local,
    comparisons.paper,
    comparisons.lucas,
    comparisons.kinds,
    comparisons.scans,
    comparisons.counts,
    comparisons.correction,
    comparisons.no_blas,
    comparisons.network,
    comparisons.allowing,
    comparisons.weighted_pairs,
    comparisons.categories,
    spatstat,
    variants,
    workers,
    vancouver,
    growth,
    *events_speed.BENCHMARKS,
    *causes_speed.BENCHMARKS,
    *change_speed.BENCHMARKS,
    million,
    *quick_speed.BENCHMARKS,
)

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

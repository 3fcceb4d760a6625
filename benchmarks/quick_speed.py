"""`quick` beside GeoDa, the last release and the full test, as rows for speed.py."""

from __future__ import annotations

import importlib.util
import os
from functools import partial
from typing import Any

import numpy as np
from comparisons import default_run, lucas_sales, released
from timing import Rows, best_times, in_fresh_process, peak_gigabytes, ratio
from workloads import DATA, uniform

import lima_algorithms as lima


def _geoda(points: np.ndarray, marks: np.ndarray) -> float:
    import geopandas
    import pygeoda

    layer = pygeoda.open(
        geopandas.GeoDataFrame({"mark": marks}, geometry=geopandas.points_from_xy(*points.T))
    )

    def moran() -> None:
        weights = pygeoda.distance_weights(layer, 790)
        options = {"permutation_method": "lookup", "cpu_threads": os.cpu_count()}
        pygeoda.local_moran(weights, marks.tolist(), permutations=999, **options)

    return best_times(moran, rounds=2)[0]


def quick() -> Rows:
    if not DATA.is_dir():
        yield "QUICK on Lucas", "skipped: no data", ""
        return
    data, old = lucas_sales(), released()
    new = best_times(partial(default_run, *data, quick=True), rounds=3)[0]
    tests = old.local_test, old.pattern_test, old.patch_test
    before = best_times(*(partial(test, *data) for test in tests), rounds=1)
    yield "Three tests on Lucas, last release / QUICK", ratio(sum(before), new), "≥ 3.5"
    has_geoda = importlib.util.find_spec("pygeoda")
    figure = ratio(new, _geoda(*data)) if has_geoda else "skipped: no pygeoda"
    yield "QUICK / GeoDa's local Moran for one 790 m band", figure, "≤ 1.5, aim 1"


def agreement() -> Rows:
    if not DATA.is_dir():
        yield "QUICK's agreement on Lucas", "skipped: no data", ""
        return
    data = lucas_sales()

    def results(**options: Any) -> tuple[np.ndarray, np.ndarray]:
        flags = lima.local_test(*data, **options).significant
        found = lima.patch_test(*data, **options)
        return flags, np.append("", found.side)[found.patch]

    flags, sides = results()
    for label, options in (("QUICK", {"quick": True}), ("Another seed", {"seed": 2})):
        other_flags, other_sides = results(**options)
        in_either = (sides != "") | (other_sides != "")
        yield f"{label}: flags as in the full test", f"{np.mean(flags == other_flags):.1%}", "≥ 96%"
        same = np.mean((sides == other_sides)[in_either])
        yield f"{label}: points in a patch of either that are in both", f"{same:.1%}", "≥ 90%"


def _quick_run(count: int) -> tuple[float, float]:
    return best_times(partial(default_run, *uniform(count), quick=True), rounds=1)[
        0
    ], peak_gigabytes()


def quick_million() -> Rows:
    small = in_fresh_process(_quick_run, 100_000)[0]
    large, memory = in_fresh_process(_quick_run, 1_000_000)
    figure = f"{ratio(large, small)}, {memory:.2f} GB"
    yield "1,000,000 / 100,000 points with QUICK", figure, "≤ 13, < 4 GB"


BENCHMARKS = (quick, agreement, quick_million)

"""Speed and memory of the tests of change, as rows for speed.py."""

from __future__ import annotations

import csv
import importlib.util
import tempfile
from functools import partial
from pathlib import Path

import comparisons
import numpy as np
from events_speed import in_qgis
from timing import Rows, best_times, in_fresh_process, peak_gigabytes, ratio
from workloads import DATA, read_geopackage

import lima_algorithms as lima


def _panel(count: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(1)
    return rng.random((count, 2)), rng.lognormal(0, 0.25, (count, 24))


def _thefts(poisson: bool) -> tuple[float, float]:
    with (DATA / "vancouver" / "thefts.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    points = np.array([(row["x"] or "nan", row["y"] or "nan") for row in rows], dtype=float)
    times = np.array([row["time"] for row in rows], dtype="M8[s]")
    work = partial(lima.outbreak_test, points, times, step="week", poisson=poisson)
    return best_times(work, rounds=2)[0], peak_gigabytes()


def changes() -> Rows:
    if not DATA.is_dir():
        yield "Change over time", "skipped: no data", ""
        return
    shapes, prices = read_geopackage(DATA / "lucas" / "sales.gpkg", "price")
    lucas = np.concatenate(shapes), prices[:, 0]
    works = partial(lima.change_test, *_panel(300)), partial(lima.patch_test, *lucas)
    figure = ratio(*best_times(*works, rounds=2))
    yield "300 places × 24 periods / the patch test on Lucas", figure, "≤ 1, aim 0.33"
    default_run = best_times(partial(comparisons.default_run, *lucas), rounds=1)[0]
    for label, poisson in (("", False), (", with POISSON", True)):
        seconds, memory = in_fresh_process(_thefts, poisson)
        figure = f"{ratio(seconds, default_run)}, {memory:.2f} GB"
        yield f"Thefts by week{label} / a default run on Lucas", figure, "≤ 2, < 2 GB"


def change_growth() -> Rows:
    """Up to 1,000 places the automatic circles grow with the map, and beyond that they do not."""
    works = (partial(lima.change_test, *_panel(count)) for count in (300, 1_000, 3_000, 10_000))
    times = best_times(*works, rounds=2)
    yield "3,000 / 300 places × 24 periods", ratio(times[2], times[0]), "≤ 13"
    yield "10,000 / 1,000 places × 24 periods", ratio(times[3], times[1]), "≤ 13"


def _write_age_table(path: Path, places: int) -> None:
    rng = np.random.default_rng(1)
    place, year, stratum = np.indices((places, 20, 18)).reshape(3, -1)
    people = rng.integers(200, 2_000, len(place))
    cases = rng.poisson(people * (1 + stratum) / 5_000)
    points = rng.uniform(0, 100_000, (places, 2)) + np.array([450_000, 5_200_000])
    table = np.column_stack([points[place], 2000 + year, stratum, cases, people])
    np.savetxt(path, table, "%d", ",", header="x,y,year,age,cases,people", comments="")


def long_table() -> Rows:
    label, target = "A table of 3,000 / 300 places × 20 years × 18 strata", "≤ 13, < 2 GB"
    if importlib.util.find_spec("qgis") is None:
        yield label, "skipped: no QGIS", target
        return
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for places in (3_000, 300):
            _write_age_table(path := Path(folder, "table.csv"), places)
            given = {
                "TIME_FIELD": "year",
                "MARKS": "cases",
                "POPULATION": "people",
                "STRATA": "age",
            }
            given["INPUT"] = f"delimitedtext://{path.as_uri()}?xField=x&yField=y&crs=EPSG:32632"
            runs.append(in_fresh_process(in_qgis, "lima:changes", given))
    yield label, f"{ratio(runs[0][0], runs[1][0])}, {runs[0][1]:.2f} GB", target


BENCHMARKS = (changes, change_growth, long_table)

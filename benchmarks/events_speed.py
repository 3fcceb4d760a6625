"""Bare events: a whole run in QGIS beside a default run on Lucas, and growth with the cells."""

from __future__ import annotations

import importlib.util
import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from timing import Rows, best_times, in_fresh_process, peak_gigabytes, ratio
from workloads import DATA, street_grid

import lima_algorithms as lima


def in_qgis(algorithm: str, parameters: dict[str, str]) -> tuple[float, float]:
    """From the layers on disk to the results on disk."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from headless import qgis_with_plugin
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    with qgis_with_plugin(), tempfile.TemporaryDirectory() as folder:
        outputs = {name: str(Path(folder, f"{name}.gpkg")) for name in ("OUTPUT", "PATCHES")}

        def run() -> None:
            one = QgsApplication.processingRegistry().createAlgorithmById(algorithm)
            given = {**parameters, **outputs}
            one.run(given, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)

        return best_times(run, rounds=1)[0], peak_gigabytes()


def thefts() -> Rows:
    label, target = "Vancouver's thefts on its streets / a default run on Lucas", "≤ 1, < 2 GB"
    if not DATA.is_dir() or importlib.util.find_spec("qgis") is None:
        yield label, "skipped: no data, or no QGIS", target
        return
    table = (DATA / "vancouver" / "thefts.csv").as_uri()
    events = {
        "INPUT": f"delimitedtext://{table}?xField=x&yField=y&crs=EPSG:32610",
        "NETWORK": str(DATA / "vancouver" / "streets.gpkg"),
    }
    sales = {"INPUT": str(DATA / "lucas" / "sales.gpkg"), "MARKS": "price"}
    seconds, memory = in_fresh_process(in_qgis, "lima:events", events)
    lucas = in_fresh_process(in_qgis, "lima:local", sales)[0]
    yield label, f"{ratio(seconds, lucas)}, {memory:.2f} GB", target


def _count_and_scan(events: np.ndarray, lines: list[np.ndarray] | None, size: float) -> None:
    network = None if lines is None else lima.Network.from_lines(lines)
    cells = lima.count_events(events, network=network, size=size)
    lima.patch_test(
        cells.points,
        cells.counts,
        population=cells.population,
        network=network,
        alternative="greater",
    )


def _sized_run(on_streets: bool, cells: int) -> tuple[float, float]:
    """Two events to a cell, in the unit square."""
    events = np.random.default_rng(1).random((2 * cells, 2))
    lines = street_grid(round(np.sqrt(cells / 2))) if on_streets else None
    size = np.sqrt((2 if on_streets else 2 / np.sqrt(3)) / cells)
    return best_times(partial(_count_and_scan, events, lines, size), rounds=1)[0], peak_gigabytes()


def cells() -> Rows:
    for noun, on_streets in (("street pieces", True), ("hexagons", False)):
        small = in_fresh_process(_sized_run, on_streets, 5_000)[0]
        large, memory = in_fresh_process(_sized_run, on_streets, 50_000)
        yield f"Events in 50,000 / 5,000 {noun}", f"{ratio(large, small)}, {memory:.2f} GB", "≤ 13"


BENCHMARKS = (thefts, cells)

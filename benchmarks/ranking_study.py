"""What the top cells of the first half of the time catch of the second, beside kernel density.

The density has the bandwidth that does best on the second half, which no analyst could know.

Usage: ranking_study.py
"""

from __future__ import annotations

import csv
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from osgeo import osr
from scipy.spatial import cKDTree
from workloads import DATA, read_geopackage

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.cells import rank_cells
from lima_algorithms.data import Options
from lima_algorithms.space import Space, surface_for

TOPS = np.array([0.01, 0.05, 0.1, 0.2])  # of the area, or of the length
BANDWIDTHS = (0.25, 0.35, 0.5, 0.7, 1, 1.4, 2, 3, 4)  # in cells
Case = tuple[str, np.ndarray, np.ndarray, "lima.Network | None"]  # the events, and which are early


def reference(code: int) -> osr.SpatialReference:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(code)
    return crs


def cases() -> Iterator[Case]:
    for path in sorted((DATA / "two_halves").glob("*.csv")):
        table = np.loadtxt(path, delimiter=",", skiprows=1)
        yield path.stem, table[:, :2], table[:, 2] == 0, None
    if (path := DATA / "vancouver" / "thefts.csv").exists():
        rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
        events = np.array([(row["x"], row["y"]) for row in rows], dtype=float)
        early = np.array([row["time"] < "2020-07-02" for row in rows])
        yield "thefts", events, early, None
        to_thefts = osr.CoordinateTransformation(*map(reference, (3348, 32610)))
        lines = read_geopackage(path.with_name("streets.gpkg"))[0]
        streets = lima.Network.from_lines(
            [np.array(to_thefts.TransformPoints(line.tolist()))[:, :2] for line in lines]
        )
        yield "thefts, on streets", events, early, streets


def caught(score: np.ndarray, size: np.ndarray, late: np.ndarray) -> np.ndarray:
    order = np.argsort(-score, kind="stable")
    shares = (np.append(0, np.cumsum(one[order])) / one.sum() for one in (size, late))
    return np.interp(TOPS, *shares)


def densities(cells: lima.Cells, events: np.ndarray) -> Iterator[np.ndarray]:
    """At the middle of each cell, from the events' own places."""
    places, repeats = np.unique(events, axis=0, return_counts=True)
    middles, tree = cKDTree(cells.points), cKDTree(places)
    for width in np.multiply(BANDWIDTHS, cells.size or 0):
        near = middles.sparse_distance_matrix(tree, 4 * width, output_type="ndarray")
        weight = repeats[near["j"]] * np.exp(-((near["v"] / width) ** 2) / 2)
        yield np.bincount(near["i"], weight, len(cells.points))


def row(name: str, events: np.ndarray, is_early: np.ndarray, streets: lima.Network | None) -> str:
    cells = lima.count_events(events, network=streets)
    shares, size = cells.shares, cells.measure
    early = np.bincount(shares.cell, shares.share * is_early[shares.event], len(size))
    late = cells.counts - early
    study = Study.of(cells.points, early, Options(), network=cells.network, population=size)
    rank = rank_cells(study.sites.space, early[None], size)[0].rank
    counts: Any = study.sites.marks.counts
    ours, alone = (caught(one, size, late) for one in (-rank, counts.ratio))
    rivals = np.array([caught(one, size, late) for one in densities(cells, events[is_early])])
    best = rivals[(rivals / rivals.max(axis=0)).mean(axis=1).argmax()]
    tops = " | ".join(f"{100 * one:.1f} ({100 * other:.1f})" for one, other in zip(ours, best))
    return f"| {name} | {tops} | {(ours / best).mean():.3f} | {(alone / best).mean():.2f} |"


def seconds(count: int) -> float:
    rng = np.random.default_rng(0)
    places, start = rng.random((count, 2)), time.process_time()
    counts = rng.poisson(2 * np.exp(np.sin(20 * places[:, 0])))
    rank_cells(Space(surface_for(places, False), places), counts[None], np.ones(count))
    return time.process_time() - start


if __name__ == "__main__":
    print("Per cent caught, with the best density's in brackets; then the mean ratio of the two\n")
    print("| Events | Top 1% | 5% | 10% | 20% | Ratio | Without neighbours |\n|" + " --- |" * 7)
    for case in cases():
        print(row(*case), flush=True)
    few, many = min(seconds(5_000) for _ in range(2)), seconds(50_000)
    print(f"\nTen times the cells take {many / few:.1f} times as long ({many:.1f} s for 50,000).")

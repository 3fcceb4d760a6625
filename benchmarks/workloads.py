"""The data and the yardsticks that the benchmarks and the study share."""

from __future__ import annotations

import csv
import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import rankdata

ROOT = Path(__file__).resolve().parents[1]
sys.path += [str(ROOT), str(ROOT / "scripts")]

DATA = Path(os.environ.get("LIMA_DATA", ROOT.parent / "shared" / "data"))
PAPER: dict[str, Any] = {"max_distance": 0.25, "bandwidth": 0.02, "permutations": 499}


def uniform(count: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(1)
    return rng.random((count, 2)), rng.normal(5, 0.5, count)


def street_grid(size: int) -> list[np.ndarray]:
    """2 × size × (size − 1) segments of a slightly crooked grid over the unit square."""
    steps = np.linspace(0, 1, size)
    corners = np.stack(np.meshgrid(steps, steps), axis=-1)
    corners += np.random.default_rng(2).uniform(-0.2, 0.2, corners.shape) / size
    return [*corners, *corners.transpose(1, 0, 2)]


def read_geopackage(path: Path, *fields: str) -> tuple[list[np.ndarray], np.ndarray]:
    """The coordinates of each simple 2D point or line, and some fields, without QGIS."""
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
        query = "SELECT table_name, column_name FROM gpkg_geometry_columns"
        table, geometry = database.execute(query).fetchone()
        rows = database.execute(f"SELECT {', '.join([geometry, *fields])} FROM {table}").fetchall()
    shapes = []
    for blob, *_ in rows:
        start = 8 + (0, 32, 48, 48, 64)[blob[3] >> 1 & 7]  # past the header and its envelope
        start += 5 if blob[start + 1] == 1 else 9
        shapes.append(np.frombuffer(blob, "<f8", offset=start).reshape(-1, 2))
    return shapes, np.array([row[1:] for row in rows], dtype=float)


def read_counts(name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    """Places, counts, populations, and whether the places are in degrees."""
    if name == "northeast":  # with the benchmark's 600 cases
        table = np.loadtxt(
            DATA / name / "counties.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3)
        )
        return table[:, :2], 600 * table[:, 2] / table[:, 2].sum(), table[:, 2], False
    if name == "sids":
        path = DATA / "sids" / "counties.gpkg"
        with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
            query = "SELECT seat_east, seat_north, deaths, births FROM counties"
            table = np.array(database.execute(query).fetchall(), dtype=float)
    else:
        with next((DATA / name).glob("*.csv")).open(encoding="utf-8") as file:
            names, *rows = csv.reader(file)
        first = names.index("longitude")
        table = np.array([row[first : first + 4] for row in rows], dtype=float)
    return table[:, :2], table[:, 2], table[:, 3], name != "sids"


def plain_local_test(points: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """The paper's workload the plain way: for each point a product, `rankdata` and `lexsort`."""
    count, curves, h = len(marks), PAPER["permutations"] + 1, PAPER["bandwidth"]
    r = np.linspace(0, PAPER["max_distance"], 51)[1:]
    # One table of shuffles serves every point, so drawing them is not what is timed.
    table = np.random.default_rng(1).permuted(np.tile(np.arange(count - 1), (curves, 1)), axis=1).T
    p, envelopes = np.empty(count), np.empty((count, 2, len(r)))
    for i, distances in enumerate(cdist(points, points)):
        others, distances = np.delete(marks, i), np.delete(distances, i)
        near = np.flatnonzero(distances < r[-1] + np.sqrt(5) * h)
        weights = np.maximum(1 - (distances[near] - r[:, None]) ** 2 / (5 * h**2), 0)
        defined = weights.sum(axis=1) > 0
        resampled = others[table[: len(near)]]
        resampled[:, 0] = others[near]
        values = (
            weights[defined] @ resampled / (weights[defined].sum(axis=1)[:, None] * others.mean())
        )
        ranks = rankdata(values, axis=1)
        order = np.lexsort(np.sort(np.minimum(ranks, curves + 1 - ranks), axis=0)[::-1])
        p[i] = (np.flatnonzero(order == 0)[0] + 1) / curves
        kept = values[:, order[curves // 20 :]]
        envelopes[i][:, defined] = kept.min(axis=1), kept.max(axis=1)
    return p

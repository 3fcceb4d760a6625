"""The longest that Cancel could go unnoticed in each algorithm, on large layers."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsLineString,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsVectorLayer,
)
from workloads import DATA, street_grid

from headless import qgis_with_plugin  # isort: skip (workloads puts it on the path)

SIZE, ORIGIN = 50_000, np.array([500_000, 5_000_000])


class Stopwatch(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.moments = [time.perf_counter()]

    def isCanceled(self) -> bool:
        self.moments.append(time.perf_counter())
        return False


def measure(work: str, algorithm: str, **parameters: Any) -> None:
    given = {name: str(v) if isinstance(v, Path) else v for name, v in parameters.items()}
    watch, context = Stopwatch(), QgsProcessingContext()
    instance = QgsApplication.processingRegistry().createAlgorithmById(f"lima:{algorithm}")
    if not instance.run(given, context, watch)[1]:
        raise SystemExit(watch.textLog())
    longest, whole = np.diff(watch.moments).max(), watch.moments[-1] - watch.moments[0]
    print(f"| {work} | {longest:.1f} s of {whole:.0f} s |", flush=True)


def streets() -> QgsVectorLayer:
    layer, features = QgsVectorLayer("LineString?crs=EPSG:32632", "streets", "memory"), []
    for street in street_grid(501):
        for start in range(0, 500, 5):
            x, y = (street[start : start + 6] * SIZE + ORIGIN).T.tolist()
            features.append(QgsFeature())
            features[-1].setGeometry(QgsGeometry(QgsLineString(x, y)))
    layer.dataProvider().addFeatures(features)
    return layer


def write_series(stations: Path, table: Path) -> None:
    stations.write_text("id,name\n" + "".join(f"{number},s{number}\n" for number in range(2_000)))
    days = (np.datetime64("2018-01-01") + np.arange(500)).astype(str).tolist()
    values = iter(np.random.default_rng(1).gamma(2, 50, 1_000_000).round(2).tolist())
    rows = (f"{number},{day},{next(values)}\n" for number in range(2_000) for day in days)
    table.write_text("id,day,value\n" + "".join(rows))


def measure_all(folder: Path) -> None:
    def files(*names: str) -> dict[str, Path]:
        return {name: folder / f"{name}.{'html' if name == 'REPORT' else 'gpkg'}" for name in names}

    lines, points = streets(), folder / "points.gpkg"
    on_streets = {"INPUT": points, "NETWORK": lines}
    marks = {"MARKS": ["mark"], "PERMUTATIONS": 99}
    print("| Work | Longest wait |\n| --- | --- |")
    measure("Simulate", "simulate", NETWORK=lines, POINTS=100_000, SCENARIO=3, OUTPUT=points)
    outputs = files("OUTPUT", "ISSUES", "SNAPS")
    measure("Check the network", "checknetwork", JUNCTIONS=1, **on_streets, **outputs)
    outputs = files("OUTPUT", "RANGES", "REPORT")
    measure("Global, along streets", "global", **on_streets, **marks, **outputs)
    measure("Local, along streets", "local", **on_streets, **marks, **outputs)
    outputs = files("OUTPUT", "CURVES", "ZONES")
    measure("Local, with curves and zones", "local", INPUT=points, **marks, **outputs)

    stations, table = folder / "stations.csv", folder / "series.csv"
    write_series(stations, table)
    fields = {"ID_FIELD": "id", "TABLE_ID_FIELD": "id", "TIME_FIELD": "day", "VALUE_FIELD": "value"}
    given = {"INPUT": stations, "TABLE": table, **fields, **files("OUTPUT")}
    measure("A series of a million rows", "seriestofields", **given)


def measure_thefts() -> None:
    table = (DATA / "vancouver" / "thefts.csv").as_uri()
    thefts = {
        "INPUT": f"delimitedtext://{table}?xField=x&yField=y&crs=EPSG:32610",
        **dict.fromkeys(("OUTPUT", "PATCHES"), "memory:"),
    }
    on_streets = {"NETWORK": DATA / "vancouver" / "streets.gpkg", **thefts}
    measure("Thefts on streets", "events", **on_streets)
    measure("Thefts by week", "changes", TIME_FIELD="time", **thefts)
    measure("The same, with POISSON", "changes", TIME_FIELD="time", POISSON=True, **thefts)
    measure("The same, on streets", "changes", TIME_FIELD="time", **on_streets)


if __name__ == "__main__":
    with qgis_with_plugin(), tempfile.TemporaryDirectory() as temporary:
        measure_all(Path(temporary))
        if DATA.is_dir():
            measure_thefts()

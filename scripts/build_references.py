"""Save an output of each algorithm in today's format, as tests/reference/format_N_*.gpkg.

They stand for what users have saved, so a file that exists is left alone.
"""

from __future__ import annotations

import os
import sqlite3
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from headless import ROOT, qgis_with_plugin
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

ORIGIN = np.array([500_000, 5_200_000])
Parameters = dict[str, object]


def point_layer(xy: np.ndarray, **columns: np.ndarray) -> QgsVectorLayer:
    types = {"f": "double", "i": "integer", "U": "string"}
    fields = "".join(f"&field={name}:{types[one.dtype.kind]}" for name, one in columns.items())
    layer = QgsVectorLayer(f"Point?crs=EPSG:32632{fields}", "simulated", "memory")
    for row, place in enumerate((xy + ORIGIN).tolist()):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*place)))
        feature.setAttributes([column[row].item() for column in columns.values()])
        layer.dataProvider().addFeature(feature)
    return layer


def runs() -> dict[str, dict[str, Parameters]]:
    """By algorithm, and then by the name of the output's table."""
    rng = np.random.default_rng(1)
    xy = rng.uniform(0, 400, (80, 2)).round(1)
    is_hot, age = np.hypot(*(xy - 90).T) < 100, rng.uniform(20, 90, 80).round(1)
    births = rng.lognormal(7, 0.8, 80).round()
    places = point_layer(
        xy,
        size=(rng.normal(5, 0.5, 80) + 2 * is_hot + np.sin(age / 25) * 3).round(2),
        age=age,
        births=births,
        deaths=rng.poisson(0.01 * births * (1 + 2 * is_hot)),
    )
    values = {"INPUT": places, "MARKS": ["size"], "STEPS": 6}
    counts = {**values, "MARKS": ["deaths"], "POPULATION": "births"}

    events = np.vstack([rng.uniform(0, 400, (200, 2)), rng.normal(100, 35, (150, 2))]).round(1)
    days = np.array([str(date(2024, 1, 1) + timedelta(7 * week)) for week in range(10)])
    levels = rng.normal(rng.uniform(6, 14, (80, 1)), 1, (80, 10)) + 4 * np.outer(
        is_hot, np.arange(10) >= 7
    )
    weekly = point_layer(
        xy.repeat(10, axis=0), day=np.tile(days, 80), level=levels.ravel().round(1)
    )
    return {
        "local": {
            "given_age": {**values, "COVARIATES": ["age"]},
            "counts": counts,
            "dense": {**values, "INHOMOGENEOUS": True},
        },
        "global": {"counts": counts},
        "events": {"hexagons": {"INPUT": point_layer(events), "SIZE": 50}},
        "changes": {"weekly": {"INPUT": weekly, "MARKS": ["level"], "TIME_FIELD": "day"}},
    }


def save(path: Path, algorithm_id: str, name: str, parameters: Parameters) -> None:
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(algorithm_id)
    endings = {"OUTPUT": "", "PATCHES": "_patches", "CURVES": "_curves"}
    outputs = {
        output: f"ogr:dbname='{path}' table=\"{name}{ending}\" (geom)"
        for output, ending in endings.items()
        if algorithm.parameterDefinition(output)
    }
    given, feedback = {**parameters, **outputs, "PERMUTATIONS": 99}, QgsProcessingFeedback()
    if not algorithm.run(given, QgsProcessingContext(), feedback)[1]:
        raise SystemExit(feedback.textLog())


def main() -> None:
    from lima.lima_qgis.running.record import FORMAT

    os.chdir(ROOT / "tests" / "reference")  # so that the records hold no folder
    for algorithm, tables in runs().items():
        path = Path(f"format_{FORMAT}_{algorithm}.gpkg")
        if path.exists():
            continue
        for name, parameters in tables.items():
            save(path, f"lima:{algorithm}", name, parameters)
        with closing(sqlite3.connect(path)) as database:
            database.execute("VACUUM")


if __name__ == "__main__":
    with qgis_with_plugin():
        main()

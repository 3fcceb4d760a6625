"""Tables as they are published: the small cases, the real ones, and what a run says of them."""

import os
from pathlib import Path

import pytest
from layers import MEMORY, run
from qgis.core import QgsVectorLayer

from lima.lima_qgis.running.record import read_record

CASES = Path(__file__).parents[1] / "cases"
DATA = Path(os.environ.get("LIMA_DATA", Path(__file__).parents[3] / "shared" / "data"))


def csv_layer(path, x="x", y="y", crs="EPSG:32632"):
    """With no `x`, a table without geometry."""
    header = Path(path).read_text(encoding="utf-8").partition("\n")[0].split(",")
    where = "wktField=wkt" if "wkt" in header else f"xField={x}&yField={y}"
    where = f"{where}&crs={crs}" if x else "geomType=none"
    layer = QgsVectorLayer(f"{Path(path).as_uri()}?{where}", Path(path).stem, "delimitedtext")
    assert layer.isValid(), path
    return layer


def case(name):
    return csv_layer(CASES / f"{name}.csv")


def real(name):
    """The path of a third-party file. The test is skipped without it."""
    if not (DATA / name).exists():
        pytest.skip(f"{name} is not in LIMA_DATA")
    return DATA / name


def found(algorithm, layer, **parameters):
    """The outcome of a run with 199 permutations, with its `finding` and all that it `said`."""
    layer = case(layer) if isinstance(layer, str) else layer
    given = {"INPUT": layer, "PERMUTATIONS": 199, "PATCHES": MEMORY, **parameters}
    outcome = run(algorithm, **given)
    outcome.algorithm, outcome.given = algorithm, given
    outcome.finding = read_record(outcome.layer()).finding
    outcome.said = " ".join(outcome.finding.sentences())
    return outcome


def after_button(outcome, number=0):
    """The run that a button under the first caution makes."""
    remedy = outcome.finding.remedies_for(outcome.finding.cautions[0])[number]
    return found(outcome.algorithm, outcome.given["INPUT"], **{**outcome.given, **remedy.changes})

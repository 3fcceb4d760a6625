"""`QUICK`: said in the log and the methods, and replayed from a saved output."""

import numpy as np
import pytest
from exploring import click, show
from layers import ORIGIN, local, make_layer, trees

from lima.lima_qgis.running import pace

FEW = {"MAX_DISTANCE": 100, "STEPS": 10, "PERMUTATIONS": 199}


@pytest.fixture(scope="module")
def forest():
    rng = np.random.default_rng(3)
    xy = rng.uniform(0, 1_000, (2_100, 2))
    marks = rng.lognormal(0, 0.4, len(xy)) * np.where(np.hypot(*(xy - 400).T) < 120, 2, 1)
    return make_layer(
        "Point", [f"Point ({x} {y})" for x, y in ORIGIN + xy], {"dbh": marks.tolist()}
    )


def test_the_explorer_replays_it(dock, forest, tmp_path):
    outcome = local(
        forest,
        MARKS=["dbh"],
        QUICK=True,
        PATTERN_TEST=True,
        OUTPUT=str(tmp_path / "out.gpkg"),
        **FEW,
    )
    assert "The quick test is used" in outcome.log
    assert outcome["PATTERN_P"] == 0.01
    show(dock, outcome.layer())
    click(dock, '"lima_sig" = 1')
    assert len(dock.view.evidence.envelope.ranges)
    assert not dock.view.evidence.caveat
    assert "borrowing" in dock.view.record.finding.method


def test_a_small_layer_takes_the_full_test_and_says_so():
    outcome = local(trees(), QUICK=True, PERMUTATIONS=199)
    assert "The full test is used" in outcome.log
    assert "approximate" not in outcome.layer().metadata().abstract()


def test_a_long_run_is_foretold_and_names_quick_only_where_it_would_serve(forest, monkeypatch):
    for name in ("LONG_RUN", "TRIAL_SECONDS"):
        monkeypatch.setattr(pace, name, 0)
    large, small = local(forest, MARKS=["dbh"], **FEW).log, local(trees(), **FEW).log
    assert large.count("will take about") == small.count("will take about") == 1
    assert "Quick test" in large
    assert "Quick test" not in small

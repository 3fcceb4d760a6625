"""Fields of lists, objects and long ids: harmless when unused, and refused in words when chosen."""

import json

import layers
import pytest
from layers import MARKS, XY, local, run
from qgis.core import QgsProcessingException

from lima.lima_qgis.desktop import starts
from lima.lima_qgis.desktop.holdings import holdings_of
from lima.lima_qgis.running import signposts

ODD = {
    "words": lambda row: ["oak", "ash"][: row % 3],
    "figures": lambda row: [row % 2, 7],
    "objects": lambda row: {"height": row % 2},
    "ids": lambda row: f"2021-{9000123456 + row % 3}",
}
SKIPPED = "was skipped"


@pytest.fixture(params=ODD)
def layer(request, tmp_path):
    """Three rows at each place, so that its fields are searched for times."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": (XY[row // 3] / 1e5 + 9).tolist()},
            "properties": {"odd": ODD[request.param](row), "size": size, "year": 2020 + row % 3},
        }
        for row, size in enumerate(MARKS.tolist())
    ]
    path = tmp_path / "odd.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return layers.opened(path)


def test_an_unused_field_stops_neither_the_run_nor_its_hints(layer):
    outcome = local(layer)
    assert "a row for each place and “year”" in outcome.warned
    assert SKIPPED not in outcome.log
    assert holdings_of(layer).period == "year"


@pytest.mark.parametrize(
    ("algorithm", "chosen"),
    [
        ("changes", {"TIME_FIELD": "odd"}),
        ("local", {"MARKS": ["odd"], "KIND": 4}),
        ("local", {"MARKS": ["size"], "POPULATION": "odd"}),
    ],
)
def test_as_times_or_numbers_it_is_refused_by_name(layer, algorithm, chosen):
    with pytest.raises(QgsProcessingException, match="“odd”") as refusal:
        run(algorithm, INPUT=layer, **chosen)
    assert "Traceback" not in str(refusal.value)


def broken(*_):
    raise RuntimeError("a fault of our own")


def test_a_fault_in_a_hint_leaves_the_result_as_it_was(monkeypatch):
    monkeypatch.setattr(signposts, "time_field_of", broken)
    outcome = local(layers.trees())
    assert outcome.column("lima_p") == layers.expected().p.tolist()
    assert SKIPPED in outcome.log


def test_a_fault_in_a_suggestion_leaves_the_menus_ways_in(monkeypatch):
    monkeypatch.setattr(starts, "holdings_of", broken)
    assert len(starts.starts_for(layers.trees())) == 6

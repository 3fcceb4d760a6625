"""The ranking of cells in lima:events, its check by dates, and the fields of pieces of street."""

import re

import numpy as np
import pytest
from layers import ORIGIN, floats, make_layer, wkt_line, wkt_points
from published import found
from qgis.core import QgsVectorFileWriter, QgsVectorLayer

from lima.lima_qgis.findings import ranking

RNG = np.random.default_rng(5)
XY = np.vstack([RNG.uniform(0, 1000, (700, 2)), RNG.normal(300, 60, (300, 2))])
DAYS = RNG.permutation(1000) % 366
DATES = (np.datetime64("2020-01-01") + DAYS).astype(str).tolist()


def events(xy=XY, parameters=(), **columns):
    layer = make_layer("Point", wkt_points(xy + ORIGIN), columns, name="thefts")
    return found("events", layer, PERMUTATIONS=99, **dict(parameters))


def test_an_empty_cell_among_busy_ones_outranks_a_lone_event():
    outcome = events(parameters={"SIZE": 25})
    count, rank = (floats(outcome.column(name)) for name in ("lima_n", "lima_rank"))
    assert rank[count == 0].min() < np.median(rank[count == 1])
    assert "drawn towards that of the neighbouring hexagons" in outcome.said
    assert "towards 1" not in outcome.said
    assert "first half" not in outcome.said


@pytest.mark.parametrize("weight", [{}, {"WEIGHT": "harm"}])
def test_the_first_half_is_ranked_as_a_run_on_it_alone_would_be(weight):
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    rings = [50 * (square + corner) + ORIGIN for corner in np.ndindex(20, 20)]
    areas = {"AREAS": make_layer("Polygon", [f"Polygon ({wkt_line(one)})" for one in rings])}
    areas, harm = {**areas, **weight}, np.where(XY[:, 0] > 500, 9.0, 1.0)
    dated = events(XY, areas, day=DATES, harm=harm)
    early = events(XY[DAYS < 183], areas, harm=harm[DAYS < 183])
    top = floats(early.column("lima_rank")) <= 20
    late = floats(dated.column("lima_n")) - floats(early.column("lima_n"))
    assert (
        f"(“day” before 2020-07-02), the top 5% of the areas caught "
        f"{late[top].sum() / late.sum():.0%} of the {late.sum():.0f} thefts"
    ) in dated.said
    undated = events(XY, areas, harm=harm)
    assert dated.column("lima_ratio") == pytest.approx(undated.column("lima_ratio"))


def test_the_check_by_dates_says_that_it_ranks_by_harm():
    plain = events(day=DATES)
    weighted = events(parameters={"WEIGHT": "cost"}, day=DATES, cost=(1 + DAYS % 5).tolist())
    check = re.search("Ranked by the first half.*?were expected[.]", weighted.said)[0]
    assert f"{check} That check ranks by harm, and counts the thefts caught." in weighted.said
    assert "harm" not in plain.said


def test_a_few_odd_dates_do_not_move_the_halves():
    said = events(day=["1900-01-01", None, *DATES[2:]]).said
    assert re.search("before 2020-07-02", said)


@pytest.mark.parametrize(
    "columns",
    [
        {"birth_date": DATES},
        {"day": ["2020-01-01"] * 1000},
        {"time": [f"{day % 24}:30" for day in DAYS]},
        {"day": [f"{day % 12 + 1}/{day % 11 + 1}/2020" for day in DAYS]},
    ],
)
def test_only_plain_dates_of_the_events_are_used(columns):
    assert "first half" not in events(**columns).said


def test_a_fault_in_the_dates_fails_no_run(monkeypatch):
    monkeypatch.setattr(ranking, "event_dates", lambda *given: 1 / 0)
    outcome = events(day=DATES)
    assert outcome["COUNTED"] == 1000
    assert "first half" not in outcome.said


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_pieces_keep_the_id_and_fields_of_their_street(tmp_path, ending):
    lines = [np.array([(0, y), (1000, y)]) + ORIGIN for y in range(0, 1001, 200)]
    made = make_layer(
        "LineString", [f"LineString {wkt_line(one)}" for one in lines], {"lanes": [*range(10, 16)]}
    )
    options = QgsVectorFileWriter.SaveVectorOptions()
    path = str(tmp_path / "streets.gpkg")
    QgsVectorFileWriter.writeAsVectorFormatV3(made, path, made.transformContext(), options)
    given = {"NETWORK": QgsVectorLayer(path), "SIZE": 100, "OUTPUT": tmp_path / f"cells.{ending}"}
    pieces = list(events(XY, given).layer().getFeatures())
    assert len(pieces) == 60
    for piece in pieces:
        street = round((piece.geometry().boundingBox().yMinimum() - ORIGIN[1]) / 200)
        assert (piece["lanes"], piece["lima_line"]) == (10 + street, 1 + street)

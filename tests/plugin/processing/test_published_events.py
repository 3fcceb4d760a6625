"""Events as published: counted rows, repeats, heaps, and streets drawn twice or not at all."""

import re

import numpy as np
import pytest
from layers import opened, run
from published import CASES, after_button, case, csv_layer, found, real
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingException


def best_patch(outcome):
    """Its cells, observed and expected."""
    patch = next(outcome.layer("PATCHES").getFeatures())
    return patch["points"], round(patch["observed"]), round(patch["expected"])


def in_patch(outcome, x, y, margin=0.0):
    cells = [one.geometry() for one in outcome.layer().getFeatures('"lima_patch" = 1')]
    patch = QgsGeometry.unaryUnion([cell.buffer(0.001, 1) for cell in cells]).buffer(margin, 1)
    return np.array([patch.contains(QgsPointXY(*at)) for at in zip(x, y)])


def layer_of(path, header, rows):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return csv_layer(path)


def test_a_field_of_counts_is_offered_and_then_used():
    plain = found("events", "counted_addresses")
    assert plain["COUNTED"] == 225
    assert "“count” looks like a count of events and adds up to 890" in plain.finding.cautions[0]
    counted = after_button(plain)
    assert (counted["COUNTED"], counted.finding.patch_count) == (890, 1)
    x, y, count = np.loadtxt(CASES / "counted_addresses.csv", delimiter=",", skiprows=1).T
    inside = in_patch(counted, x, y)
    assert inside[np.argsort(-count)[:9]].all()  # the nine busy neighbours
    assert best_patch(counted) == (5, count[inside].sum(), 67) == (5, 294, 67)


@pytest.mark.parametrize("on_streets", [False, True])
@pytest.mark.parametrize("algorithm", ["events", "changes"])
def test_a_counted_row_is_the_same_as_so_many_rows(algorithm, on_streets, tmp_path):
    rng = np.random.default_rng(1)
    places = np.loadtxt(CASES / "crashes_on_one_road.csv", delimiter=",", skiprows=1)[:300].tolist()
    places[0] = ["", ""]
    counts = [4, *rng.integers(0, 6, 299)]
    rows = [(*place, 2015 + rng.integers(8), n) for place, n in zip(places, counts)]
    single = [row[:3] for row in rows for _ in range(row[3])]
    given = {"NETWORK": case("streets")} if on_streets else {}
    given |= {"TIME_FIELD": "year"} if algorithm == "changes" else {}
    one = found(algorithm, layer_of(tmp_path / "a" / "t.csv", "x,y,year", single), **given)
    layer = layer_of(tmp_path / "b" / "t.csv", "x,y,year,k", rows)
    counted = found(algorithm, layer, COUNT_FIELD="k", **given)
    assert counted["LEFT_OUT"] == one["LEFT_OUT"] == 4
    assert counted.finding.headline == one.finding.headline
    (extra,) = set(counted.finding.lines) ^ set(one.finding.lines)
    assert f"which hold no event: {counts.count(0)}." in extra


@pytest.mark.parametrize("odd", [-1, 2.5])
def test_a_count_of_events_is_whole(odd, tmp_path):
    layer = layer_of(tmp_path / "t.csv", "x,y,k", [(1, 1, 1), (9, 1, odd), (1, 9, 2)])
    with pytest.raises(QgsProcessingException, match=f"row 2 has {odd}"):
        found("events", layer, COUNT_FIELD="k")


def test_the_traffic_of_two_directions_adds_up():
    outcome = found("events", "crashes_by_traffic", NETWORK=case("two_directions"), TRAFFIC="aadt")
    assert outcome.finding.patch_count == 0
    assert "Lines lie on each other along 2,400 m" in outcome.said


@pytest.mark.parametrize("junctions", [0, 1, 2])
def test_a_route_on_top_of_a_road_counts_once(junctions):
    streets = {"NETWORK": case("route_on_top"), "JUNCTIONS": junctions}
    outcome = found("events", "crashes_on_one_road", **streets)
    assert sum(outcome.column("lima_size")) == pytest.approx(44_000)
    drawn_once = found("events", "crashes_on_one_road", NETWORK=case("streets"))
    assert best_patch(outcome) == best_patch(drawn_once) == (16, 90, 29)
    assert "lie on each other along 2,000 m" in run("checknetwork", **streets)["VERDICT"]


def test_a_road_that_is_missing_from_the_layer_is_noticed():
    outcome = found("events", "motorway_above", NETWORK=case("streets"))
    assert re.search("Far from any line.*typical move is 3 m", outcome.finding.cautions[0])
    mended = after_button(outcome)
    assert "Far from any line" not in mended.said
    assert mended.finding.patch_count == 1
    # The 800 street crashes alone lead one to expect 69. Those right above a street stay.
    assert best_patch(mended) == (38, 150, round(69 * mended["COUNTED"] / 800))


def test_most_czech_crashes_are_not_on_the_roads_given():
    crashes, roads = (opened(real(f"czech_crashes/{name}.gpkg")) for name in ("crashes", "roads"))
    outcome = found("events", crashes, NETWORK=roads, PERMUTATIONS=19)
    assert "4,587 of 7,700. The typical move is 149 m" in outcome.said
    assert "owes 126 of its 166 crashes" in outcome.said


def test_rows_that_repeat_one_event_are_named(tmp_path):
    outcome = found("changes", "casualty_rows", TIME_FIELD="date")
    assert "The most is 9 rows, the first of which is row 1." in outcome.finding.cautions[0]
    header, *rows = dict.fromkeys((CASES / "casualty_rows.csv").read_text().splitlines())
    crashes = layer_of(tmp_path / "t.csv", header, [[row] for row in rows])
    mended = found("changes", crashes, TIME_FIELD="date")
    assert mended["PATCH_COUNT"] == 0
    assert "share their place" not in mended.said


@pytest.mark.parametrize(("streets", "patch"), [(False, (17, 194, 58)), (True, (33, 195, 60))])
def test_a_geocoders_default_point_can_be_left_out(streets, patch):
    outcome = found("events", "default_point", **({"NETWORK": case("streets")} if streets else {}))
    assert outcome["LEFT_OUT"] == 0
    assert outcome.finding.cautions[0].startswith("100 events share one coordinate")
    mended = after_button(outcome)
    assert (mended["COUNTED"], mended["LEFT_OUT"], mended.finding.cautions) == (800, 100, [])
    assert "Too many at one point: 100" in mended.said
    assert (mended.finding.patch_count, best_patch(mended)) == (1, patch)
    if not streets:
        x, y = np.loadtxt(CASES / "default_point.csv", delimiter=",", skiprows=1).T
        within, with_edge = (in_patch(mended, x, y, margin).sum() for margin in (-0.01, 0.01))
        assert within <= patch[1] <= with_edge <= within + 2


def test_a_row_with_an_empty_count_is_left_out_and_named(tmp_path):
    header, first, *rest = (CASES / "counted_addresses.csv").read_text().splitlines()
    rows = [[*first.split(",")[:2], ""], *([row] for row in rest)]
    outcome = found("events", layer_of(tmp_path / "t.csv", header, rows), COUNT_FIELD="count")
    assert (outcome["COUNTED"], outcome["LEFT_OUT"]) == (887, 1)
    assert "Rows with an empty count: 1" in outcome.said

"""Corridors as a layer, and in the finding."""

import numpy as np
import pytest
from layers import MEMORY
from named_streets import crashes, streets
from published import case, csv_layer, found
from qgis.core import QgsProcessingException


def corridors(events, network, **parameters):
    outcome = found("events", events, NETWORK=network, CORRIDORS=MEMORY, **parameters)
    return outcome, list(outcome.layer("CORRIDORS").getFeatures())


def test_a_corridor_is_named_counted_and_leads_the_finding(tmp_path):
    events, report = crashes(tmp_path), tmp_path / "report.html"
    outcome, (best, *others) = corridors(events, streets(tmp_path), SIZE=100, REPORT=str(report))
    assert (best["rank"], best["name"], best["lima_sig"]) == (1, "Street 4", 1)
    assert best["between"] in ("from Avenue 3 to Avenue 8", "from Avenue 8 to Avenue 3")
    assert [best["length"], best.geometry().length()] == pytest.approx([500, 500], rel=1e-3)
    on_it = sum(best.geometry().distance(event.geometry()) < 1e-3 for event in events.getFeatures())
    assert best["observed"] == on_it
    assert best["per_km"] == pytest.approx(2 * on_it, rel=1e-3)
    assert best["ratio"] == pytest.approx(on_it / (events.featureCount() * 500 / 31_200), rel=0.02)
    assert [other["lima_sig"] for other in others] == [0] * 19
    headline = f"Street 4, {best['between']}: {on_it} crashes in 500 m, "
    assert outcome.finding.headline.startswith(headline)
    assert headline in report.read_text()
    assert report.read_text().count(", not significant</td>") == 19


def test_with_none_significant_the_finding_claims_none(tmp_path):
    outcome, listed = corridors(crashes(tmp_path, extra=0), streets(tmp_path))
    assert "orridor" not in outcome.finding.headline
    assert "No corridor stands out" in outcome.said
    assert [one["lima_sig"] for one in listed] == [0] * 20


@pytest.mark.parametrize(
    ("field", "chosen", "name"),
    [("ST_NAME", None, "Street 4"), ("label", "label", "Street 4"), ("name", "kind", "paved")],
)
def test_names_come_from_the_chosen_field_or_a_plain_one(field, chosen, name, tmp_path):
    listed = corridors(crashes(tmp_path), streets(tmp_path, field), NAME_FIELD=chosen)[1]
    assert listed[0]["name"] == name


def test_corridors_may_be_of_a_given_length(tmp_path):
    events, network = crashes(tmp_path), streets(tmp_path)
    listed = corridors(events, network, CORRIDOR_LENGTH=300, SIZE=50)[1]
    assert [one["length"] for one in listed[:2]] == pytest.approx([300, 300], rel=1e-3)
    with pytest.raises(QgsProcessingException, match=r"about 20 m long.*\(SIZE\)"):
        corridors(events, network, CORRIDOR_LENGTH=20)
    with pytest.raises(QgsProcessingException, match="is for streets"):
        found("events", events, CORRIDOR_LENGTH=300)


def test_without_streets_there_is_no_layer_of_corridors(tmp_path):
    outcome = found("events", crashes(tmp_path), CORRIDORS=str(tmp_path / "corridors.gpkg"))
    assert outcome.finding.corridors is None
    assert not list(tmp_path.glob("corridors*"))


def test_two_carriageways_are_one_corridor():
    single = corridors("crashes_on_one_road", case("streets"))[1][0]
    outcome, listed = corridors("crashes_on_one_road", case("dual_carriageway"))
    (dual,) = (one for one in listed if one["lima_sig"])
    assert dual["expected"] / dual["length"] == pytest.approx(
        single["expected"] / single["length"], rel=0.02
    )
    assert dual["ratio"] == pytest.approx(single["ratio"], rel=0.15)
    assert np.unique([vertex.y() for vertex in dual.geometry().vertices()]).size == 2
    assert "count as one length of road" in outcome.said


def test_with_weights_a_corridor_has_its_events_and_their_harm(tmp_path):
    crashes(tmp_path, extra=0)
    path = tmp_path / "crashes.csv"
    places = np.loadtxt(path, delimiter=",", skiprows=1)
    is_grave = places[:, 1] == 5_200_400
    rows = np.column_stack([places, np.where(is_grave, 9, 1)])
    np.savetxt(path, rows, "%.2f", ",", header="x,y,cost", comments="")
    outcome, (best, *_) = corridors(csv_layer(path), streets(tmp_path), WEIGHT="cost")
    assert (best["name"], best["lima_sig"]) == ("Street 4", 1)
    assert best["harm"] == pytest.approx(9 * best["observed"])
    share = best["length"] / 31_200
    assert best["expected"] == pytest.approx(1_000 * share, rel=0.01)
    assert best["harm_e"] == pytest.approx(rows[:, 2].sum() * share, rel=0.01)
    assert f": {best['harm']:.0f} units of harm" in outcome.finding.headline

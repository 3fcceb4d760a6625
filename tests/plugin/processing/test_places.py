"""A finding says where to go and how bad it is there."""

import layers
import numpy as np
import pytest
from layers import ORIGIN, column, floats, make_layer, reprojected, trees
from published import found
from qgis.core import QgsProcessingException, QgsProject

from lima.lima_qgis.desktop.again import request_again
from lima.lima_qgis.running.record import read_record

GRID = np.array([(x, y) for x in range(0, 200, 10) for y in range(0, 200, 10)], dtype=float)
HOT, COLD = (np.hypot(*(GRID - at).T) < radius for at, radius in (((160, 160), 25), ((40, 40), 45)))
NOISE = np.random.default_rng(1).normal(size=len(GRID))
SIDES = np.where(GRID[:, 0] > 100, "Eastside", "Westside").tolist()


def plots(**columns):
    return trees({"size": 10 + NOISE + 5 * HOT, **columns}, GRID + ORIGIN)


def districts(field="name"):
    corners = np.array([(0, -5), (105, -5), (105, 205), (0, 205), (0, -5)]) + ORIGIN
    shapes = [f"Polygon ({layers.wkt_line(np.add(corners, (west, 0)))})" for west in (-5, 100)]
    return make_layer("Polygon", shapes, {field: ["Oldtown", "Harbour"]}, name="districts")


def local(layer, **parameters):
    return found("local", layer, **{"MARKS": "size", "PERMUTATIONS": 99, **parameters})


def test_with_no_names_it_is_a_part_of_the_map_and_only_the_list_has_coordinates():
    outcome = local(plots(name=[f"Person {row}" for row in range(len(GRID))]))
    size, inside = 10 + NOISE + 5 * HOT, floats(outcome.column("lima_patch")) == 1
    assert outcome.finding.headline.startswith(
        f"In the north-east: “size” averages {size[inside].mean():.3g}, against {size.mean():.3g}"
    )
    lead = outcome.finding.leads[0]
    assert lead.place == f"In the north-east ({lead.at[0]:.1f}, {lead.at[1]:.1f}, EPSG:32632)"
    assert lead.at == pytest.approx(ORIGIN + 160, abs=10)
    assert "Person" not in outcome.said


@pytest.mark.parametrize(("field", "chosen"), [("district", None), ("zone", "zone")])
def test_names_come_from_a_plain_field_or_the_chosen_one(field, chosen):
    outcome = local(plots(**{field: SIDES}), NAME_FIELD=chosen)
    assert outcome.finding.headline.startswith("Around Eastside: ")
    assert f"Names are from “{field}” of “trees”." in outcome.finding.lines


@pytest.mark.parametrize("algorithm", ["local", "events"])
def test_districts_in_another_crs_lend_their_names(algorithm):
    names = {"NAMES": reprojected(districts("label"), "EPSG:4326"), "NAME_FIELD": "label"}
    if algorithm == "local":
        outcome = local(plots(), **names)
    else:
        random = np.random.default_rng(2)
        xy = np.vstack([random.uniform(0, 200, (600, 2)), random.normal(160, 10, (150, 2))])
        outcome = found("events", trees({"size": np.ones(len(xy))}, xy + ORIGIN), **names)
    assert outcome.finding.leads[0].place == "Around Harbour"
    assert column(outcome.layer("PATCHES"), "place")[0] == "Around Harbour"


def test_hexagons_take_the_names_of_their_events():
    random = np.random.default_rng(2)
    xy = np.vstack([random.uniform(0, 200, (600, 2)), random.normal(160, 10, (150, 2))])
    wards = np.where(xy[:, 1] > 100, "Upper", "Lower").tolist()
    assert found("events", trees({"ward": wards}, xy)).finding.leads[0].place == "Around Upper"


def test_the_nearest_street_lends_its_name():
    lines = [f"LineString {layers.wkt_line(np.add(ORIGIN, [(0, y), (200, y)]))}" for y in (20, 160)]
    streets = make_layer("LineString", lines, {"name": ["Low Road", "High Road"]})
    assert local(plots(), NAMES=streets).finding.headline.startswith("Around High Road: ")


def test_a_layer_with_no_names_or_a_wrong_field_is_refused():
    with pytest.raises(QgsProcessingException, match=r"no field “nope”. Choose from: name"):
        local(plots(), NAMES=districts(), NAME_FIELD="nope")
    numbered = make_layer("Point", ["Point (1 1)"], {"code": [1]})
    with pytest.raises(QgsProcessingException, match=r"No names were found.*NAME_FIELD"):
        local(plots(), NAMES=numbered)


def test_it_runs_again_when_the_layer_of_names_is_gone():
    project, layer = QgsProject(), plots()
    project.addMapLayer(layer)
    output = local(layer, NAMES=districts("label"), NAME_FIELD="label").layer()
    request = request_again(output, read_record(output), None, project)
    again = local(layer, **request.parameters)
    assert "“districts” is gone" in request.note
    assert again.finding.headline.startswith("In the north-east: ")


def test_a_high_patch_of_counts_comes_before_a_stronger_low_one():
    cases = np.random.default_rng(3).poisson(np.where(HOT, 40, np.where(COLD, 3, 20)))
    layer = plots(cases=cases.tolist(), people=[1000] * len(GRID))
    outcome = local(layer, MARKS="cases", POPULATION="people", POISSON=True)
    sides, patch = outcome.column("side", "PATCHES"), floats(outcome.column("lima_patch"))
    assert sides == sorted(sides, reverse=True)
    assert outcome.column("statistic", "PATCHES")[sides.index("lower")] > max(
        outcome.column("statistic", "PATCHES")[:1]
    )
    for lead in outcome.finding.leads:
        assert lead.amount.startswith(f"{cases[patch == lead.number].sum():,} cases, ")
    caveats = outcome.finding.caveats
    assert sum("overstate" in text for text in caveats) == 1
    assert len(" ".join([outcome.finding.headline, *caveats]).split()) < 85


def test_a_patch_of_cases_counts_the_controls_among_them():
    random = np.random.default_rng(4)
    xy = random.uniform(0, 200, (1200, 2))
    in_disc = np.hypot(*(xy - 150).T) < 35
    is_case = random.random(len(xy)) < np.where(in_disc, 0.4, 0.04)
    layer = trees({"status": np.where(is_case, "case", "control").tolist()}, xy)
    headline = local(layer, MARKS="status", CATEGORY="case").finding.headline
    share = float(headline.partition(" = case is ")[2].partition("%")[0])
    assert share == pytest.approx(100 * is_case[in_disc].mean(), abs=12)

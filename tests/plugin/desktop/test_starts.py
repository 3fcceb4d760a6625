"""What the menu suggests for a layer."""

import layers
import numpy as np
import pytest
import streets
from layers import CURVES, MARKS, ORIGIN, XY, local, trees
from qgis.core import QgsApplication

from lima.lima_qgis.desktop.starts import layer_in_mind, starts_for, suggested

NUMBERS, YEARS = np.arange(90), [f"tcd{year}" for year in range(2003, 2007)]
CASES, PEOPLE = NUMBERS % 7, 1000 + 13 * NUMBERS
DAYS = [f"2020-03-{1 + row % 28:02}" for row in range(90)]


def long_table(**columns):
    years = np.tile([2001, 2002, 2003], 30)
    return trees({"year": years, **columns}, np.repeat(XY[:30], 3, axis=0) + ORIGIN)


def likeliest(layer, project):
    request = suggested(starts_for(layer), layer, project)[0].request
    algorithm = QgsApplication.processingRegistry().algorithmById(request.algorithm)
    assert all(map(algorithm.parameterDefinition, request.parameters))
    assert request.parameters["INPUT"] is layer
    return request.algorithm, {k: v for k, v in request.parameters.items() if k != "INPUT"}


@pytest.mark.parametrize(
    ("make", "algorithm", "parameters"),
    [
        (
            lambda: trees({"tree_no": NUMBERS, "x": XY[:, 0], "size": MARKS}),
            "local",
            {"MARKS": ["size"]},
        ),
        (lambda: trees({"species": ["ash", "oak"] * 45}), "local", {"MARKS": ["species"]}),
        (lambda: trees({"day": DAYS, "price": MARKS}), "local", {"MARKS": ["price"]}),
        (
            lambda: layers.squares({"births": PEOPLE, "schools": CASES[::-1], "deaths": CASES}),
            "local",
            {"MARKS": ["deaths"], "POPULATION": "births"},
        ),
        (lambda: trees({"OBJECTID": NUMBERS}), "events", {}),
        (
            lambda: trees({"size": MARKS, **dict(zip(YEARS, CURVES.T))}),
            "changes",
            {"MARKS": YEARS},
        ),
        (lambda: long_table(size=MARKS), "changes", {"MARKS": ["size"], "TIME_FIELD": "year"}),
        (
            lambda: long_table(cases=CASES, population=PEOPLE),
            "changes",
            {"MARKS": ["cases"], "TIME_FIELD": "year", "POPULATION": "population"},
        ),
        (
            lambda: trees({"type": ["car", "bike"] * 45, "time": DAYS, "hour": NUMBERS % 24}),
            "changes",
            {"TIME_FIELD": "time"},
        ),
    ],
)
def test_the_first_suggestion_suits_the_layer(project, make, algorithm, parameters):
    assert likeliest(make(), project) == (f"lima:{algorithm}", parameters)


def test_streets_under_the_points_are_offered_but_others_are_not(project):
    points, grid = project.addMapLayer(trees()), streets.grid(9, 50)
    project.addMapLayer(layers.line_layer(grid, ORIGIN + 9000, name="far away"))
    assert "NETWORK" not in likeliest(points, project)[1]
    lines = project.addMapLayer(layers.line_layer(grid))
    assert [start.suggestion for start in suggested(starts_for(points), points, project)] == [
        "Values of size, along “streets”",
        "Values of size",
    ]
    assert likeliest(points, project)[1]["NETWORK"] is lines
    assert layer_in_mind(lines, project) is points


def test_a_result_stands_for_its_input(project):
    points = project.addMapLayer(trees())
    output = project.addMapLayer(local(points).layer())
    project.addMapLayer(trees(name="others"))
    assert layer_in_mind(output, project) is points


def test_with_no_layer_all_six_still_open_their_dialogs(project):
    assert layer_in_mind(None, project) is None
    starts = starts_for(None)
    names = [start.request.algorithm.removeprefix("lima:") for start in starts]
    assert names == ["local", "local", "events", "changes", "changes", "changes"]
    assert [start.request.setting for start in starts] == ["", "POPULATION", ""] * 2
    assert not any(start.suggestion for start in starts)

"""Dialogs filled in from stored runs, and the sentence on what changed."""

import shutil

import layers
import numpy as np
import processing
import pytest
import streets
from layers import MARKS, MEMORY, XY, local, trees

from lima.lima_qgis.desktop.again import request_again
from lima.lima_qgis.desktop.comparing import what_changed
from lima.lima_qgis.explorer.view import View
from lima.lima_qgis.running.record import read_record

HOT = np.hypot(*(XY - 70).T) < 80


def again(layer, project, remedy=None):
    return request_again(layer, read_record(layer), remedy, project)


def p_values_of(request):
    made = processing.run(request.algorithm, {**request.parameters, "OUTPUT": MEMORY})
    return layers.column(made["OUTPUT"], "lima_p")


def test_a_reopened_run_fills_in_its_dialog_as_it_was_given(project, tmp_path):
    points = layers.saved(trees({"size": MARKS, "plot": ["a", "b"] * 45}), tmp_path / "trees.gpkg")
    lines = layers.saved(layers.line_layer(streets.grid(9, 50)), tmp_path / "streets.gpkg")
    given = {"NETWORK": lines, "GROUP": "plot", "SEED": 7, "KERNEL": 1}
    project.addMapLayer(local(points, OUTPUT=tmp_path / "out.gpkg", **given).layer())
    project.write(str(tmp_path / "project.qgz"))
    project.read(str(tmp_path / "project.qgz"))
    (output,) = project.mapLayers().values()
    request = again(output, project)
    assert request.parameters["INPUT"].source() == points
    assert request.parameters["INPUT"].project() is project  # or the dialog could not list it
    assert (request.parameters["MAX_DISTANCE"], request.parameters["OUTPUT"]) == (None, MEMORY)
    assert not request.note
    assert p_values_of(request) == layers.column(output, "lima_p")


@pytest.mark.parametrize(
    ("number", "name"),
    [(1, "stoyan"), (1, "schlather"), (2, "fair"), (2, "category"), (2, "merged")],
)
def test_an_older_output_stands_in_for_its_input(project, tmp_path, number, name):
    path = shutil.copy(layers.ROOT / "tests" / "reference" / f"format_{number}.gpkg", tmp_path)
    output = project.addMapLayer(layers.opened(f"{path}|layername={name}"))
    request = again(output, project)
    assert request.parameters["INPUT"] is output
    assert "earlier release" in request.note
    if name == "fair":  # its strata are now made by a better rule
        wanted = {"GROUP": "plot", "COVARIATES": ["age"], "TREND_SCALE": 400, "STEPS": 6}
        assert wanted.items() <= request.parameters.items()
    else:
        assert p_values_of(request) == layers.column(output, "lima_p")


def test_a_network_that_is_gone_is_not_dropped_silently(project):
    output = local(trees(), NETWORK=layers.line_layer(streets.grid(9, 50))).layer()
    request = again(project.addMapLayer(output), project)
    assert "NETWORK" not in request.parameters
    assert "“streets” is gone" in request.note


def test_a_cautions_remedy_changes_its_setting_alone(project):
    given = project.addMapLayer(trees({"size": [*MARKS[:-1].tolist(), 500.0]}))
    output = local(given, SEED=3).layer()
    finding = read_record(output).finding
    (remedy, *_) = finding.remedies_for(finding.cautions[0])
    plain, mended = again(output, project), again(output, project, remedy)
    assert mended.parameters == {**plain.parameters, "TRANSFORM": 1}
    assert (mended.setting, mended.parameters["SEED"]) == ("TRANSFORM", 3)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, ""),
        ({"GROUP": "species"}, "2 patches before; 1 is left within species."),
        ({"GROUP": "both"}, "2 patches before; none is left within both."),
        ({"MARKS": ["elsewhere"]}, "2 patches before; 1 now, for elsewhere."),
        ({"SEED": 2}, "2 patches before; 2 now, with “Random seed” set to 2."),
    ],
)
def test_the_new_finding_says_what_changed(changes, said):
    cold, noise = np.hypot(*(XY - 330).T) < 80, np.random.default_rng(3).normal(0, 0.3, 90)
    columns = {
        "size": 5 + 3.0 * HOT - 3.0 * cold + noise,
        "species": np.where(HOT, "oak", "ash"),
        "both": np.where(HOT, "oak", np.where(cold, "fir", "ash")),
        "elsewhere": noise + 5 + 3.0 * (np.hypot(*(XY - (330, 70)).T) < 100),
    }
    before, after = (
        View.of(local(trees(columns), PATCHES=MEMORY, **given).layer()) for given in ({}, changes)
    )
    assert what_changed(before, after) == said


def test_a_patch_in_another_place_is_not_said_to_be_left():
    noise = np.random.default_rng(3).normal(5, 0.3, 90)
    first, second, third = (np.hypot(*(XY - at).T) < 100 for at in ((70, 70), 330, (330, 70)))
    before, after = (
        View.of(local(trees({"size": noise + 3.0 * high}), PATCHES=MEMORY, ALTERNATIVE=1).layer())
        for high in (first | second, third)
    )
    assert what_changed(before, after) == "2 patches before; 1 now."


def test_a_hint_opens_another_algorithm_on_the_same_layer(project):
    rows = {"year": np.tile([2001, 2002, 2003], 30), "size": MARKS}
    given = project.addMapLayer(trees(rows, np.repeat(XY[:30], 3, axis=0) + layers.ORIGIN))
    output = local(given).layer()
    (remedy,) = (one for one in read_record(output).finding.remedies if one.algorithm)
    request = again(output, project, remedy)
    assert request.algorithm == "lima:changes"
    wanted = {"INPUT": given, "MARKS": ["size"], "TIME_FIELD": "year"}
    assert wanted.items() <= request.parameters.items()

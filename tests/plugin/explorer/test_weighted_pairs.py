"""A window, uneven density and a second category: run, saved, and replayed."""

import numpy as np
import pytest
from exploring import click, show
from layers import MARKS, ORIGIN, XY, local, make_layer, reprojected, trees

import lima_algorithms as lima

OUTLINE = np.array([(0, 0), (400, 0), (400, 250), (250, 400), (0, 400), (0, 0)])
SPECIES = np.where(MARKS > 5.6, "oak", np.where(XY[:, 0] > 200, "birch", "ash"))


def plot():
    ring = ", ".join(f"{x} {y}" for x, y in ORIGIN + OUTLINE)
    return make_layer("Polygon", [f"Polygon (({ring}))"], name="plot")


@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:4326"])
def test_the_window_is_the_cores_in_any_crs(crs):
    outcome = local(trees(), WINDOW=reprojected(plot(), crs), PERMUTATIONS=99)
    outside = XY.sum(axis=1) > 650
    assert f"Outside the window: {outside.sum()}" in outcome.warned
    ours = lima.local_test(XY, MARKS, window=OUTLINE, permutations=0)
    assert outcome["TESTED"] == (ours.reason != "Outside the window").sum() == (~outside).sum()
    assert "Ripley's isotropic" in outcome.layer().metadata().abstract()


def test_the_explorer_replays_all_three_with_the_window_gone(dock, tmp_path):
    given = {"MARKS": ["species"], "CATEGORY": "birch", "OTHER_CATEGORY": "oak"}
    given.update(WINDOW=plot(), INHOMOGENEOUS=True, OUTPUT=str(tmp_path / "out.gpkg"))
    show(dock, local(trees({"species": SPECIES.tolist()}), **given).layer())
    click(dock, '"lima_sig" = 1')
    assert "oak" in dock.sentence.text()
    assert len(dock.view.evidence.envelope.ranges)
    assert not dock.view.evidence.caveat


def test_the_methods_name_all_three():
    given = {"MARKS": ["species"], "CATEGORY": "birch", "OTHER_CATEGORY": "oak"}
    given.update(WINDOW=plot(), INHOMOGENEOUS=True, PERMUTATIONS=99)
    methods = local(trees({"species": SPECIES.tolist()}), **given).layer().metadata().abstract()
    assert [
        word for word in ("Ripley", "inhomogeneous", "1 for “oak”") if word not in methods
    ] == []

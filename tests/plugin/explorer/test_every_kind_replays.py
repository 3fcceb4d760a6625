"""A saved run of each kind of mark replays, in the plane and on a network."""

import layers
import numpy as np
import pytest
import streets
from exploring import assert_plot_shows, click, show
from layers import CURVES, MARKS, MEMORY, XY, local, trees

COLUMNS = {
    "size": MARKS,
    **{f"t{time + 1}": curve for time, curve in enumerate(CURVES.T)},
    "species": np.where(MARKS > 6, "oak", np.array(["ash", "fir"] * 45)),
    "hour": (MARKS * 4) % 24,
    "sand": MARKS**2,
    "silt": CURVES[:, 0],
    "clay": XY[:, 0] / 100 + 1,
    "people": 1000 + 10 * np.arange(90),
    "cases": (MARKS * (10 + 0.1 * np.arange(90))).astype(int),
}
PARTS = ["sand", "silt", "clay"]
KINDS = {
    "numbers": {},
    "curves": {"MARKS": ["t1", "t2", "t3", "t4"]},
    "two variables": {"OTHER_MARKS": ["t1"]},
    "one category": {"MARKS": ["species"], "CATEGORY": "oak"},
    "category": {"MARKS": ["species"]},
    "shares": {"MARKS": PARTS, "KIND": 2},
    "measures": {"MARKS": PARTS, "KIND": 3},
    "cyclic": {"MARKS": ["hour"], "KIND": 4},
    "counts": {"MARKS": ["cases"], "POPULATION": "people"},
}


@pytest.mark.parametrize("is_on_network", [False, True], ids=["plane", "network"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_run_replays(dock, tmp_path, kind, is_on_network):
    given = {**KINDS[kind], "STEPS": 8, "CURVES": MEMORY, "RANGES": MEMORY}
    if is_on_network:
        lines = layers.line_layer(streets.grid(9, 50))
        given["NETWORK"] = layers.saved(lines, tmp_path / "streets.gpkg")
    outcome = local(trees(COLUMNS), OUTPUT=tmp_path / "out.gpkg", **given)
    show(dock, outcome.layer())
    for condition in ('"lima_p" > 0.05', '"lima_sig" = 1'):
        click(dock, condition)
        assert_plot_shows(dock, outcome.layer("CURVES"), outcome.layer("RANGES"))
        assert not dock.view.evidence.caveat
    assert len(dock.highlights.zones) == len(dock.view.evidence.envelope.ranges) > 0
    assert "than chance would give" in dock.sentence.text()


@pytest.mark.parametrize("kind", ["category", "shares", "measures", "cyclic"])
def test_a_point_is_shown_beside_its_neighbours(dock, kind):
    show(dock, local(trees(COLUMNS), **KINDS[kind]).layer())
    feature = click(dock, "\"lima_class\" = 'Similar'")
    axes = dock.plot.figure.axes[1]
    if kind == "category":
        assert "of its own kind more often" in dock.sentence.text()
        assert axes.get_yticklabels()[0].get_text().startswith(feature["species"])
    elif kind == "cyclic":
        assert axes.lines[0].get_xdata()[0] == feature["hour"]
    else:
        assert [label.get_text() for label in axes.get_yticklabels()] == PARTS

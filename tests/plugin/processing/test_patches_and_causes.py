"""Strength, patches, fair shuffles and polygons, through Processing."""

import re
from pathlib import Path

import drawn
import layers
import numpy as np
import pytest
import streets
from layers import MARKS, MEMORY, XY, expected, floats, line_layer, local, reprojected, run, trees
from numpy.testing import assert_allclose
from qgis.core import QgsApplication, QgsGeometry, QgsProcessingException
from qgis.PyQt.QtCore import QUrl

import lima_algorithms as lima
from lima.lima_qgis.reading.points import point_inside
from lima_algorithms.support import per_cent

PLOT, AGE = np.where(XY[:, 0] < 200, "west", "east"), XY[:, 1].round()


@pytest.mark.parametrize("crs", [layers.UTM, "EPSG:4326"])
@pytest.mark.parametrize("on_network", [False, True])
def test_each_patch_is_one_outline_round_its_points(crs, on_network, tmp_path):
    lines = {"NETWORK": line_layer(streets.grid(9, 50))} if on_network else {}
    outcome = local(reprojected(trees(), crs), PATCHES=tmp_path / "p.gpkg", **lines)
    network = lima.Network.from_lines(streets.grid(9, 50)) if on_network else None
    core = lima.patch_test(XY, MARKS, network=network, permutations=99)
    assert [number or 0 for number in outcome.column("lima_patch")] == core.patch.tolist()
    for name in ("p", "points", "mean", "expected"):
        assert_allclose(outcome.column(name, "PATCHES"), getattr(core, name))
    patches = outcome.layer("PATCHES")
    assert patches.labelsEnabled()
    for patch in patches.getFeatures():
        assert patch.geometry().isGeosValid()
        for point in outcome.layer().getFeatures(f"lima_patch = {patch['lima_patch']}"):
            assert patch.geometry().contains(point.geometry())
    assert outcome.log.index("Patch 1: ") < outcome.log.index("Of 90 points")


def test_patches_of_a_category_are_coloured_by_it_and_none_is_left_undrawn(tmp_path):
    places = np.random.default_rng(1).uniform(0, 300, (900, 2))
    stands = [f"kind {number}" for number in (places // 100).astype(int) @ [1, 3]]
    outcome = local(
        trees({"species": stands}, places + layers.ORIGIN),
        MARKS=["species"],
        MAX_DISTANCE=60,
        PATCHES=tmp_path / "p.gpkg",
        REPORT=tmp_path / "r.html",
    )
    patches = outcome.layer("PATCHES")
    colours = dict(zip(outcome.column("name", "PATCHES"), drawn.entries(patches)))
    assert (len(colours), len(set(colours.values()))) == (9, 6)
    named = [f"Patch: {name}" for name in list(colours)[:5]]
    assert drawn.legend(patches) == [*named, "Other patches"]


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0%"), (0.00021, "0.02%"), (0.0099, "1%"), (0.304, "30%"), (1, "100%")]
)
def test_a_rare_kinds_share_does_not_read_as_none(share, text):
    assert per_cent(share) == text


def test_a_rerun_without_patches_leaves_no_stale_patch_field():
    first = local(trees(), PATCHES=MEMORY).layer()
    assert "lima_patch" not in local(first).layer().fields().names()


@pytest.mark.parametrize(
    ("parameters", "options"),
    [
        ({"GROUP": "plot"}, {"groups": PLOT}),
        ({"COVARIATES": ["age", "plot"]}, {"covariates": {"age": AGE, "plot": PLOT}}),
        ({"TREND": True}, {"trend": True}),
        ({"TREND": True, "TREND_SCALE": 90}, {"trend": 90}),
        ({"TRANSFORM": 2}, {"transform": "log"}),
        ({"OTHER_MARKS": "age"}, {"other_marks": AGE}),
        ({"MARKS": ["plot"], "CATEGORY": "West"}, {"marks": PLOT, "category": "west"}),
        (
            {"MARKS": ["age"], "KIND": 4, "PERIOD": 360},
            {"marks": AGE, "kind": "cyclic", "period": 360},
        ),
    ],
    ids=lambda given: " ".join(given),
)
def test_each_new_setting_reaches_every_test(parameters, options, tmp_path):
    given = {
        "INPUT": trees({"size": MARKS, "plot": PLOT, "age": AGE}),
        "MARKS": ["size"],
        "PERMUTATIONS": 99,
        "REPORT": tmp_path / "r.html",
        **parameters,
    }
    core = {"points": XY, "marks": MARKS, "permutations": 99, **options}
    outcome, each = run("local", PATCHES=MEMORY, **given), lima.local_test(**core)
    for field, values in (
        ("p", each.p),
        ("z", each.z),
        ("rpeak", each.r_peak),
        ("near", each.near),
        ("exp", each.expected),
    ):
        assert_allclose(floats(outcome.column(f"lima_{field}")), values, atol=1e-7)
    assert outcome["PATTERN_P"] == lima.pattern_test(**core).p
    assert outcome.column("p", "PATCHES") == lima.patch_test(**core).p.tolist()
    assert run("global", **given)["P_VALUE"] == lima.global_test(**core).p
    assert (f"explained {each.explained:.0%} of the variance" in outcome.log) == bool(
        {"groups", "covariates", "trend"} & set(options)
    )


def test_when_most_points_are_flagged_the_finding_names_a_setting():
    log = local(trees({"size": XY[:, 0]})).log
    assert re.search(r"Most points are flagged.*the patches first.*\(TREND\)", log)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"GROUP": "id"}, "“id” .GROUP. is nearly unique"),
        ({"GROUP": "size"}, "“size” is the mark itself"),
        ({"COVARIATES": "double"}, "“double” is the mark itself"),
        ({"MARKS": ["size", "below"], "KIND": 2}, "below holds -"),
        ({"MARKS": ["id"], "KIND": 1}, "a category to themselves"),
        ({"KIND": 1, "FUNCTION": 2}, r"differentiation.*\(KIND\).*\(FUNCTION\)"),
    ],
)
def test_refusals_name_the_field(parameters, message):
    layer = trees({"size": MARKS, "id": np.arange(90), "double": 2 * MARKS, "below": MARKS - 5})
    with pytest.raises(QgsProcessingException, match=message):
        local(layer, **parameters)


def test_a_point_with_an_empty_group_is_not_tested():
    outcome = local(trees({"size": MARKS, "plot": [None, *PLOT[1:].tolist()]}), GROUP="plot")
    assert (outcome.column("lima_class")[0], outcome.column("lima_note")[0]) == (
        "Not tested",
        "Empty group",
    )


def test_polygons_come_back_as_polygons(tmp_path):
    outcome = local(layers.squares(), PATCHES=MEMORY, ZONES=MEMORY, REPORT=tmp_path / "r.html")
    assert outcome.column("lima_p") == expected().p.tolist()
    assert_allclose([feature.geometry().area() for feature in outcome.layer().getFeatures()], 16)
    assert (
        outcome.layer().renderer().rootRule().children()[0].symbol().symbolLayer(0).layerType()
        == "SimpleFill"
    )
    for patch in outcome.layer("PATCHES").getFeatures():
        assert patch.geometry().area() == pytest.approx(16 * patch["points"], rel=0.1)


def test_a_polygon_whose_centroid_is_outside_is_measured_from_inside():
    horseshoe = QgsGeometry.fromWkt("Polygon ((0 0, 9 0, 9 9, 8 9, 8 1, 1 1, 1 9, 0 9, 0 0))")
    assert not horseshoe.contains(horseshoe.centroid())
    assert horseshoe.contains(point_inside(horseshoe))


def test_distances_in_tables_are_round():
    outcome = local(trees(), MAX_DISTANCE=90, RANGES=MEMORY, CURVES=MEMORY)
    values = (
        outcome.column("r_from", "RANGES")
        + outcome.column("r", "CURVES")
        + outcome.column("lima_rpeak")
    )
    assert max(len(repr(value)) for value in values) <= 4


def test_the_network_check_ends_with_a_verdict():
    crossing = line_layer([[(0, 50), (100, 50)], [(50, 0), (50, 100)]])
    broken, joined = (run("checknetwork", NETWORK=crossing, JUNCTIONS=rule) for rule in (0, 1))
    assert broken["VERDICT"] in broken.log
    assert "mend this first" in broken["VERDICT"]
    assert "go on" in joined["VERDICT"]


def test_patches_of_hours_are_named_and_coloured_by_their_hour():
    hours = np.where(PLOT == "west", 23.8, 12.2) + (np.arange(len(XY)) % 5 - 2) / 2
    outcome = local(trees({"hour": hours % 24}), MARKS=["hour"], KIND=4, PATCHES=MEMORY)
    assert set(outcome.column("name", "PATCHES")) == {"near 0", "near 12"}
    labels, colours = map(set, zip(*drawn.entries(outcome.layer("PATCHES"))))
    assert labels == {"Patch: hour near 00:00", "Patch: hour near 12:00"}
    assert len(colours) == 2
    assert re.search(r"In the [a-z-]+: “hour” is near \d\d:00 ", outcome.log)


def test_help_opens_the_manual():
    url = QgsApplication.processingRegistry().algorithmById("lima:local").helpUrl()
    page = Path(QUrl(url).toLocalFile())
    assert page.suffix == ".html"
    links = [
        (one.parent / (target or one.name), anchor)
        for one in page.parents[1].rglob("*.html")
        for target, anchor in re.findall(
            r'href="([\w./-]*)#?([\w-]*)"', one.read_text(encoding="utf-8")
        )
    ]
    assert sum(bool(anchor) for _, anchor in links) > 10
    for target, anchor in links:
        text = target.read_text(encoding="utf-8")
        assert not anchor or f'id="{anchor}"' in text, (target.name, anchor)

"""The same points give the same answer, in metres, whatever their CRS."""

import layers
import numpy as np
import pytest
import streets
from layers import MARKS, MEMORY, ORIGIN, XY, expected, floats, local, reprojected, trees
from numpy.testing import assert_allclose, assert_array_equal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDistanceArea,
    QgsPointXY,
    QgsProcessingException,
)

import lima_algorithms as lima

FEET = "PROJ:+proj=utm +zone=32 +datum=WGS84 +units=us-ft"
GRID = streets.grid(9, 50)


def ellipsoid(project, crs="EPSG:4326"):
    measure = QgsDistanceArea()
    measure.setSourceCrs(QgsCoordinateReferenceSystem(crs), project.transformContext())
    measure.setEllipsoid("EPSG:7030")
    return measure


def assert_same_answer(outcome, core):
    """UTM itself is 0.04% short, so a neighbour or a rank may tip."""
    assert outcome["USED_MAX_DISTANCE"] == core.max_distance
    assert outcome["USED_BANDWIDTH"] == pytest.approx(core.bandwidth, rel=0.005)
    assert np.abs(floats(outcome.column("lima_nn")) - core.neighbours).mean() < 0.1
    assert (
        np.nanmedian(np.abs(floats(outcome.column("observed", "CURVES")) - core.observed.ravel()))
        < 1e-4
    )
    assert np.mean(np.array(outcome.column("lima_class")) == core.classes) > 0.95


@pytest.mark.parametrize(
    ("crs", "said"),
    [
        ("EPSG:4326", "in degrees"),
        ("EPSG:4807", "in degrees"),
        ("EPSG:3857", "distorts distances here by up to 46"),
        ("EPSG:2056", "used as it is"),
        ("EPSG:27572", "used as it is"),
        (FEET, "converted to metres"),
    ],
)
def test_any_crs(crs, said):
    layer = reprojected(trees(), crs)
    outcome = local(layer, CURVES=MEMORY)
    assert said in outcome.log
    assert_same_answer(outcome, expected())
    assert outcome.layer().crs() == layer.crs()
    assert outcome.layer().extent() == layer.extent()


@pytest.mark.parametrize(("points", "lines"), [("EPSG:4326", layers.UTM), (FEET, "EPSG:3857")])
def test_points_and_streets_in_different_systems(points, lines):
    network = reprojected(layers.line_layer(GRID), lines)
    outcome = local(reprojected(trees(), points), NETWORK=network, CURVES=MEMORY)
    core = expected(network=lima.Network.from_lines(GRID))
    assert_same_answer(outcome, core)
    assert_allclose(outcome.column("lima_snap"), core.snap_distance, atol=0.02)


@pytest.mark.parametrize("ending", [None, "gpkg", "shp"])
def test_no_crs_keeps_its_own_units(ending, tmp_path):
    layer = trees(xy=XY, crs=None)
    outcome = local(layers.saved(layer, tmp_path / f"plot.{ending}") if ending else layer)
    assert "no CRS" in outcome.log
    assert not outcome.layer().crs().isValid()
    assert_array_equal(outcome.column("lima_p"), expected().p)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
@pytest.mark.parametrize("on_network", [False, True])
def test_across_the_antimeridian(crs, on_network):
    there = "PROJ:+proj=tmerc +lon_0=180 +lat_0=-17 +x_0=210 +y_0=200 +datum=WGS84"
    layer = reprojected(trees(xy=XY, crs=there), crs)
    assert layer.extent().xMinimum() < 0 < layer.extent().xMaximum()
    lines = reprojected(layers.line_layer(GRID, 0, crs=there), crs) if on_network else None
    outcome = local(layer, NETWORK=lines, CURVES=MEMORY)
    assert_same_answer(
        outcome, expected(network=lima.Network.from_lines(GRID) if on_network else None)
    )


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:3035"])
def test_across_a_continent_to_half_a_percent(crs, project):
    degrees = XY / 400 * [70, 45] + [-20, 27]
    outcome = local(reprojected(trees(xy=degrees, crs="EPSG:4326"), crs), MAX_DISTANCE=3e6)
    measure, places = ellipsoid(project), [QgsPointXY(*place) for place in degrees]
    true = np.array([[measure.measureLine(a, b) for b in places] for a in places])
    counts = floats(outcome.column("lima_nn")) + 1
    assert ((true <= 2.997e6).sum(axis=1) <= counts).all()
    assert (counts <= (true <= 3.003e6).sum(axis=1)).all()


def test_local_coordinates_labelled_as_degrees():
    with pytest.raises(
        QgsProcessingException, match=r"run from \(.*cannot be longitude and latitude"
    ):
        local(trees(xy=XY, crs="EPSG:4326"))
    assert "like a plot's local x and y" in local(trees(xy=XY / 10, crs="EPSG:4326")).warned


@pytest.mark.parametrize("crs", [None, "EPSG:3857"])
def test_degrees_that_are_not_labelled_as_degrees(crs):
    assert "look like longitude and latitude" in local(trees(xy=XY / 1e4 + [9, 47], crs=crs)).warned


def test_coordinates_outside_their_crs_are_refused():
    with pytest.raises(QgsProcessingException, match="“trees” cannot be transformed"):
        local(trees(xy=XY * 1e7 + 1e9))


def test_a_stray_point_at_the_origin_is_left_out():
    outcome = local(trees({"size": [*MARKS.tolist(), 9.0]}, np.vstack([XY + ORIGIN, (0, 0)])))
    assert "at exactly (0, 0), far from the others: 1" in outcome.warned
    assert outcome.column("lima_p") == [*expected().p, None]
    assert outcome.column("lima_note")[-1].startswith("At (0, 0)")


def test_points_at_a_no_data_code_are_not_each_others_neighbours():
    places = np.vstack([XY + ORIGIN, [(-9999, -9999)] * 5])
    outcome = local(trees({"size": [*MARKS.tolist(), *[9.0] * 5]}, places))
    assert "at exactly (-9999, -9999), far from the others: 5" in outcome.warned
    assert outcome.column("lima_p") == [*expected().p, *[None] * 5]


def test_a_stray_vertex_is_warned_of():
    outcome = local(trees(), NETWORK=layers.line_layer([*GRID, [(0, 0), -ORIGIN]]))
    assert "Vertices of “streets” at exactly (0, 0), far from the others: 1" in outcome.warned


def test_streets_that_are_somewhere_else():
    with pytest.raises(QgsProcessingException, match=r"lie 70,\d+ m from the network.*covers them"):
        local(trees(), NETWORK=layers.line_layer(GRID, ORIGIN + 50_000))


def test_a_plots_own_corner_is_no_stray():
    assert local(trees(xy=XY - XY[XY.sum(axis=1).argmin()], crs=None))["TESTED"] == len(XY)


def test_one_layer_with_a_crs_and_one_without():
    with pytest.raises(
        QgsProcessingException, match="“trees” is in EPSG:32632, but “streets” has no"
    ):
        local(trees(), NETWORK=layers.line_layer(GRID, crs=None))
    with pytest.raises(QgsProcessingException, match="but “trees” has no CRS"):
        local(trees(crs=None), NETWORK=layers.line_layer(GRID))


@pytest.mark.parametrize("crs", [layers.UTM, "EPSG:4326", "EPSG:3857", FEET])
def test_rings_are_true_on_the_ground(crs, project):
    outcome = local(reprojected(trees(), crs), ZONES=MEMORY, RANGES=MEMORY)
    measure = ellipsoid(project, crs)
    centres = {f["lima_id"]: f.geometry().asPoint() for f in outcome.layer().getFeatures()}
    assert outcome.column("r_to", "ZONES") == outcome.column("r_to", "RANGES") != []
    for zone in outcome.layer("ZONES").getFeatures():
        assert zone.geometry().isGeosValid()
        (outlines,) = zone.geometry().asMultiPolygon()
        for outline, radius in zip(outlines, (zone["r_to"], zone["r_from"])):
            found = [measure.measureLine(centres[zone["lima_id"]], place) for place in outline[::9]]
            assert_allclose(found, radius, rtol=1e-3)
    assert [one.value() for one in outcome.layer("ZONES").renderer().categories()] == [
        "upper",
        "lower",
    ]


def test_rings_are_split_at_the_antimeridian():
    there = "PROJ:+proj=tmerc +lon_0=180 +x_0=70 +y_0=200 +datum=WGS84"
    zones = local(reprojected(trees(xy=XY, crs=there), "EPSG:3857"), ZONES=MEMORY).layer("ZONES")
    assert any(len(zone.geometry().asMultiPolygon()) > 1 for zone in zones.getFeatures())
    for zone in zones.getFeatures():
        area = np.pi * (zone["r_to"] ** 2 - zone["r_from"] ** 2)
        assert zone.geometry().area() == pytest.approx(area, rel=0.02)


def test_zones_on_a_network_lie_at_their_travel_distance():
    outcome = local(trees(), NETWORK=layers.line_layer(GRID), ZONES=MEMORY)
    network = lima.Network.from_lines(GRID)
    assert outcome.layer("ZONES").featureCount()
    for zone in outcome.layer("ZONES").getFeatures():
        dense = zone.geometry().densifyByCount(3)
        places = [(vertex.x(), vertex.y()) for vertex in dense.vertices()] - ORIGIN
        travel = network.distances([XY[zone["lima_id"] - 1], *places])[0, 1:]
        assert_allclose([travel.min(), travel.max()], [zone["r_from"], zone["r_to"]], atol=1e-6)

"""A CRS with heights, or any other that the old form of WKT cannot express."""

import json

import layers
import pytest
import streets
from cases import CASES
from layers import MEMORY, local, reprojected, trees
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException


def test_a_geojson_with_heights_gives_the_result_without_them(tmp_path):
    flat = json.loads((CASES / "heights.geojson").read_text())
    for feature in flat["features"]:
        del feature["geometry"]["coordinates"][2]
    (tmp_path / "flat.geojson").write_text(json.dumps(flat))
    usual = local(tmp_path / "flat.geojson", MARKS=["value"])
    outputs = {"OUTPUT": tmp_path / "o.gpkg", "PATCHES": tmp_path / "p.shp", "ZONES": MEMORY}
    outcome = local(CASES / "heights.geojson", MARKS=["value"], **outputs)
    assert outcome.column("lima_p") == usual.column("lima_p")
    assert (outcome["TESTED"], outcome.warned) == (len(flat["features"]), usual.warned)


@pytest.mark.parametrize(
    ("with_heights", "flat"),
    [("EPSG:4979", "EPSG:4326"), ("EPSG:4937", "EPSG:4258"), ("EPSG:5555", "EPSG:25832")],
)
def test_points_and_streets_with_heights(with_heights, flat):
    points = reprojected(trees(), flat)
    lines = reprojected(layers.line_layer(streets.grid(9, 50)), flat)
    usual = local(points, NETWORK=lines).column("lima_p")
    for layer in (points, lines):
        layer.setCrs(QgsCoordinateReferenceSystem(with_heights))
        assert local(points, NETWORK=lines, ZONES=MEMORY).column("lima_p") == usual


def test_a_projection_newer_than_the_old_wkt():
    usual = local(reprojected(trees(), "EPSG:4326"), MAX_DISTANCE=100, BANDWIDTH=15)
    equal_earth = local(reprojected(trees(), "EPSG:8857"), MAX_DISTANCE=100, BANDWIDTH=15)
    assert equal_earth.column("lima_p") == usual.column("lima_p")


def test_coordinates_from_the_earths_centre_are_refused():
    with pytest.raises(QgsProcessingException, match=r"Earth's centre.*Reproject"):
        local(trees(crs="EPSG:4978"))

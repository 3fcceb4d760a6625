"""A line layer as INPUT."""

import layers
import numpy as np
import pytest
from layers import MARKS, ORIGIN, XY, local, make_layer, run, wkt_line
from qgis.core import QgsGeometry, QgsWkbTypes

from lima.lima_qgis.reading.points import point_inside


def bent_lines():
    """Halfway along each is a tree. Its centroid is elsewhere."""
    bend = np.array([(-4, 0), (0, 0), (0, 4)])
    shapes = [f"LineString {wkt_line(at + bend)}" for at in XY + ORIGIN]
    return make_layer("LineString", shapes, {"size": MARKS}, name="hedges")


def test_lines_give_the_result_of_their_middles(tmp_path):
    outcome = local(bent_lines(), PATCHES=layers.MEMORY, REPORT=tmp_path / "report.html")
    assert layers.floats(outcome.column("lima_p")) == pytest.approx(layers.expected().p)
    assert outcome.layer().geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    assert outcome.layer("PATCHES").featureCount() == 2
    assert "halfway along" in outcome.log


def test_the_global_function_takes_lines():
    curves = [
        run("global", INPUT=layer, MARKS=["size"], PERMUTATIONS=19).column("observed")
        for layer in (bent_lines(), layers.trees())
    ]
    assert np.allclose(*map(layers.floats, curves), equal_nan=True)


@pytest.mark.parametrize(
    ("shape", "middle"),
    [
        ("MultiLineString ((0 0, 1 0), (5 5, 5 15))", (5, 10)),
        ("LineString (3 4, 3 4)", (3, 4)),
        ("LineStringZ (0 0 9, 8 0 1)", (4, 0)),
        ("CircularString (0 0, 1 1, 2 0)", (1, 1)),
    ],
)
def test_the_point_that_stands_for_a_line_is_on_it(shape, middle):
    point = point_inside(QgsGeometry.fromWkt(shape)).asPoint()
    assert (point.x(), point.y()) == pytest.approx(middle, abs=1e-3)

"""Events counted on streets, in areas and in hexagons, with and without a boundary."""

import numpy as np
import pytest
from layers import ORIGIN, Feedback, line_layer, make_layer, reprojected, wkt_line, wkt_points
from qgis.core import QgsCoordinateTransformContext, QgsGeometry, QgsProcessingException

from lima.lima_algorithms.support import SILENT, Weight, reason_counts, texts
from lima.lima_qgis.common.log import Log
from lima.lima_qgis.common.settings import Settings
from lima.lima_qgis.reading.points import read_points
from lima.lima_qgis.reading.sources import Source
from lima.lima_qgis.sites.cells import count_in_cells

SCATTERED = np.random.default_rng(1).integers(0, 1000, (600, 2)) + 0.5  # on no border


def events(xy=SCATTERED, extra=()):
    return make_layer("Point", [*wkt_points(np.array(xy) + ORIGIN), *extra], name="thefts")


def box(west, south, east, north):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return wkt_line(corners + ORIGIN)


def polygons(*rings, columns=None):
    return make_layer(
        "Polygon", [ring and f"Polygon ({ring})" for ring in rings], columns, name="wards"
    )


def count(layer, settings=None, log=None, resize=None, **layers):
    log = log or Log(Feedback())
    sources = {
        name: Source(one.name(), one, display_name='"name"' * ("name" in one.fields().names()))
        for name, one in layers.items()
    }
    points = read_points(Source(layer.name(), layer), log, SILENT)
    context = QgsCoordinateTransformContext()
    settings = Settings(**settings or {})
    return count_in_cells(points, sources, settings, context, log, SILENT, resize=resize)


def shapes(counted):
    return [feature.geometry() for feature in counted.points.features]


@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:4326", "EPSG:3857"])
def test_each_event_is_inside_the_hexagon_that_counts_it(crs):
    layer = reprojected(events(), crs)
    counted = count(layer, {"size": 100})
    drawn = shapes(counted)
    for feature, cell in zip(layer.getFeatures(), counted.cells.shares.cell):
        assert drawn[cell].contains(feature.geometry())
    assert counted.cells.population.sum() == pytest.approx(1e6, rel=0.03)
    assert all(shape.isGeosValid() for shape in drawn)


def test_a_caller_may_overrule_the_automatic_size_but_not_the_users():
    def resize(cells):
        return 200 if cells.size < 200 else None

    assert [count(events(), s, resize=resize).cells.size for s in ({}, {"size": 90})] == [200, 90]


def test_rows_that_cannot_be_counted_are_left_out_with_their_reasons():
    counted = count(events(extra=[None, "Point (0 0)", "Point (4e9 -9e9)"]))
    assert reason_counts(counted.cells.reason) == "Far from all other events: 2; No geometry: 1"
    assert not counted.ground.geographic
    assert counted.cells.counts.tolist() == count(events()).cells.counts.tolist()


@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:4326"])
def test_hexagons_fill_a_boundary_and_leave_its_lake_out(crs):
    boundary = polygons(f"{box(0, 0, 1500, 800)}, {box(200, 200, 500, 500)}")
    counted = count(events(), {"size": 100}, BOUNDARY=reprojected(boundary, crs))
    cells, (x, y) = counted.cells, SCATTERED.T
    outside = (y > 800) | ((abs(x - 350) < 150) & (abs(y - 350) < 150))
    assert ((cells.reason == "Outside the boundary") == outside).all()
    assert cells.counts.sum() == (~outside).sum()
    assert cells.population.sum() == pytest.approx(1500 * 800 - 300**2, rel=1e-5)
    assert [shape.area() for shape in shapes(counted)] == pytest.approx(cells.population, rel=1e-4)
    assert cells.population.min() > cells.population.max() / 8
    assert not cells.counts[cells.points[:, 0] > ORIGIN[0] + 1100].any()


def test_an_event_on_a_border_goes_to_the_first_area():
    areas = polygons(box(100, 0, 300, 100), box(0, 0, 100, 100), box(0, 100, 100, 200), None)
    log = Log(Feedback())
    cells = count(events([(100, 50), (100, 100), (5, 5), (400, 0)]), log=log, AREAS=areas).cells
    assert cells.counts.tolist() == [2, 1, 0, 0]
    assert cells.population == pytest.approx([20_000, 10_000, 10_000, 0])
    assert cells.reason.tolist() == ["", "", "", "In none of the areas"]
    assert not texts(log.messages, Weight.CAUTION)


def test_an_event_in_overlapping_areas_is_counted_once_with_a_caution():
    log, areas = Log(Feedback()), polygons(box(0, 0, 100, 100), box(50, 0, 150, 100))
    assert count(events([(70, 50), (120, 50)]), log=log, AREAS=areas).cells.counts.tolist() == [
        1,
        1,
    ]
    assert "Events in more than one: 1" in texts(log.messages, Weight.CAUTION)[0]


def test_areas_in_degrees_or_with_a_knot_are_measured_in_metres():
    knot = wkt_line(np.add([(1000, 0), (1200, 200), (1200, 0), (1000, 200), (1000, 0)], ORIGIN))
    areas = polygons(box(0, 0, 1000, 1000), knot, columns={"name": ["Old Town", "Quay"]})
    counted = count(events(), AREAS=reprojected(areas, "EPSG:4326"))
    assert counted.cells.measure == pytest.approx([1e6, 20_000], rel=0.002)
    assert (counted.cells.counts.tolist(), counted.names) == ([600, 0], ["Old Town", "Quay"])


def test_a_boundary_takes_its_share_of_an_area_and_its_people():
    rings = box(0, 0, 500, 1000), box(500, 0, 900, 1000), box(900, 0, 1000, 1000)
    areas, log = polygons(*rings, columns={"people": [50, 80, 9]}), Log(Feedback())
    boundary = polygons(box(0, 0, 600, 1000))
    counted = count(events(), {"population": ["people"]}, log, AREAS=areas, BOUNDARY=boundary)
    assert counted.cells.population == pytest.approx([50, 20, 0])
    assert counted.cells.counts.sum() == (SCATTERED[:, 0] <= 600).sum()
    assert counted.points.problems == {2: "Outside the boundary"}
    assert "spread evenly" in texts(log.messages, Weight.CAUTION)[0]


def test_streets_are_cut_at_the_boundary_and_weighed_by_traffic():
    columns = {"cars": [10, 30], "name": ["High Street", "Mill Lane"]}
    streets = line_layer([[(0, 0), (200, 0)], [(200, 0), (900, 0)]], columns=columns)
    counted = count(
        events([(10, 1), (250, 1), (260, 1), (410, 1)]),
        {"size": 100, "traffic": ["cars"]},
        NETWORK=streets,
        BOUNDARY=polygons(box(-5, -5, 400, 5)),
    )
    assert counted.cells.counts.tolist() == [1, 0, 2, 0]
    assert counted.cells.population == pytest.approx([1000, 1000, 3000, 3000])
    assert counted.names == ["High Street"] * 2 + ["Mill Lane"] * 2
    assert QgsGeometry.unaryUnion(shapes(counted)).length() == pytest.approx(400)


def far_away():
    return polygons(box(5000, 5000, 6000, 6000))


def one_ward(people):
    return polygons(box(0, 0, 1000, 1000), columns={"people": [people]})


@pytest.mark.parametrize(
    ("settings", "layers", "message"),
    [
        ({}, lambda: {"BOUNDARY": far_away()}, "Outside the boundary: 600"),
        ({}, lambda: {"AREAS": far_away()}, "In none of the areas: 600"),
        ({}, lambda: {"AREAS": events()}, "not a polygon layer"),
        ({}, lambda: {"BOUNDARY": polygons(None)}, "has no polygons"),
        ({}, lambda: {"AREAS": far_away(), "NETWORK": line_layer([[(0, 0), (1, 1)]])}, "not both"),
        ({"population": ["people"]}, dict, "a field of the areas or streets"),
        ({"population": ["people"]}, lambda: {"AREAS": one_ward(-9)}, "cannot be negative"),
        ({"population": ["people"]}, lambda: {"AREAS": one_ward(0)}, "0 or empty everywhere"),
        ({"size": 0.01}, lambda: {"BOUNDARY": one_ward(1)}, "too large"),
    ],
)
def test_refusals(settings, layers, message):
    with pytest.raises(QgsProcessingException, match=message):
        count(events(), settings, **layers())

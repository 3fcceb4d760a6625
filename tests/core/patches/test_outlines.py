import itertools
import sys

import numpy as np
import pytest
import streets

import lima_algorithms as lima
from lima_algorithms.network import graph_of, snap
from lima_algorithms.patches import Outlines
from lima_algorithms.space import Plane, surface_for

geometry = pytest.importorskip("shapely.geometry")
RNG = np.random.default_rng(2)
EVEN = RNG.random((400, 2))
CLUMPS = np.repeat(RNG.random((20, 2)), 20, axis=0) + RNG.normal(0, 0.015, (400, 2))
LAYOUTS = {
    "even": EVEN,
    "clumps": CLUMPS,
    "lattice": np.column_stack(divmod(np.arange(400), 20)) / 20,
    "line": np.outer(np.linspace(0, 1, 200), [1, 1]),
    "shared places": np.repeat(EVEN[:100], 4, axis=0),
    "three places": np.repeat([(0.3, 0.3), (0.5, 0.5), (0.9, 0.9)], 4, axis=0),
}


def touching_patches(points):
    """The first has a hole with points in it, and the second a part far away."""
    first, second = np.hypot(*(points - 0.3).T), np.hypot(*(points - 0.55).T)
    in_first = (first < 0.25) & ((first > 0.1) | (first == 0))
    return np.select([in_first, (second < 0.2) | (points.sum(axis=1) > 1.75)], [1, 2], 0)


def assert_true_to(shapes, points, number):
    assert len(shapes) == number.max()
    for patch, shape in enumerate(shapes, 1):
        assert shape.is_valid
        held = [shape.contains(geometry.Point(point)) for point in points]
        assert held == (number == patch).tolist()
    for first, second in itertools.combinations(shapes, 2):
        assert first.intersection(second).area <= 1e-9 * first.area


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("frame", ["metres", "degrees", "continent"])
def test_an_outline_holds_its_members_and_no_other_point_and_none_overlap(layout, frame):
    scale, origin, reach = {
        "metres": (300, (5e5, 5e6), 60),
        "degrees": (0.01, (24.9, 60.1), 150),
        "continent": (20, (-10, 40), 400_000),
    }[frame]
    points, number = LAYOUTS[layout] * scale + origin, touching_patches(LAYOUTS[layout])
    outlines = Outlines(points, number, surface_for(points, frame != "metres"), reach)
    assert_true_to(outlines.polygons(), points, number)


@pytest.mark.parametrize("layout", ["even", "clumps", "line", "shared places"])
def test_rings_say_the_same_without_shapely(layout, monkeypatch):
    points, number = LAYOUTS[layout], touching_patches(LAYOUTS[layout])
    with monkeypatch.context() as without:
        for name in ("shapely", "shapely.geometry"):
            without.setitem(sys.modules, name, None)
        outlines = Outlines(points, number, Plane(), 0.2)
        rings = outlines.rings()
        with pytest.raises(lima.LimaError, match="shapely"):
            outlines.polygons()
    assert all((ring[0] == ring[-1]).all() for ring in rings)
    assert_true_to([geometry.Polygon(ring) for ring in rings], points, number)


def test_an_outline_stays_near_the_data_but_has_no_empty_holes():
    angle = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    circle = np.column_stack([np.cos(angle), np.sin(angle)])
    number = np.append(np.ones(60, dtype=int), 0)
    (shape,) = Outlines(np.vstack([circle, (50, 0)]), number, Plane(), 1).polygons()
    assert shape.contains(geometry.Point(0, 0))
    assert shape.within(geometry.Point(0, 0).buffer(1.3))


def test_an_outline_across_the_antimeridian_stays_small():
    points = (EVEN - 0.5) * 0.1 + (180, -17)
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    number = (np.hypot(*(EVEN - 0.5).T) < 0.2).astype(int)
    (ring,) = Outlines(points, number, surface_for(points, True), 2000).rings()
    assert np.ptp(ring, axis=0).max() < 0.06


def along(lines, points, number, reach):
    graph = graph_of(lima.Network.from_lines(lines))
    snaps = snap(graph, points)
    ways = graph.cut(snaps.segment, snaps.fraction)
    return Outlines(points, number, Plane(), reach, ways).polygons()


def test_along_a_network_it_follows_the_streets_between_members():
    bend = [(0, 0), (100, 0), (100, 100), (200, 100)]
    points = np.array([(10, 2), (60, -2), (101, 70), (130, 101), (190, 100)], dtype=float)
    number = np.array([0, 1, 1, 1, 0])
    shapes = along([bend, [(100, 0), (100, -80)]], points, number, 150)
    assert_true_to(shapes, points, number)
    assert shapes[0].contains(geometry.LineString([(60, 0), *bend[1:3], (130, 100)]))
    for elsewhere in [(80, 35), (100, -20), (35, 0)]:  # a short cut, a side street, and beyond
        assert not shapes[0].contains(geometry.Point(elsewhere))


def test_along_a_network_points_off_the_street_are_held_too():
    points, number = EVEN * 400, touching_patches(EVEN)
    assert_true_to(along(streets.grid(9, 50), points, number, 100), points, number)


def test_a_point_in_a_side_street_does_not_cut_a_patch_in_two():
    lines = [[(0, 0), (100, 0), (200, 0)], [(100, 0), (100, 80)]]
    points, number = np.array([(30, 1), (50, 1), (101, 15), (150, 1.0)]), np.array([1, 1, 0, 1])
    shapes = along(lines, points, number, 150)
    assert_true_to(shapes, points, number)
    assert shapes[0].contains(geometry.LineString([(30, 0), (150, 0)]))

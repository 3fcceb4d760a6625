"""Ripley's edge correction, uneven density, and one category beside another."""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import plain
import pytest
import streets
from numpy.testing import assert_allclose, assert_array_equal
from shapely.geometry import MultiPolygon, Point, Polygon, box

import lima_algorithms as lima

REFERENCE = Path(__file__).parents[2] / "reference"
SQUARE = [(0, 0), (200, 0), (200, 200), (0, 200)]
AS_R = {"kernel": "gaussian", "permutations": 0}
PLOT = MultiPolygon(
    [
        Polygon([(0, 0), (0, 10), (6, 10), (3, 5), (8, 0)], [[(1, 1), (3, 1), (3, 3), (1, 3)]]),
        box(7, 4, 11, 9),
    ]
)
RNG = np.random.default_rng(5)
POINTS = np.vstack([[(0, 0), (0, 4), (3, 2)], RNG.random((130, 2)) * [11, 10]])
MARKS, DENSITY = RNG.gamma(4, size=(2, len(POINTS)))


def reference(name):
    return np.genfromtxt(REFERENCE / name, delimiter=",", names=True, dtype=None, encoding="utf-8")


def longleaf(**options):
    trees, r = reference("longleaf_points.csv"), reference("longleaf_edges.csv")["r"]
    x, y, size = (trees[name] for name in trees.dtype.names)
    return lima.global_test(
        np.column_stack([x, y]), size, r=r, bandwidth=1.5, window=SQUARE, **AS_R, **options
    )


def test_longleaf_as_spatstat_corrects_it():
    assert_allclose(longleaf().observed, reference("longleaf_edges.csv")["ripley"], atol=0.002)


def test_longleafs_intensities_and_its_inhomogeneous_function():
    intensity = reference("longleaf_intensity.csv")["intensity"]
    assert_allclose(longleaf(inhomogeneous=True).intensity, intensity, rtol=0.02)
    expected = reference("longleaf_edges.csv")["inhomogeneous"]
    assert_allclose(longleaf(intensity=intensity).observed, expected, atol=0.002)


def test_urkiolas_oaks_as_spatstat_corrects_them():
    trees, outline, curve = (
        reference(f"urkiola_{name}.csv") for name in ("points", "window", "edges")
    )
    points, window = (np.column_stack([table["x"], table["y"]]) for table in (trees, outline))
    options = {"r": curve["r"], "bandwidth": 1, "window": window, "normalise": False, **AS_R}
    found = lima.global_test(points, trees["species"], category="oak", **options)
    assert_allclose(found.observed, curve["ripley"], atol=0.002)


@pytest.mark.parametrize("function", ["stoyan", "variogram"])
def test_curves_agree_with_a_plain_sum_in_a_plot_with_a_hole_and_two_parts(function):
    options = {"window": PLOT, "intensity": DENSITY, "r": [1, 2, 4], "bandwidth": 0.4}
    options.update(function=function, permutations=0)
    local = lima.local_test(POINTS, MARKS, **options)
    inside = np.array([PLOT.intersects(Point(point)) for point in POINTS])
    assert_array_equal(local.reason == "Outside the window", ~inside)
    points, marks, density = POINTS[inside], MARKS[inside], DENSITY[inside]
    distances, extra = plain.straight_distances(points), np.zeros((len(points),) * 2)
    for i, j in np.argwhere((distances > 0) & (distances < 5)):
        circle = Point(points[i]).buffer(distances[i, j], 64).exterior
        share = circle.intersection(PLOT).length / circle.length
        extra[i, j] = min(1 / max(share, 1e-9), 100) / (density[i] * density[j])
    weights = plain.pair_weights(distances, np.array([1, 2, 4]), 0.4) * extra
    curves = [plain.local_curve(function, weights, marks, i) for i in range(len(points))]
    assert_allclose(local.observed[inside], curves, rtol=0.005)
    overall = lima.global_test(POINTS, MARKS, **options).observed
    assert_allclose(overall, plain.global_curve(function, weights, marks), rtol=0.001)


def test_another_process_gives_the_same_weighted_result():
    options = {"window": PLOT, "inhomogeneous": True, "permutations": 39, "steps": 5}
    with ProcessPoolExecutor(1) as pool:
        elsewhere = lima.local_test(POINTS, MARKS, executor=pool, **options)
    assert_array_equal(elsewhere.p, lima.local_test(POINTS, MARKS, **options).p)


def test_the_density_along_a_network_is_for_each_unit_of_length():
    network = lima.Network.from_lines(streets.grid(6))
    made = lima.simulate(network=network, intensity=900)
    length = sum(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in streets.grid(6))
    found = lima.global_test(
        made.points, made.marks, network=network, inhomogeneous=True, permutations=0
    )
    assert np.median(found.intensity) == pytest.approx(len(made.points) / length, rel=0.1)
    assert found.intensity.std() < 0.25 * found.intensity.mean()


def test_a_lonely_pair_does_not_rule_the_curve():
    points, marks = np.vstack([POINTS, [(40, 40), (40, 41)]]), np.append(MARKS, [12, 12])
    found = lima.global_test(points, marks, inhomogeneous=True, r=[1], bandwidth=0.3, **AS_R)
    assert found.intensity.min() == pytest.approx(np.median(found.intensity) / 10)
    assert "2 lonely points" in found.warnings[-1]


def test_two_categories_are_two_columns_of_0_and_1():
    species = RNG.choice(["oak", "birch", "ash"], len(POINTS))
    named = lima.local_test(
        POINTS, species, category="oak", other_category="Birch", permutations=39
    )
    by_hand = lima.local_test(
        POINTS, species == "oak", other_marks=species == "birch", permutations=39
    )
    assert_array_equal(named.observed, by_hand.observed)
    assert_array_equal(named.classes, by_hand.classes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": [(0, 0), (1, 1)]}, "must be a polygon"),
        ({"window": "plot"}, "must be a polygon"),
        ({"window": [(0, 0), (1, 1), (2, 2)]}, "no area"),
        ({"window": box(50, 50, 60, 60)}, "inside `window`"),
        ({"window": PLOT, "network": lima.Network.from_lines(streets.grid(3))}, "straight lines"),
        ({"intensity": -DENSITY}, "above 0"),
        ({"other_category": "oak"}, "Name that one too"),
    ],
)
def test_bad_input_gets_the_cause_and_the_remedy(options, message):
    with pytest.raises(lima.LimaError, match=message):
        lima.global_test(POINTS, MARKS, **options)

"""Seeded properties of the local test."""

import numpy as np
import plain
import pytest
import streets
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chisquare

import lima_algorithms as lima
from lima_algorithms.analyses import each_point
from lima_algorithms.curves import shuffles
from lima_algorithms.inference.multiplicity import q_values
from lima_algorithms.support.progress import SILENT


def scenario(name="II", count=150, seed=1, **options):
    made = lima.simulate(name, intensity=count, seed=seed, **options)
    return made.points, made.marks


def assert_same_decisions(first, second):
    assert_array_equal(first.p, second.p)
    assert_array_equal(first.classes, second.classes)
    assert_array_equal(first.ranges.point, second.ranges.point)
    assert_array_equal(first.ranges.side, second.ranges.side)


@pytest.mark.parametrize("seed", range(24))
def test_significant_exactly_when_there_is_a_range(seed):
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 12, (80, 2))
    marks = rng.poisson(0.3 + 2 * (points[:, 0] < 3)) if seed % 2 else rng.gamma(1, size=80)
    result = lima.local_test(
        points, marks, function=plain.FUNCTIONS[seed // 3], permutations=99, alpha=0.2,
        alternative=("two-sided", "greater", "less")[seed % 3], max_distance=1 + seed % 4,
        kernel=("box", "epanechnikov")[seed % 5 % 2], scheme=("conditional", "total")[seed % 7 % 2],
    )  # fmt: skip
    ranges = result.ranges
    assert result.significant.any()
    assert_array_equal(result.significant, result.p <= 0.2)
    assert_array_equal(np.unique(ranges.point), np.flatnonzero(result.significant))
    assert ((ranges.r_from <= ranges.r_peak) & (ranges.r_peak <= ranges.r_to)).all()
    assert (
        np.where(ranges.side == "upper", 1, -1) * (ranges.observed - ranges.bound) > -1e-9
    ).all()
    quiet = ~result.significant
    assert not (result.observed[quiet] > result.upper[quiet] + 1e-9).any()
    assert not (result.observed[quiet] < result.lower[quiet] - 1e-9).any()


def test_ranges_and_classes_follow_the_curves():
    points, marks = scenario(count=400)
    result = lima.local_test(points, marks, max_distance=0.25, permutations=199)
    weights = plain.straight_distances(points)
    half, found = 0.0025, []
    for i in np.flatnonzero(result.significant):
        side = (result.observed[i] > result.upper[i]) * 1 - (result.observed[i] < result.lower[i])
        runs = np.split(np.arange(50), np.flatnonzero(np.diff(side)) + 1)
        found += [
            (i, result.r[run[0]] - half, min(result.r[run[-1]] + half, 0.25), side[run[0]])
            for run in runs
            if side[run[0]]
        ]
        peak = result.ranges[result.ranges.point == i].r_peak[0]
        near = [plain.kernel_weight("epanechnikov", d - peak, result.bandwidth) for d in weights[i]]
        near[i] = 0
        words = [
            "High" if v > marks.mean() else "Low"
            for v in (marks[i], np.average(marks, weights=near))
        ]
        assert result.classes[i] == "-".join(words)
    ranges = result.ranges
    sides = np.where(ranges.side == "upper", 1, -1)
    assert_allclose(np.column_stack([ranges.point, ranges.r_from, ranges.r_to, sides]), found)
    assert {"High-High", "High-Low", "Low-High", "Low-Low"} <= set(result.classes)


def test_difference_functions_give_similar_and_dissimilar():
    result = lima.local_test(*scenario(count=300), function="variogram", permutations=199)
    first = result.ranges[np.unique(result.ranges.point, return_index=True)[1]]
    expected = np.where(first.side == "lower", "Similar", "Dissimilar")
    assert_array_equal(result.classes[first.point], expected)
    assert set(expected) == {"Similar", "Dissimilar"}


@pytest.mark.parametrize("test", [lima.local_test, lima.global_test, lima.pattern_test])
def test_workers_change_nothing_where_all_points_share_their_shuffles(test):
    points, marks = scenario()
    one, many = (
        test(points, marks, function="schlather", permutations=99, workers=n) for n in (1, 5)
    )
    for name in {"p", "observed", "lower", "upper", "statistic"} & set(vars(one)):
        assert_array_equal(getattr(one, name), getattr(many, name))


@pytest.mark.parametrize("layout", ["random", "lattice", "network"])
@pytest.mark.parametrize(("angle", "shift", "unit"), [(0.7, 0, 1), (0, 5e5, 1), (2.0, -300, 0.01)])
def test_rotation_translation_and_unit_change_nothing(layout, angle, shift, unit):
    points, marks = scenario()
    points, marks = points * 100, marks.round()
    if layout != "random":
        points = (points / 5).round() * 5  # many equal distances, and ties when snapping
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    def run(move):
        lines = [move(np.array(line)) for line in streets.grid(11, 10)]
        network = lima.Network.from_lines(lines) if layout == "network" else None
        return lima.local_test(move(points), marks, network=network, permutations=99)

    before, after = run(lambda xy: xy), run(lambda xy: (xy @ turn + shift) * unit)
    assert_same_decisions(before, after)
    assert_array_equal(before.neighbours, after.neighbours)
    assert_allclose(before.ranges.r_peak * unit, after.ranges.r_peak)


@pytest.mark.parametrize("scheme", ["conditional", "total"])
def test_a_huge_offset_does_not_change_the_variogram(scheme):
    points, marks = scenario()
    options = {"function": "variogram", "permutations": 199, "scheme": scheme, "kernel": "box"}
    before, after = (lima.local_test(points, marks.round(1) + x, **options) for x in (0, 1e9))
    assert_same_decisions(before, after)
    assert_allclose(before.observed, after.observed, rtol=1e-12)


def test_functions_of_the_neighbours_mean_share_their_p_values():
    points, marks = scenario()
    first, *others = (
        lima.local_test(points, marks.round(), function=function, permutations=199)
        for function in ("stoyan", "beisbart", "rmark", "isham", "shimatani")
    )
    for other in others:
        assert_same_decisions(first, other)


@pytest.mark.parametrize("test", [lima.local_test, lima.global_test, lima.pattern_test])
def test_p_is_1_when_all_curves_tie(test):
    corners = [(1, 0), (-0.5, np.sqrt(0.75)), (-0.5, -np.sqrt(0.75))]
    result = test(corners, [0.1, 0.2, 0.7], function="rmark", r=[np.sqrt(3)], bandwidth=0.1)
    assert np.all(result.p == 1)


@pytest.mark.parametrize("function", plain.FUNCTIONS)
@pytest.mark.parametrize("test", [lima.local_test, lima.global_test])
def test_a_curve_that_is_constant_in_time_is_a_number(test, function):
    points, marks = scenario(count=80)
    number = test(points, marks, function=function, permutations=99)
    curve = test(
        points, np.tile(marks, (3, 1)).T, function=function, times=[0, 1, 7], permutations=99
    )
    assert_array_equal(number.p, curve.p)
    assert_allclose(number.observed, curve.observed, atol=1e-12)


@pytest.mark.parametrize("scheme", ["conditional", "total"])
@pytest.mark.parametrize("function", ["stoyan", "variogram", "schlather"])
@pytest.mark.parametrize("tied", [False, True])
def test_about_one_point_in_twenty_with_no_structure(scheme, function, tied):
    shares = []
    for seed in range(60):
        points, marks = scenario("I", 120, seed)
        marks = np.digitize(marks, [5.2, 5.7]) if tied else marks
        options = {"function": function, "scheme": scheme, "permutations": 99, "steps": 15}
        shares.append(lima.local_test(points, marks, seed=seed, **options).significant.mean())
    margin = 3 * np.std(shares) / np.sqrt(len(shares))
    assert margin < 0.02
    assert np.mean(shares) < 0.05 + margin
    # Ties only lower the rate; a mark of 0, as two in three are here, has a flat Schlather curve.
    assert np.mean(shares) > (0.05 / 3 if tied else 0.05) - margin


def test_seats_are_uniform_and_do_not_depend_on_how_many_there_are(monkeypatch):
    def table(slots):
        return shuffles.slot_labels(4, slots, 24_000, np.random.default_rng(3), SILENT)[:, 1:]

    orders, counts = np.unique(table(4), axis=1, return_counts=True)
    assert (np.arange(4) == np.sort(orders, axis=0).T).all()
    assert len(counts) == 24
    assert chisquare(counts).pvalue > 0.001
    whole = table(4)
    monkeypatch.setattr(shuffles, "CELLS_PER_CHUNK", 700)
    assert_array_equal(table(2), whole[:2])


def test_q_values():
    assert_allclose(
        q_values(np.array([0.04, np.nan, 0.01, 0.03, 0.5])), [0.16 / 3, np.nan, 0.04, 0.16 / 3, 0.5]
    )
    assert q_values(np.array([0.001] * 3 + [0.9] * 147))[0] <= 0.05


def test_the_refinement_replaces_only_small_p_values():
    points, marks = scenario(count=300)
    first = lima.local_test(points, marks, permutations=99)
    second = lima.local_test(points, marks, permutations=99, correction="fdr")
    assert second.refine == 999
    assert_array_equal(second.permutations, np.where(first.significant, 999, 99))
    assert_array_equal(second.p[~first.significant], first.p[~first.significant])
    assert second.p.min() == 0.001
    assert_array_equal(second.significant, second.q <= 0.05)
    assert_array_equal(np.unique(second.ranges.point), np.flatnonzero(second.significant))
    assert_array_equal(second.classes != "Not significant", second.significant)
    assert 0 < second.significant.sum() < first.significant.sum()


def test_the_refinement_uses_fresh_shuffles():
    points, marks = scenario()
    first = lima.local_test(points, marks, permutations=99)
    second = lima.local_test(points, marks, permutations=99, refine=99)
    assert (np.nanmax(np.abs(first.central - second.central), axis=1) > 0).tolist() == list(
        first.significant
    )


def test_too_few_permutations_for_fdr_names_the_number_needed():
    points, marks = scenario("I", 200)
    result = lima.local_test(points, marks, permutations=99, correction="fdr", refine=0)
    assert f"raise `permutations` to {20 * len(points) - 1:,}" in result.warnings[0]


@pytest.mark.parametrize("count", [4, 12, 150])
def test_automatic_distance_and_bandwidth(count):
    rng = np.random.default_rng(count)
    points, marks = rng.random((count, 2)), rng.random(count)
    distances = np.sort(plain.straight_distances(points), axis=1)[:, 1:]
    largest = float(f"{np.median(distances[:, min(max(count // 5, 5), count - 1) - 1]):.2g}")
    near = distances[distances <= largest]
    spread = 0.9 * min(near.std(ddof=1), np.ptp(np.percentile(near, [25, 75])) / 1.34)
    for test, size in ((lima.local_test, len(near) / count), (lima.global_test, len(near))):
        result = test(points, marks, permutations=0)
        assert_allclose(result.r, np.arange(1, 51) * largest / 50)
        assert result.bandwidth == pytest.approx(max(spread * size**-0.2, largest / 100))


def test_automatic_distance_counts_only_reachable_neighbours():
    lines = [[(0, 0), (100, 0), (100, 1), (0, 1)], [(0, 9), (100, 9)], [(0, 20), (9, 20)]]
    points = [(x, y) for x in (0, 2, 5) for y in (0, 1)] + [(0, 9), (30, 9), (1, 20)]
    result = lima.local_test(points, range(9), network=lima.Network.from_lines(lines))
    assert result.max_distance == 200  # the median of 30, 30, 196, 196, 199, 199, 201 and 201
    assert result.reason[-1] == "No neighbour within the largest distance"


def test_the_trial_that_paces_the_progress_bar_changes_no_result(monkeypatch):
    points, marks = scenario(count=700)
    options, seen = {"permutations": 19, "correction": "fdr", "steps": 5}, []
    with_trial = lima.local_test(points, marks, progress=seen.append, **options)
    assert (np.diff(seen) >= 0).all()
    monkeypatch.setattr(each_point, "TRIAL_POINTS", 1000)
    assert_same_decisions(with_trial, lima.local_test(points, marks, **options))


@pytest.mark.parametrize("is_plentiful", [False, True])
def test_the_automatic_refinement_goes_only_where_resolution_can_matter(is_plentiful):
    rng = np.random.default_rng(3)
    points, marks = rng.random((300, 2)), rng.normal(9, 1, 300)
    marks += 4 * points[:, 0] * is_plentiful
    first = lima.local_test(points, marks)
    result = lima.local_test(points, marks, correction="fdr")
    again = result.permutations == 9_999
    assert_array_equal(again, (first.p <= 0.01) & (not is_plentiful))
    assert again.any() != is_plentiful
    assert_array_equal(result.p[~again], first.p[~again])
    assert_array_equal(np.unique(result.ranges.point), np.flatnonzero(result.significant))

"""Curves, envelopes and p-values against the loop-by-loop reference, on the same shuffles."""

from pathlib import Path

import numpy as np
import plain
import pytest
import same_shuffles
import streets
from numpy.testing import assert_allclose

import lima_algorithms as lima
from lima_algorithms.curves import local_curves, neighbourhoods
from lima_algorithms.curves.shuffles import Stream
from lima_algorithms.space import straight

REFERENCE = Path(__file__).parents[2] / "reference"
R, H, TIMES = np.array([0.1, 0.25, 0.4, 0.55]), 0.05, [0, 1, 4]
CLOSE = {"rtol": 1e-9, "atol": 1e-11}


def lopsided(a, b):
    return a + 2 * b**2


def example(kind, count=14):
    rng = np.random.default_rng(7)
    points = rng.random((count, 2))
    points[1] = points[0]
    marks = {
        "numbers": rng.gamma(2, 2, count),
        "counts": rng.integers(0, 3, count).astype(float),
        "curves": rng.integers(0, 9, (count, 3)) / 10,
    }[kind]
    return points, marks, TIMES if kind == "curves" else None


every_function = pytest.mark.parametrize("function", [*plain.FUNCTIONS, lopsided])
every_kind = pytest.mark.parametrize("kind", ["numbers", "counts", "curves"])


@every_function
@every_kind
@pytest.mark.parametrize("kernel", ["epanechnikov", "gaussian", "box"])
@pytest.mark.parametrize("normalise", [True, False])
def test_observed_curves(function, kind, kernel, normalise):
    points, marks, times = example(kind)
    weights = plain.pair_weights(plain.straight_distances(points), R, H, kernel)
    options = {"function": function, "r": R, "bandwidth": H, "kernel": kernel, "times": times}
    local = lima.local_test(points, marks, normalise=normalise, permutations=0, **options)
    expected = [plain.local_curve(function, weights, marks, i, normalise, times) for i in range(14)]
    assert_allclose(local.observed, expected, **CLOSE)
    assert np.isnan(local.p).all()
    whole = lima.global_test(points, marks, normalise=normalise, permutations=0, **options)
    assert_allclose(
        whole.observed, plain.global_curve(function, weights, marks, normalise, times), **CLOSE
    )


def check_local(points, marks, distances, function, scheme, times, network=None, **options):
    result = lima.local_test(
        points, marks, network=network, function=function, scheme=scheme, times=times, r=R,
        bandwidth=H, permutations=29, alpha=0.2, **options,
    )  # fmt: skip
    weights = plain.pair_weights(distances, R, H)
    reach = R[-1] + np.sqrt(5) * H
    for i in np.flatnonzero(~np.isnan(result.p))[::2]:
        labellings = same_shuffles.for_point(i, distances, reach, function, scheme, 29)
        normalise = options.get("normalise", True)
        curves = np.array(
            [
                plain.local_curve(function, weights, marks[to], i, normalise, times)
                for to in labellings
            ]
        )
        p, lower, upper = plain.envelope(curves, alpha=0.2)
        assert result.p[i] == p
        assert_allclose([result.lower[i], result.upper[i]], [lower, upper], **CLOSE)
        assert_allclose(result.central[i], curves[1:].mean(axis=0), **CLOSE)


@every_function
@every_kind
@pytest.mark.parametrize("scheme", ["conditional", "total"])
def test_local_tests(function, kind, scheme):
    points, marks, times = example(kind)
    check_local(points, marks, plain.straight_distances(points), function, scheme, times)


@pytest.mark.parametrize("function", ["stoyan", "variogram", "schlather"])
@pytest.mark.parametrize("scheme", ["conditional", "total"])
def test_local_tests_unnormalised_on_a_network_in_the_smallest_pieces(
    function, scheme, monkeypatch
):
    monkeypatch.setattr(local_curves, "SCORES_PER_PRODUCT", 70)
    monkeypatch.setattr(neighbourhoods, "VALUES_PER_BATCH", 240)
    monkeypatch.setattr(straight, "MOST_PAIRS_PER_BLOCK", 50)
    points, marks, times = example("curves")
    lines = [*streets.grid(4, 0.2), [(0.9, 0), (0.9, 1)]]
    distances = streets.networkx_distances(streets.segments_of(lines), points)
    network = lima.Network.from_lines(lines)
    check_local(points, marks, distances, function, scheme, times, network, normalise=False)


@every_function
@every_kind
def test_global_and_pattern_tests(function, kind):
    points, marks, times = example(kind, 10)
    weights = plain.pair_weights(plain.straight_distances(points), R, H)
    options = {"function": function, "r": R, "bandwidth": H, "times": times, "permutations": 19}

    result = lima.global_test(points, marks, alpha=0.2, **options)
    labellings = same_shuffles.whole(10, 19, Stream.GLOBAL)
    curves = np.array(
        [plain.global_curve(function, weights, marks[to], True, times) for to in labellings]
    )
    p, lower, upper = plain.envelope(curves, alpha=0.2)
    assert result.p == p
    assert_allclose([result.lower, result.upper], [lower, upper], **CLOSE)

    pattern = lima.pattern_test(points, marks, **options)
    curves = [
        [plain.local_curve(function, weights, marks[to], i, True, times) for i in range(10)]
        for to in same_shuffles.whole(10, 19, Stream.PATTERN)
    ]
    statistics = plain.pattern_statistics(np.array(curves))
    assert pattern.statistic == pytest.approx(statistics[0], rel=1e-9)
    assert pattern.p == np.mean(statistics >= statistics[0] - 1e-9)


@pytest.mark.parametrize("kernel", ["epanechnikov", "box"])
@pytest.mark.parametrize("kind", ["numbers", "counts", "outlier"])
def test_p_values_at_a_realistic_size(kind, kernel):
    points, marks, _ = example(kind.replace("outlier", "numbers"), 120)
    marks[3] = 1e9 if kind == "outlier" else marks[3]
    result = lima.local_test(
        points, marks, max_distance=0.3, steps=20, kernel=kernel, permutations=199
    )
    distances = plain.straight_distances(points)
    weights = plain.pair_weights(distances, result.r, result.bandwidth, kernel)
    reach = 0.3 + np.sqrt(5 if kernel == "epanechnikov" else 3) * result.bandwidth
    for i in range(0, 120, 3):
        resampled = marks[
            same_shuffles.for_point(i, distances, reach, "stoyan", "conditional", 199)
        ]
        used = weights[weights[:, i].sum(axis=1) > 0, i]
        curves = resampled @ used.T / used.sum(axis=1)
        tolerance = 1e-11 * curves.clip(1)
        assert result.p[i] == plain.envelope(curves, tolerance=tolerance)[0]


def test_a_time_with_no_normaliser_gives_up_its_weight():
    points, marks, times = example("curves")
    marks[:, 1] = 0
    marks[1:, 2] = 0
    weights = plain.pair_weights(plain.straight_distances(points), R, H)
    for function in plain.FUNCTIONS:
        options = {"function": function, "r": R, "bandwidth": H, "times": times, "permutations": 0}
        expected = [plain.local_curve(function, weights, marks, i, True, times) for i in range(14)]
        assert_allclose(lima.local_test(points, marks, **options).observed, expected, **CLOSE)
        expected = plain.global_curve(function, weights, marks, True, times)
        assert_allclose(lima.global_test(points, marks, **options).observed, expected, **CLOSE)


@pytest.mark.parametrize("function", plain.FUNCTIONS)
def test_global_functions_match_spatstat(function):
    trees = np.loadtxt(REFERENCE / "longleaf_points.csv", delimiter=",", skiprows=1)
    expected = np.genfromtxt(REFERENCE / "longleaf_global.csv", delimiter=",", names=True)
    result = lima.global_test(
        trees[:, :2], trees[:, 2], function=function, r=expected["r"], kernel="gaussian",
        bandwidth=1.5, permutations=0,
    )  # fmt: skip
    assert_allclose(result.observed, expected[function], atol=0.002, rtol=0)

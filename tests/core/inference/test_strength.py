import numpy as np
import plain
import pytest
import same_shuffles
from numpy.testing import assert_allclose, assert_array_equal

import lima_algorithms as lima

R, H = np.array([0.1, 0.2, 0.3, 0.4]), 0.05


@pytest.mark.parametrize("groups", [None, np.arange(25) % 2], ids=["plain", "groups"])
@pytest.mark.parametrize("function", ["stoyan", "variogram"])
def test_strength_matches_the_plain_reference(function, groups):
    rng = np.random.default_rng(2)
    points = rng.random((25, 2))
    marks = rng.normal(5, 1, 25) + 3 * (points[:, 0] < 0.3)
    distances = plain.straight_distances(points)
    weights = plain.pair_weights(distances, R, H)
    options = {"function": function, "groups": groups, "r": R, "bandwidth": H}
    result = lima.local_test(points, marks, permutations=39, alpha=0.2, **options)
    assert 0 < result.significant.sum() < 25
    for i in range(25):
        shuffles = same_shuffles.for_point(
            i, distances, R[-1] + 5**0.5 * H, function, "conditional", 39, groups=groups
        )
        curves = np.array([plain.local_curve(function, weights, marks[to], i) for to in shuffles])
        z = (curves[0] - curves[1:].mean(axis=0)) / curves[1:].std(axis=0, ddof=1)
        own = result.ranges[result.ranges.point == i]
        within = ((R[:, None] >= own.r_from) & (R[:, None] <= own.r_to)).any(axis=1) | (
            not len(own)
        )
        peak = np.nanargmax(np.abs(z).round(8) * within)
        assert (result.z[i], result.r_peak[i]) == (pytest.approx(z[peak]), R[peak])
        assert result.near[i] == pytest.approx(np.average(marks, weights=weights[peak, i]))
        group = np.zeros(25) if groups is None else groups
        chance = [marks[(group == g) & (np.arange(25) != i)].mean() for g in group]
        assert result.expected[i] == pytest.approx(np.average(chance, weights=weights[peak, i]))


def test_a_huge_gap_between_groups_does_not_blur_the_strength():
    rng = np.random.default_rng(2)
    points, marks, groups = rng.random((80, 2)), rng.normal(5, 1, 80), np.arange(80) % 2
    small, huge = (
        lima.local_test(points, marks + gap * groups, groups=groups, permutations=99)
        for gap in (1, 1e6)
    )
    assert_allclose(huge.z, small.z, rtol=1e-5)


def test_curves_that_never_vary_have_no_strength():
    points, marks = np.random.default_rng(2).random((40, 2)), np.arange(40) % 3
    result = lima.local_test(points, marks, function="isham", permutations=99)
    assert_array_equal(np.isnan(result.z), marks == 0)

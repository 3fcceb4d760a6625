"""Groups, covariates and trends."""

import numpy as np
import plain
import pytest
import same_shuffles
import streets
from numpy.testing import assert_allclose, assert_array_equal

import lima_algorithms as lima
from lima_algorithms.curves.shuffles import Stream

RNG = np.random.default_rng(3)
R, H = np.array([0.1, 0.25, 0.4]), 0.05
POINTS, GROUPS = RNG.random((16, 2)), np.array([0, 1, 0, 2, 1, 1, 0, 0, 3, 2, 2, 0, 1, 2, 0, 1])
DISTANCES = plain.straight_distances(POINTS)
WEIGHTS = plain.pair_weights(DISTANCES, R, H)
SMALL = {"r": R, "bandwidth": H, "permutations": 19, "groups": np.array(list("zyxw"))[GROUPS]}
WIDE, NOISE = RNG.random((600, 2)), RNG.normal(20, 1, 600)
QUICK = {"permutations": 99, "max_distance": 0.1}


@pytest.mark.parametrize("function", ["stoyan", "variogram", "schlather"])
@pytest.mark.parametrize("scheme", ["conditional", "total"])
@pytest.mark.parametrize("shape", [(16,), (16, 2)], ids=["numbers", "curves"])
def test_local_shuffles_within_groups_match_the_plain_reference(function, scheme, shape):
    marks = np.random.default_rng(1).gamma(2, size=shape)
    result = lima.local_test(POINTS, marks, function=function, scheme=scheme, alpha=0.2, **SMALL)
    for i in range(0, 16, 2):
        shuffles = same_shuffles.for_point(
            i, DISTANCES, R[-1] + 5**0.5 * H, function, scheme, 19, groups=GROUPS
        )
        curves = np.array([plain.local_curve(function, WEIGHTS, marks[to], i) for to in shuffles])
        p, lower, upper = plain.envelope(curves, alpha=0.2)
        assert result.p[i] == p
        assert_allclose([result.lower[i], result.upper[i]], [lower, upper], atol=1e-10)


def test_global_and_pattern_shuffles_within_groups_match_the_plain_reference():
    marks = RNG.gamma(2, size=16)
    shuffles = same_shuffles.whole(16, 19, Stream.GLOBAL, groups=GROUPS)
    assert (GROUPS[shuffles] == GROUPS).all()
    curves = np.array([plain.global_curve("stoyan", WEIGHTS, marks[to]) for to in shuffles])
    assert lima.global_test(POINTS, marks, **SMALL).p == plain.envelope(curves)[0]
    curves = [
        [plain.local_curve("stoyan", WEIGHTS, marks[to], i) for i in range(16)]
        for to in same_shuffles.whole(16, 19, Stream.PATTERN, groups=GROUPS)
    ]
    statistics = plain.pattern_statistics(np.array(curves))
    assert lima.pattern_test(POINTS, marks, **SMALL).statistic == pytest.approx(statistics[0])


@pytest.mark.parametrize(
    "test", [lima.local_test, lima.global_test, lima.pattern_test, lima.patch_test]
)
def test_one_group_is_the_plain_test(test):
    marks = NOISE + 2 * (WIDE[:, 0] < 0.1)
    assert_array_equal(
        test(WIDE, marks, groups=["a"] * 600, **QUICK).p, test(WIDE, marks, **QUICK).p
    )


@pytest.mark.parametrize("on_network", [False, True])
@pytest.mark.parametrize("cause", ["groups", "number", "words", "trend"])
def test_a_known_cause_is_allowed_for_and_a_patch_on_top_is_found(cause, on_network):
    band = (4 * WIDE[:, 0]).astype(int)
    options = {
        "groups": {"groups": band},
        "number": {"covariates": np.exp(WIDE[:, 0])},
        "words": {"covariates": np.array(list("abcd"))[band]},
        "trend": {"trend": True},
    }[cause]
    marks = NOISE + (band if cause in ("groups", "words") else 4 * WIDE[:, 0])
    shared = {
        **QUICK,
        "network": lima.Network.from_lines(streets.grid(26, 0.04)) if on_network else None,
    }
    assert lima.local_test(WIDE, marks, **shared).significant.mean() > 0.3
    fair = lima.local_test(WIDE, marks, **shared, **options)
    assert fair.significant.mean() < 0.09
    assert fair.explained == pytest.approx(1 - 1 / marks.var(), abs=0.06)
    planted = np.hypot(*(WIDE - (0.15, 0.5)).T) < 0.1
    fair = lima.local_test(WIDE, marks + 2.5 * planted, **shared, **options)
    assert np.mean(fair.classes[planted] == "High-High") > 0.6
    assert (
        lima.patch_test(WIDE, marks + 2.5 * planted, **shared, **options).patch[planted] == 1
    ).mean() > 0.7


def test_classes_compare_with_what_is_expected_there():
    east, planted = WIDE[:, 0] > 0.5, np.hypot(*(WIDE - 0.25).T) < 0.1
    result = lima.local_test(WIDE, NOISE + 30 * east + 4 * planted, groups=east, **QUICK)
    assert set(result.classes[planted]) == {"High-High"}
    assert (result.near[planted] < 30).all()
    assert_allclose(result.expected[planted], (NOISE + 4 * planted)[~east].mean(), atol=0.03)


def test_a_point_with_no_group_or_covariate_is_as_if_deleted():
    groups, ages = [None, " ", *["a", "b"] * 299], np.append(RNG.random(599), np.nan)
    result = lima.local_test(WIDE, NOISE, groups=groups, covariates=ages, **QUICK)
    assert result.reason[[0, 1, -1]].tolist() == ["Empty group", "Empty group", "Empty covariate"]
    rest = slice(2, -1)
    without = lima.local_test(
        WIDE[rest], NOISE[rest], groups=groups[rest], covariates=ages[rest], **QUICK
    )
    assert_array_equal(result.p[rest], without.p)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": np.arange(600)}, "`groups` is nearly unique"),
        ({"groups": np.arange(599)}, "`groups` has shape"),
        ({"groups": NOISE > 20, "marks": NOISE > 20}, "constant within every group"),
        ({"covariates": {"size": NOISE**2}}, "“size” is the mark itself"),
        ({"covariates": {"id": [f"a{n}" for n in range(600)]}}, "“id” is nearly unique"),
        ({"covariates": np.ones((3, 600))}, "`covariates` has shape"),
        ({"trend": -1}, "`trend`"),
    ],
)
def test_causes_that_cannot_be_used_are_refused_by_name(options, message):
    with pytest.raises(lima.LimaError, match=message):
        lima.local_test(**{"points": WIDE, "marks": NOISE, **options})


def test_a_constant_covariate_and_tiny_groups_are_warned_of():
    result = lima.global_test(
        WIDE, NOISE, covariates={"age": np.ones(600)}, groups=np.arange(600) // 2, **QUICK
    )
    assert "groups of under 5" in result.warnings[0]
    assert "“age” is the same at every point" in result.warnings[1]

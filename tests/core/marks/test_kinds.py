"""Categories, shares, measures, cyclic values and two variables."""

from pathlib import Path

import numpy as np
import plain
import pytest
import same_shuffles
from numpy.testing import assert_allclose, assert_array_equal

import lima_algorithms as lima
from lima_algorithms.curves.shuffles import Stream

REFERENCE = Path(__file__).parents[2] / "reference"
RNG = np.random.default_rng(8)
R, H = np.array([0.1, 0.25, 0.4]), 0.05
POINTS, PARTS = RNG.random((18, 2)), RNG.gamma(2, size=(18, 3))
DISTANCES = plain.straight_distances(POINTS)
WEIGHTS, REACH = plain.pair_weights(DISTANCES, R, H), R[-1] + 5**0.5 * H
MARKS = {
    "category": np.array(list("aabcabdaabcbaacbba")),
    "shares": PARTS,
    "measures": PARTS,
    "cyclic": RNG.integers(0, 24, 18),
}
SMALL = {"r": R, "bandwidth": H, "permutations": 19, "alpha": 0.2}
WIDE = RNG.random((300, 2))
DISC = np.hypot(*(WIDE - 0.3).T) < 0.17


def check(marks, curve_of, scheme, **options):
    """`curve_of` takes a labelling and a point, or None for the global curve."""
    local = lima.local_test(POINTS, marks, scheme=scheme, **SMALL, **options)
    for i in range(0, 18, 3):
        shuffles = same_shuffles.for_point(i, DISTANCES, REACH, "", scheme, 19)
        curves = np.array([curve_of(to, i) for to in shuffles])
        assert_allclose(local.observed[i], curves[0], atol=1e-10)
        assert local.p[i] == plain.envelope(curves, 0.2)[0]
    whole = lima.global_test(POINTS, marks, **SMALL, **options)
    curves = np.array([curve_of(to, None) for to in same_shuffles.whole(18, 19, Stream.GLOBAL)])
    assert_allclose(whole.observed, curves[0], atol=1e-10)
    assert whole.p == plain.envelope(curves, 0.2)[0]


@pytest.mark.parametrize("kind", MARKS)
@pytest.mark.parametrize("function", ["variogram", "shimatani"])
@pytest.mark.parametrize(
    ("scheme", "normalise"), [("conditional", True), ("total", True), ("conditional", False)]
)
def test_each_kind_matches_the_plain_reference(kind, function, scheme, normalise):
    z = plain.encoded(kind, MARKS[kind])
    check(
        MARKS[kind],
        lambda to, i: plain.encoded_curve(function, WEIGHTS, z[to], i, normalise),
        scheme,
        kind=kind,
        function=function,
        normalise=normalise,
    )


@pytest.mark.parametrize("function", ["stoyan", "beisbart", "rmark", "isham", "shimatani"])
@pytest.mark.parametrize("scheme", ["conditional", "total"])
def test_two_variables_match_the_plain_reference(function, scheme):
    a, b = PARTS[:, 0], 1000 * PARTS[:, 1]
    check(
        a,
        lambda to, i: plain.cross_curve(function, WEIGHTS, a[to], b[to], i),
        scheme,
        other_marks=b,
        function=function,
    )


def reference(name, bandwidth):
    points, curves = (
        np.genfromtxt(
            REFERENCE / f"{file}.csv", delimiter=",", names=True, dtype=None, encoding="utf-8"
        )
        for file in (f"{name.split('_')[0]}_points", name)
    )
    curves = curves[curves["r"] < curves["r"].max() - 4 * bandwidth]
    options = {"r": curves["r"], "bandwidth": bandwidth, "kernel": "gaussian", "permutations": 0}
    return np.column_stack([points["x"], points["y"]]), points, curves, options


def test_categories_match_spatstat():
    xy, points, curves, options = reference("urkiola_markconnect", 1)
    found = lima.global_test(xy, points["species"], kind="category", normalise=False, **options)
    assert_allclose(found.observed, 1 - curves["equal"], atol=0.001)


def test_two_variables_match_spatstat():
    xy, points, curves, options = reference("finpines_markcrosscorr", 0.2)
    found = lima.global_test(xy, points["diameter"], other_marks=points["height"], **options)
    assert_allclose(found.observed, curves["diameter_height"], atol=0.001)


def test_what_must_not_matter_does_not():
    parts, hours = RNG.integers(1, 6, (300, 3)), RNG.integers(0, 24, 300)
    codes = RNG.integers(0, 4, 300)
    words = np.array([["oak", "Oak "], ["Ash", "ASH"], ["red pine", "Red  pine"], ["1", "1"]])
    for kind, first, second, period in (
        ("shares", parts, parts[:, [2, 0, 1]] * RNG.uniform(1, 100, (300, 1)), 24),
        ("measures", parts, parts * [1, 1000, 0.01] + 50, 24),
        ("cyclic", hours, (hours + 7) * 15 - 360, 360),
        ("category", codes, words[codes, RNG.integers(0, 2, 300)], 24),
    ):
        one = lima.local_test(WIDE, first, kind=kind, permutations=99)
        other = lima.local_test(WIDE, second, kind=kind, period=period, permutations=99)
        assert_array_equal(one.p, other.p)
        assert_allclose(one.observed, other.observed)
    assert "differ only in case or spaces" in other.warnings[0]


def at_peak(result):
    """The point in the middle of the disc, and its neighbours' weights at its peak."""
    i = np.hypot(*(WIDE - 0.3).T).argmin()
    offsets = np.hypot(*(WIDE - WIDE[i]).T) - result.r_peak[i]
    weights = [plain.kernel_weight("epanechnikov", one, result.bandwidth) for one in offsets]
    return i, weights * (np.arange(300) != i)


@pytest.mark.parametrize("function", ["stoyan", "shimatani"])
def test_a_stand_of_one_species(function):
    species = np.where(DISC, "oak", RNG.choice(["ash", "elm", "fir", "oak"], 300))
    result = lima.local_test(WIDE, species, kind="category", function=function, permutations=99)
    assert np.mean(result.classes[DISC] == "Similar") > 0.9
    i, weights = at_peak(result)
    assert result.near[i] == pytest.approx(np.average(species == "oak", weights=weights))
    assert_allclose(result.expected[DISC], ((species == "oak").sum() - 1) / 299)
    patches = lima.patch_test(WIDE, species, kind="category", permutations=99)
    assert patches.name.tolist() == ["oak"]
    assert (patches.patch[DISC] == 1).mean() > 0.9
    one = lima.local_test(WIDE, species, category="OAK", permutations=99)
    assert_array_equal(one.p, lima.local_test(WIDE, species == "oak", permutations=99).p)


def test_patches_of_hours_round_midnight_and_of_a_share():
    hours = np.where(DISC, RNG.normal(0, 0.7, 300), RNG.uniform(0, 24, 300)) % 24
    found = lima.patch_test(WIDE, hours, kind="cyclic", permutations=99)
    assert min(found.mean[0], 24 - found.mean[0]) < 0.7
    turned = lima.patch_test(WIDE, hours * 15 + 226, kind="cyclic", period=360, permutations=99)
    assert (found.name[0], turned.name[0]) == ("near 0", "near 225")
    local = lima.local_test(WIDE, hours, kind="cyclic", permutations=99)
    i, weights = at_peak(local)
    cosines = np.cos((hours - hours[i]) * np.pi / 12)
    means = np.average(cosines, weights=weights), np.delete(cosines, i).mean()
    assert_allclose([local.near[i], local.expected[i]], np.arccos(means) * 12 / np.pi)
    found = lima.patch_test(
        WIDE, RNG.gamma(3, size=(300, 3)) * (1 + np.outer(DISC, [0, 6, 0])), kind="shares"
    )
    assert (found.name[0], found.side[0]) == ("column 2", "upper")
    assert found.mean[0] > 0.6


def test_two_variables_are_classed_own_then_neighbours():
    own, other = RNG.normal(9, 1, 300) - 4 * DISC, RNG.normal(90, 1, 300) + 4 * DISC
    result = lima.local_test(WIDE, own, other_marks=other, permutations=99)
    assert np.mean(result.classes[DISC] == "Low-High") > 0.9
    assert np.median(result.near[DISC]) > 92


def test_zero_shares_and_incomplete_rows():
    parts = PARTS.copy()
    parts[0], parts[1, 0], parts[2, 1] = 0, np.nan, 0
    result = lima.local_test(POINTS, parts, kind="shares", **SMALL)
    assert result.reason[:3].tolist() == ["Empty mark", "Some of its values are empty", ""]
    assert "65% of the smallest" in result.warnings[0]
    parts[2, 1] = 0.65 * parts[3:, 1].min()
    assert_array_equal(
        result.p[2:], lima.local_test(POINTS[2:], parts[2:], kind="shares", **SMALL).p
    )


@pytest.mark.parametrize(
    ("marks", "options", "message"),
    [
        (PARTS - 1, {"kind": "shares"}, "cannot be negative"),
        (PARTS[:, 0], {"kind": "shares"}, "a field for each part"),
        (PARTS, {"kind": "cyclic"}, "one field"),
        (PARTS * [1, 0, 1], {"kind": "measures"}, "column 2 is the same at every point"),
        (["oak"] * 18, {"kind": "category"}, "same category"),
        (np.arange(18), {"kind": "category"}, "a category to themselves"),
        (MARKS["category"], {}, "kind=category"),
        (MARKS["category"], {"category": "e"}, "one of: a, b, c, d"),
        (
            MARKS["category"],
            {"kind": "category", "function": "rmark"},
            "`variogram` or `shimatani`",
        ),
        (MARKS["category"], {"kind": "category", "transform": "rank"}, "transform=none"),
        (MARKS["cyclic"], {"kind": "cyclic", "same_place": "sum"}, "cannot be added up"),
        (
            PARTS[:, 0],
            {"other_marks": PARTS[:, 1], "function": "variogram"},
            "cannot take `other_marks`",
        ),
        (PARTS[:, 0], {"other_marks": PARTS}, "as many of each"),
    ],
)
def test_bad_input_gets_the_cause_and_the_remedy(marks, options, message):
    with pytest.raises(lima.LimaError, match=message):
        lima.local_test(POINTS, marks, **options)

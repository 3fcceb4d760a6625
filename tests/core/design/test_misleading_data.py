"""Outliers, repeated rows and far-apart plots."""

import numpy as np
import pytest
from cases import read_case
from numpy.testing import assert_array_equal

import lima_algorithms as lima

RNG = np.random.default_rng(5)
QUICK = {"permutations": 99}


def warned(points, marks, **options):
    return " ".join(lima.local_test(points, marks, permutations=0, **options).warnings)


def test_an_outlier_is_named_and_ranks_bring_the_patch_back():
    points, table = read_case("outlier.csv")
    patch, row = table["zone"] == "patch", table["typo"].argmax()
    assert warned(points, table["clean"]) == ""
    for transform in ("none", "log"):
        text = warned(points, table["typo"], transform=transform)
        assert f"{table['typo'][row]:g} in `row {row}`" in text
        assert "transform=rank" in text
    ranked = lima.local_test(points, table["typo"], transform="rank")
    assert ((ranked.classes[patch] == "High-High").sum(), ranked.warnings) == (11, ())
    assert lima.pattern_test(points, table["typo"], transform="rank").p == 0.001


@pytest.mark.parametrize("count", [30, 400, 20_000])
@pytest.mark.parametrize("wrong", [[900], [-400], [900, 950, 400]], ids=str)
def test_outliers_of_any_sign_and_number(count, wrong):
    points, marks = RNG.random((count * len(wrong), 2)), RNG.normal(20, 3, count * len(wrong))
    marks[7 : 7 + len(wrong)] = wrong
    text = warned(points, marks, function="variogram", steps=1, max_distance=2 / count**0.5)
    assert f"The value {max(wrong)} in `row {7 + np.argmax(wrong)}`" in text


def test_skewed_values_counts_and_a_rare_yes_raise_no_caution():
    points = RNG.random((500, 2))
    for marks in (RNG.gamma(1, size=500), RNG.poisson(0.3, 500), np.arange(500) < 2):
        assert warned(points, marks) == ""


@pytest.mark.parametrize("test", [lima.local_test, lima.global_test, lima.pattern_test])
def test_transforms_apply_to_each_field_among_the_rows_that_take_part(test):
    from scipy.stats import rankdata

    points, marks = RNG.random((60, 2)), RNG.integers(2, 9, (60, 3)).astype(float)
    marks[0, 1] = np.nan
    for transform, wanted in (("rank", rankdata(marks[1:], axis=0)), ("log", np.log(marks[1:]))):
        found = test(points, marks, transform=transform, **QUICK).p
        assert_array_equal(np.ravel(found)[-59:], test(points[1:], wanted, **QUICK).p)
    with pytest.raises(lima.LimaError, match=r"above 0, but the lowest is 0.*transform=rank"):
        test(points, marks - 2, transform="log")


def test_repeated_rows_are_counted_and_merge_into_the_clean_result():
    (places, crashes), (rows, vehicles) = read_case("crashes.csv"), read_case("vehicles.csv")
    sharing = (np.bincount(vehicles["crash"])[vehicles["crash"]] > 1).sum()
    assert f"{sharing} of {len(rows)} rows share both" in warned(rows, vehicles["cost"])
    clean = lima.local_test(places, crashes["cost"])
    merged = lima.local_test(rows, vehicles["cost"], same_place="mean")
    assert merged.warnings == clean.warnings == ()
    for name in ("p", "q", "classes", "observed", "z", "neighbours"):
        assert_array_equal(getattr(merged, name), getattr(clean, name)[vehicles["crash"]])
    assert_array_equal(np.unique(merged.ranges.point), np.flatnonzero(merged.significant))
    for row in np.flatnonzero(merged.significant):
        own = clean.ranges[clean.ranges.point == vehicles["crash"][row]]
        assert_array_equal(merged.ranges[merged.ranges.point == row].r_to, own.r_to)


@pytest.mark.parametrize("values", [2, 5, 1000])
def test_only_rows_that_share_place_and_value_beyond_chance_raise_the_caution(values):
    place = RNG.integers(0, 150, 600)
    points = RNG.random((150, 2))[place]
    assert warned(points, RNG.integers(0, values, 600)) == ""
    assert "same_place=mean" in warned(points, RNG.integers(0, values, 150)[place])


def test_bare_events_are_explained_and_can_be_counted_by_place():
    place = np.sort(np.append(np.arange(40), RNG.integers(0, 40, 100)))
    points = RNG.random((40, 2))
    with pytest.raises(lima.LimaError, match=r"needs a value.*lima:events"):
        lima.local_test(points[place], np.ones(140))
    counted = lima.local_test(points[place], np.ones(140), same_place="sum", **QUICK)
    assert_array_equal(counted.p, lima.local_test(points, np.bincount(place), **QUICK).p[place])


def test_the_automatic_distance_stays_within_a_plot():
    points, table = read_case("plots.csv")
    result = lima.pattern_test(points, table["dbh"])
    assert result.max_distance < 30
    assert result.p <= 0.01


@pytest.mark.parametrize(("plots", "trees", "side"), [(40, 12, 20), (8, 150, 100), (300, 25, 0.5)])
def test_plots_of_other_sizes(plots, trees, side):
    corners = np.column_stack(divmod(np.arange(plots), 7)) * 60.0 * side
    points = np.repeat(corners, trees, axis=0) + RNG.random((plots * trees, 2)) * side
    assert lima.global_test(points, RNG.random(len(points)), permutations=0).max_distance < side

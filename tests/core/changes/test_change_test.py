import doctest
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import fields

import numpy as np
import pytest
from cases import read_case
from numpy.testing import assert_allclose, assert_array_equal

import lima_algorithms as lima
from lima_algorithms.analyses import change_tests

QUICK, LAST_THREE = {"permutations": 199}, slice(9, None)


def panel(seed=0, count=100, periods=12, centre=(0.3, 0.3)):
    """Places, their steady values, and the 14 that are nearest the centre."""
    rng = np.random.default_rng(seed)
    points = rng.random((count, 2))
    marks = rng.lognormal(3, 0.3, (count, 1)) * rng.lognormal(0, 0.1, (count, periods))
    return points, marks, np.argsort(np.hypot(*(points - centre).T))[:14]


def doubled(window=LAST_THREE, **sizes):
    points, marks, inside = panel(**sizes)
    marks[inside, window] *= 2
    return points, marks, inside


def story(found):
    return [(*one,) for one in zip(found.status, found.side, found.first, found.last)]


def assert_same(one, other):
    for name in (field.name for field in fields(one)):
        if isinstance(getattr(one, name), np.ndarray):
            assert_array_equal(getattr(one, name), getattr(other, name))


def test_examples_run():
    outcome = doctest.testmod(change_tests)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize(
    ("level", "window", "factor", "told"),
    [
        (0.8, slice(9, None), 2, ("new", "upper", 9, 11)),
        (3, slice(9, None), 2, ("growing", "upper", 9, 11)),
        (3, slice(9, None), 0.5, ("fading", "lower", 9, 11)),
        (0.8, slice(9, None), 0.5, ("falling", "lower", 9, 11)),
        (1, slice(3, 7), 2, ("past", "upper", 3, 6)),
        (1, slice(3, 7), 0.5, ("past", "lower", 3, 6)),
        (0.8, slice(0, 3), 0.5, ("new", "upper", 3, 11)),
        (0.8, slice(11, None), 9, ("new", "upper", 11, 11)),
    ],
)
def test_a_change_is_told_with_its_status_start_and_end(level, window, factor, told):
    points, marks, inside = panel()
    marks[inside] *= level
    marks[inside, window] *= factor
    found = lima.change_test(points, marks, **QUICK)
    assert story(found)[0] == told
    assert len(np.setxor1d(np.flatnonzero(found.patch == 1), inside)) <= 2


def test_a_long_rise_is_found_where_places_start_alike_and_the_rest_do_not_fall():
    points, _, inside = panel()
    marks = np.random.default_rng(1).normal(12, 1, (100, 12))
    marks[inside, 3:] += 4
    assert story(lima.change_test(points, marks, **QUICK)) == [("new", "upper", 3, 11)]


def test_a_lasting_hot_spot_with_seasons_and_a_rise_is_no_change():
    points, marks, inside = panel()
    marks[inside] *= 5
    marks *= np.linspace(1, 3, 12) * (1.5 + np.sin(np.arange(12)))
    found = lima.change_test(points, marks, **QUICK)
    assert not found.patch.any()
    assert found.nearest.p.tolist() == [found.least_p]
    assert "Patches: 0, in 12 periods" in repr(found)


@pytest.mark.parametrize("counts", [False, True])
def test_the_cases(counts):
    def run(name, **options):
        points, table = read_case(name)
        marks = np.column_stack([table[one] for one in table.dtype.names[2:] if one != "change"])
        return lima.change_test(points, marks, counts=counts, **QUICK, **options)

    swap = run("change_swap.csv")
    assert story(swap) == [("new", "upper", 6, 11)]
    assert 20 <= swap.points[0] <= 24
    assert not run("short_last.csv").patch.any()
    weekly = run("weekly.csv", times=np.datetime64("2021-03-01") + np.arange(14))
    assert weekly.by_weekday
    assert not weekly.patch.any()
    assert run("weekly.csv").patch.any()


def test_start_and_end_are_in_the_times_that_were_given():
    points, marks, _ = doubled()
    months = np.datetime64("2020-01") + np.arange(12)
    for times, start, end in ((None, 9, 11), (2000 + 2 * np.arange(12), 2018, 2022)):
        found = lima.change_test(points, marks, times=times, **QUICK)
        assert (found.start[0], found.end[0]) == (start, end)
    found = lima.change_test(points, marks, times=months, **QUICK)
    assert (found.start[0], found.end[0]) == (months[9], months[11])
    assert "new, upper from 2020-10-01 to 2020-12-01" in repr(found)


def test_ongoing_lists_only_what_reaches_the_last_period():
    found = lima.change_test(*doubled()[:2], ongoing=True, **QUICK)
    assert (found.first.tolist(), found.last.tolist()) == ([9], [11])
    assert found.recurrence.tolist() == [200]
    assert np.isnan(lima.change_test(*doubled()[:2], **QUICK).recurrence).all()


@pytest.mark.parametrize(
    ("window", "options", "remedy"),
    [
        (slice(6, 9), {"ongoing": True}, "Set `ongoing=off` to"),
        (slice(1, 5), {"ongoing": True}, "Set `ongoing=off` to"),
        (slice(9, None), {"alternative": "less"}, "Set `alternative=two-sided` to"),
    ],
)
def test_the_shadow_of_another_change_is_not_told_as_one(window, options, remedy):
    points, marks, inside = doubled(window)
    found = lima.change_test(points, marks, **options, **QUICK)
    assert not found.patch[inside].any()
    assert remedy in found.cautions[0]


@pytest.mark.parametrize("poisson", [False, True])
def test_counts_that_follow_a_growing_population_are_no_change(poisson):
    points, people, _ = doubled()
    cases = np.random.default_rng(1).poisson(people)
    options = {"poisson": poisson, **QUICK}
    assert not lima.change_test(points, cases, population=people, **options).patch.any()
    found = lima.change_test(points, cases, population=people[:, 0], **options)
    assert (found.method, found.first[0]) == ("dates" if poisson else "counts", 9)
    inside = cases[found.patch == 1]
    assert found.observed[0] == inside[:, 9:].sum()
    assert found.expected[0] == pytest.approx(inside.sum() * cases[:, 9:].sum() / cases.sum())


@pytest.mark.parametrize("cause", ["groups", "covariates"])
def test_a_change_that_a_whole_group_shares_is_allowed_for(cause):
    points, marks, _ = panel()
    is_west = points[:, 0] < 0.4
    marks[is_west, 9:] *= 2
    assert lima.change_test(points, marks, **QUICK).patch.any()
    assert not lima.change_test(points, marks, **{cause: is_west}, **QUICK).patch.any()


def test_a_row_that_is_left_out_is_as_if_deleted():
    points, marks, _ = doubled()
    people = np.full(100, 50.0)
    points[0], marks[1, 4], people[2] = np.nan, np.nan, 0
    found = lima.change_test(points, marks, population=people, **QUICK)
    rest = lima.change_test(points[3:], marks[3:], population=people[3:], **QUICK)
    reasons = ["No geometry", "Curve with empty values", "Population is 0 or empty", ""]
    assert found.reason[:4].tolist() == reasons
    assert_array_equal(found.patch, [0, 0, 0, *rest.patch])
    assert_array_equal(found.statistic, rest.statistic)


def test_gaps_are_interpolated_if_asked_and_an_empty_period_is_skipped():
    points, marks, inside = doubled()
    marks[inside, 4], marks[:, 2] = np.nan, np.nan
    assert not lima.change_test(points, marks, **QUICK).patch[inside].any()
    found = lima.change_test(points, marks, gaps="interpolate", **QUICK)
    assert (found.start[0], found.end[0], found.series.shape[1]) == (9, 11, 11)
    assert "1 period with no value at any place (2)" in found.warnings[0]
    assert "Filled in: 14 empty values" in found.warnings[1]


def test_rows_at_one_place_are_cautioned_or_merged():
    points, marks, _ = doubled()
    twice = np.vstack([points, points]), np.vstack([marks, marks])
    assert "`same_place=mean`" in lima.change_test(*twice, **QUICK).cautions[0]
    once, merged = lima.change_test(points, marks), lima.change_test(*twice, same_place="mean")
    assert_array_equal(merged.patch, np.tile(once.patch, 2))
    assert_allclose(merged.observed, once.observed)


@pytest.mark.parametrize("transform", ["log", "rank"])
def test_figures_are_in_the_marks_own_terms_whatever_the_transform(transform):
    points, marks, _ = doubled()
    found = lima.change_test(points, marks, transform=transform, **QUICK)
    assert found.observed[0] == pytest.approx(marks[found.patch == 1, 9:].mean())


def test_a_patch_keeps_to_its_own_street():
    along = np.tile(np.arange(40.0), 2)
    points = np.column_stack([along, np.repeat([0, 0.5], 40)])
    network = lima.Network.from_lines([[(0, 0), (40, 0), (40, 0.5), (0, 0.5)]])
    marks = np.random.default_rng(1).normal(10, 1, (80, 8))
    marks[5:15, 6:] += 6
    found = lima.change_test(points, marks, network=network, **QUICK)
    assert found.patch[5:15].all()
    assert not found.patch[40:].any()
    assert len(found.rings) == len(found.outlines) == 1


def test_polygons_stand_for_their_middles():
    geometry = pytest.importorskip("shapely.geometry")
    points, marks, _ = doubled()
    squares = [geometry.box(x - 0.01, y - 0.01, x + 0.01, y + 0.01) for x, y in points]
    found = lima.change_test(squares, marks, **QUICK)
    assert_array_equal(found.patch, lima.change_test(points, marks, **QUICK).patch)
    assert found.outlines[0].contains(geometry.Point(points[found.patch == 1][0]))


@pytest.mark.parametrize("poisson", [False, True])
def test_workers_and_executors_do_not_matter(poisson):
    points, marks, _ = doubled(count=150, periods=24)
    given, options = (points, np.round(marks / 10)), {"poisson": poisson, "permutations": 99}
    alone = lima.change_test(*given, workers=1, **options)
    assert alone.patch.any()
    assert_same(alone, lima.change_test(*given, workers=3, **options))
    with ProcessPoolExecutor(2) as executor:
        assert_same(alone, lima.change_test(*given, executor=executor, **options))


def test_progress_moves_in_small_steps():
    seen = []
    lima.change_test(*panel(count=200, periods=40)[:2], permutations=99, progress=seen.append)
    assert (seen[-1], sorted(seen)) == (1, seen)
    assert np.diff([one for one in seen if one > 0.25]).max() < 0.15  # the resampling takes no time


@pytest.mark.parametrize("poisson", [False, True])
def test_a_large_run_often_asks_whether_to_cancel(poisson):
    points, marks, _ = panel(count=3_000, periods=52)
    moments = [time.process_time()]

    def cancel(fraction):
        moments.append(time.process_time())
        if fraction > (0.07 if poisson else 0.27):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lima.change_test(points, marks // 20, poisson=poisson, workers=1, progress=cancel)
    assert np.diff([*moments, time.process_time()]).max() < 3


def test_the_plot_shades_the_window():
    pytest.importorskip("matplotlib")
    found = lima.change_test(*doubled()[:2], **QUICK)
    expected, observed = found.plot().lines
    assert_array_equal(observed.get_ydata(), found.series[0])
    assert_array_equal(expected.get_ydata(), found.expected_series[0])
    assert observed.axes.get_legend_handles_labels()[1].count("Higher") == 1
    with pytest.raises(lima.LimaError, match="from 1 to 1"):
        found.plot(2)
    assert "No patch" in lima.change_test(*panel()[:2], **QUICK).plot().get_title()


@pytest.mark.parametrize(
    ("marks", "options", "message"),
    [
        (lambda m: m[:, 0], {}, "Too few periods. The marks have 1 time"),
        (lambda m: np.tile(m, 90), {}, "Too many periods"),
        (lambda m: m * [1, *[np.nan] * 11], {}, "Only one has any value"),
        (lambda m: -m, {"counts": True}, "A count cannot be negative"),
        (lambda m: m, {"population": -np.ones(100)}, "`population` cannot be negative"),
        (lambda m: m, {"population": np.ones((100, 5))}, "one for each time"),
        (lambda m: m, {"population": np.zeros(100)}, "0 or empty everywhere"),
        (lambda m: m, {"poisson": True}, "whole counts"),
        (lambda m: m, {"counts": True, "transform": "log"}, "`transform=none`"),
        (lambda m: m, {"groups": np.arange(100)}, "fewer, larger groups"),
        (lambda m: m, {"permutations": 0}, "`permutations`"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(marks, options, message):
    points, table, _ = panel()
    with pytest.raises(lima.LimaError, match=message):
        lima.change_test(points, marks(table), **options)


@pytest.mark.parametrize("counts", [False, True])
def test_places_that_never_change_give_nothing(counts):
    points, marks, _ = panel()
    for steady in (np.tile(marks[:, :1], 12), marks[:, :1] * np.arange(12)):
        found = lima.change_test(points, steady, counts=counts, **QUICK)
        assert (found.least_p, found.nearest) == (1, None)


def test_a_wide_faint_change_is_found_where_few_large_circles_are_tried():
    points, marks, _ = panel(count=1_200)
    inside = np.argsort(np.hypot(*(points - 0.4).T))[:150]
    marks[inside, LAST_THREE] *= 1.06
    result = lima.change_test(points, marks, permutations=39)
    assert len(result.p) == 1
    assert np.mean(result.patch[inside] == 1) > 0.8
    assert np.mean(np.delete(result.patch, inside) == 1) < 0.05

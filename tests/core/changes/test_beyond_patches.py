"""The whole map, single places, the last period and a window that is asked for."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lima_algorithms as lima
from lima_algorithms.changes import Windows
from lima_algorithms.changes.lone_places import lone_places
from lima_algorithms.changes.panel import Panel
from lima_algorithms.changes.whole_map import risen
from lima_algorithms.grouping import Strata

QUICK, MONDAY = {"permutations": 99}, np.datetime64("2021-03-01")
POINTS = np.random.default_rng(0).random((60, 2))
INSIDE = np.argsort(np.hypot(*(POINTS - 0.3).T))[:9]


def wandering(rng, shape, correlation):
    noise = rng.normal(size=shape)
    for time in range(1, shape[1]):
        noise[:, time] *= np.sqrt(1 - correlation**2)
        noise[:, time] += correlation * noise[:, time - 1]
    return noise


def counts(inside=1, everywhere=1, periods=12):
    means = np.full((60, periods), 8.0) * everywhere
    means[INSIDE] *= inside
    return np.random.default_rng(1).poisson(means).astype(float)


def from_period(first, factor, periods=12):
    return np.where(np.arange(periods) >= first, factor, 1)


@pytest.mark.parametrize("are_counts", [False, True])
def test_a_patchs_figures_leave_out_what_was_filled(are_counts):
    table = counts(from_period(9, 3))
    table[INSIDE[:3], 10], table[INSIDE[4], 2] = np.nan, np.nan
    found = lima.change_test(POINTS, table, gaps="interpolate", counts=are_counts, **QUICK)
    own, combine = table[found.patch == 1], np.nansum if are_counts else np.nanmean
    assert found.patch[INSIDE].all()
    assert_allclose(found.observed[0], combine(own[:, 9:]))
    assert_allclose(found.series[0], combine(own, axis=0))
    assert_allclose(found.place_observed[found.patch == 1], combine(own[:, 9:], axis=1))
    assert_allclose(found.whole_map.series, combine(table, axis=0))
    assert found.whole_map.missing == 4


@pytest.mark.parametrize("poisson", [False, True])
def test_a_correction_is_in_the_sum(poisson):
    table = counts(from_period(9, 3))
    table[INSIDE[0], 10] = -2
    found = lima.change_test(POINTS, table, counts=True, poisson=poisson, **QUICK)
    n = found.patch[INSIDE[0]] - 1
    assert (n >= 0, found.last[n], found.first[n] <= 10) == (True, 11, True)
    assert found.observed[n] == table[found.patch == n + 1, found.first[n] :].sum()


@pytest.mark.parametrize("poisson", [False, True])
def test_a_long_rise_that_has_ended_is_not_still_going_on(poisson):
    course = from_period(4, 4, 20)
    lasting = lima.change_test(
        POINTS, counts(course, periods=20), counts=True, poisson=poisson, **QUICK
    )
    assert (lasting.first[0], lasting.last[0], lasting.is_current[0]) == (4, 19, True)
    course[-2:] = 1
    found = lima.change_test(
        POINTS, counts(course, periods=20), counts=True, poisson=poisson, **QUICK
    )
    assert (found.first[0], found.last[0], found.status[0]) == (4, 17, "past")


@pytest.mark.parametrize("periods", [8, 26, 90])
def test_a_level_map_seldom_rises(periods):
    rng, alarms = np.random.default_rng(periods), []
    for mean, spread, correlation in [(2, 0.5, 0), (10, 0.3, 0.8), (500, 0.3, 0), (500, 0.3, 0.8)]:
        for noise in wandering(rng, (100, periods), correlation):
            alarms += [
                risen(rng.poisson(mean * np.exp(spread * noise)) + 0.0, True),
                risen(noise, False),
            ]
    assert np.mean([alarm is not None for alarm in alarms]) <= 0.02


def test_a_rise_everywhere_is_found_unless_people_or_one_patch_explain_it():
    growth = from_period(9, 3)
    table = counts(everywhere=growth)
    rise = lima.change_test(POINTS, table, counts=True, **QUICK).whole_map.rise
    assert (rise.first, rise.last, rise.is_strong) == (9, 11, True)
    assert_allclose([rise.before, rise.during], [table[:, :9].sum() / 9, table[:, 9:].sum() / 3])
    people = np.tile(1000 * growth, (60, 1))
    assert lima.change_test(POINTS, table, population=people, **QUICK).whole_map.rise is None
    local = lima.change_test(POINTS, counts(from_period(9, 20)), counts=True, **QUICK)
    assert local.whole_map.rise is None


def test_a_steady_climb_is_a_rise():
    table = counts(everywhere=np.linspace(1, 4, 12))
    assert lima.change_test(POINTS, table, counts=True, **QUICK).whole_map.rise.first == 6


@pytest.mark.parametrize("gaps", ["omit", "interpolate"])
def test_places_that_start_to_report_are_no_rise(gaps):
    table = counts()
    table[15:, :8] = np.nan
    whole = lima.change_test(POINTS, table, counts=True, gaps=gaps, **QUICK).whole_map
    assert_array_equal(whole.series, np.nansum(table, axis=0))
    assert whole.rise is None


def test_short_periods_at_the_ends_are_no_rise():
    rng = np.random.default_rng(1)
    dates = MONDAY + rng.integers(6, 71, 3_000)
    found = lima.outbreak_test(POINTS[rng.integers(60, size=3_000)], dates, step="week", **QUICK)
    assert found.whole_map.is_whole.tolist() == [False, *[True] * 9, False]
    assert found.whole_map.rise is None


@pytest.mark.parametrize(("spread", "correlation"), [(0, 0), (0.5, 0), (0.5, 0.8)])
@pytest.mark.parametrize("are_counts", [False, True])
def test_a_clean_map_seldom_has_a_lone_place(spread, correlation, are_counts):
    rng, named, windows = np.random.default_rng(2), [], Windows.scanned(26, False)
    for _ in range(300):
        risk = rng.lognormal(1.4, 0.7, (64, 1)) * np.exp(
            spread * wandering(rng, (64, 26), correlation)
        )
        table = rng.poisson(risk) + 0.0
        expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
        people = np.ones_like(table) if are_counts else None
        panel = Panel(table, expected, Strata(np.zeros(64, dtype=int)), people)
        named.append(bool(lone_places(panel, windows, windows)))
    assert np.mean(named) <= 0.02


def test_two_lone_places_do_not_hide_each_other():
    table, far = counts(), np.argsort(POINTS.sum(axis=1))[[0, -1]]
    table[far[0], 9:] += 60
    table[far[1], 3:5] += 60
    found = lima.change_test(POINTS, table, counts=True, **QUICK)
    assert np.flatnonzero(found.lone.patch).tolist() == sorted(far)
    assert sorted(zip(found.lone.first, found.lone.last)) == [(3, 4), (9, 11)]
    assert "stands out alone" in repr(found)
    assert lima.change_test(POINTS, table, counts=True, alternative="less", **QUICK).lone is None


@pytest.mark.parametrize("poisson", [False, True])
@pytest.mark.parametrize(("since", "first"), [("2021-10", 9), (np.datetime64("2021-04-20"), 3)])
def test_since_tests_its_own_window_alone(since, first, poisson):
    table, months = counts(from_period(8, 3)), np.datetime64("2021-01") + np.arange(12)
    found = lima.change_test(
        POINTS, table, times=months, counts=True, poisson=poisson, since=since, **QUICK
    )
    assert (set(found.first), set(found.last)) == ({first}, {11})
    assert np.median(found.patch[INSIDE]) == 1
    assert_array_equal(found.place_observed, table[:, first:].sum(axis=1))
    assert_allclose(found.place_expected, table.sum(axis=1) * table[:, first:].sum() / table.sum())
    assert any("window starts at 2021-04-01" in text for text in found.warnings) == (first == 3)


@pytest.mark.parametrize(
    ("since", "message"), [(0, "from 1 to 11"), (12, "from 1 to 11"), ("May", "as in 11")]
)
def test_a_since_that_does_not_fit_is_refused(since, message):
    with pytest.raises(lima.LimaError, match=message):
        lima.change_test(POINTS, counts(), since=since)

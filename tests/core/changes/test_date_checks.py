"""The checks of dates speak of their fault, and hardly ever of a sound list of events."""

import numpy as np
import pytest

from lima_algorithms import outbreak_test
from lima_algorithms.data import Observations, Options, Places, Sites
from lima_algorithms.diagnostics import dates
from lima_algorithms.diagnostics.heaps import heaps_in
from lima_algorithms.time import periods_of

CHECKS = (dates.empty_periods, dates.late_dates, dates.numbers_without_a_year, dates.heaps_of_dates)
PLACES = np.random.default_rng(0).random((30, 2))
START = np.datetime64("2021-01-04")


def said(times, step=None):
    place = np.arange(len(times)) % len(PLACES)
    rows = Observations.of_events(PLACES[place], periods=periods_of(times, step, events=True))
    reason = rows.reasons_for_no_place()
    places = Places.at(PLACES, np.where(reason == "", place, -1), reason)
    sites = Sites.of(rows, places, None, None, Options(), {})
    return [message.fact for check in CHECKS for message in check(sites)]


def sound_times(seed):
    """Few or many, with a season, a trend, busy days, and quiet or closed weekends."""
    rng = np.random.default_rng(seed)
    day = np.arange(rng.choice([30, 90, 365, 1100]))
    level = np.exp(np.sin(day / 58 + 6 * rng.random()) + rng.normal() * day / len(day))
    level *= rng.gamma(10, size=len(day)) * np.where(day % 7 > 4, rng.choice([0, 0.5, 1]), 1)
    days = np.repeat(day, rng.poisson(level / level.sum() * rng.choice([200, 1000, 5000])))
    clock = rng.normal(840, 200, len(days)).clip(0, 1439).astype("m8[m]")
    forms = [START + days, START + days + clock, START + days // 7 * 7, days // 7 + 1]
    return [*forms, (START + days).astype("M8[M]")][seed % (4 + (len(day) > 30))]


def test_sound_dates_are_hardly_ever_doubted():
    assert sum(bool(said(sound_times(seed))) for seed in range(300)) <= 6


@pytest.mark.parametrize(
    ("heap", "step", "words"),
    [
        (["2021-02-10T09:00"] * 150, "day", "dated 2021-02-10,"),
        ([f"2021-0{month}-01" for month in range(2, 8)] * 70, "week", "day 1 of a month"),
    ],
)
def test_a_heap_on_one_date_or_day_of_the_month_is_named(heap, step, words):
    sound = START + np.random.default_rng(1).integers(200 * 1440, size=2000).astype("m8[m]")
    (fact,) = said(np.append(sound, np.array(heap, "M8[m]")), step)
    assert words in fact


def test_a_heap_at_midnight_matters_only_by_the_hour():
    minutes = np.random.default_rng(1).integers(10 * 1440, size=2000)
    minutes[:200] -= minutes[:200] % 1440
    assert "dated 00:00" in said(START + minutes.astype("m8[m]"), "hour")[0]
    assert not said(START + minutes.astype("m8[m]"), "day")


def test_a_heap_is_set_against_the_next_commonest_value():
    points = np.random.default_rng(1).random((500, 2))
    points[:40], points[40:70], points[70:73], points[73:200] = 2, 3, 4, np.nan
    assert [(len(heap.rows), heap.next_most) for heap in heaps_in(points)] == [(40, 3), (30, 3)]
    assert not heaps_in(np.repeat(np.arange(50), 400 // np.arange(1, 51)))


def test_months_in_python_have_no_weekday_and_a_bad_one_is_left_out():
    rng = np.random.default_rng(1)
    months = [f"2020-{month:02}" for month in rng.integers(1, 13, 900)]
    place = rng.integers(30, size=900)
    months[:30], place[:30], months[50] = ["2020-10"] * 30, 0, "2020-13"
    found = outbreak_test(PLACES[place], months, permutations=99)
    assert (str(found.start[0]), str(found.end[0])) == ("2020-10-01", "2020-10-31")
    assert (found.by_weekday, found.reason[50]) == (False, "Empty time")
    assert "“2020-13” in `row 50`" in " ".join(found.warnings)

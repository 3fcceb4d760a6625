import numpy as np
import pytest
from cases import read_case
from numpy.testing import assert_array_equal

import lima_algorithms as lima

QUICK, MONDAY = {"permutations": 199}, np.datetime64("2021-03-01")
SATSCAN = {"geographic": True, "alternative": "greater", "step": "day"}


def events_of(points, table):
    place, day = np.divmod(np.repeat(np.arange(table.size), table.ravel()), table.shape[1])
    return points[place], MONDAY + day


def clinics(seed=0, days=28, mean=0.5, drift=0.0):
    rng = np.random.default_rng(seed)
    wander = np.cumsum(rng.normal(0, drift, (50, days)), axis=1)
    return rng.random((50, 2)), rng.poisson(mean * np.exp(wander))


def outbreak():
    points, table = clinics()
    table[7, -3:] += 6
    return events_of(points, table)


def visits(data, name):
    path = data / "nyc_outbreaks" / name
    table = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    return np.column_stack([table["longitude"], table["latitude"]]), table["date"], table["zip"]


def test_satscans_respiratory_outbreak(data):
    points, dates, zips = visits(data, "respiratory.csv")
    exact, by_weekday = (
        lima.outbreak_test(points, dates, ongoing=True, poisson=one, alpha=0.2, **SATSCAN)
        for one in (True, False)
    )
    for found in (exact, by_weekday):
        assert set(zips[found.patch == 1]) == {11206, 11213, 11216, 11221, 11225, 11238}
        assert (str(found.start[0]), found.observed[0]) == ("2020-03-17", 12)
        assert (found.status[0], found.method) == ("new", "dates")
    assert (round(exact.expected[0], 2), round(exact.statistic[0], 2)) == (3.84, 5.59)
    assert by_weekday.p[0] < 0.05 < exact.p[0] < 0.1
    assert exact.recurrence[0] == 1 / exact.p[0]


def test_the_day_of_satscans_fever_outbreak(data):
    nearest = lima.outbreak_test(*visits(data, "fever.csv")[:2], poisson=True, **SATSCAN).nearest
    assert str(nearest.start[0]) == str(nearest.end[0]) == "2001-11-08"


def test_an_outbreak_at_one_place_is_found_with_its_dates():
    points, dates = outbreak()
    found = lima.outbreak_test(points, dates, **QUICK)
    assert (found.method, found.points.tolist(), found.status.tolist()) == ("dates", [1], ["new"])
    assert (found.start[0], found.end[0]) == (MONDAY + 25, MONDAY + 27)
    assert found.observed[0] == ((found.patch == 1) & (dates >= found.start[0])).sum()


def test_reporting_the_weekend_on_monday_is_no_outbreak():
    points, table = read_case("weekly.csv")
    events = events_of(points, np.column_stack([table[one] for one in table.dtype.names[2:]]))
    found = lima.outbreak_test(*events, permutations=99)
    assert (found.by_weekday, found.method, len(found.p)) == (True, "dates", 0)


def test_a_short_last_week_is_compared_with_the_same_weekdays():
    means = np.ones((50, 8 * 7 + 1))
    means[np.argsort(np.hypot(*clinics()[0].T))[:8], ::7] = 6
    points, table = clinics(days=8 * 7 + 1, mean=means)
    found = lima.outbreak_test(*events_of(points, table), step="week", **QUICK)
    assert not found.patch.any()
    assert "The last period is short" in found.warnings[0]
    blind = lima.outbreak_test(*events_of(points, table), step="week", poisson=True, **QUICK)
    assert blind.first[0] == 8


def test_a_day_that_is_cut_short_is_compared_with_the_same_hours():
    points, table = clinics(days=10, mean=6)
    events, days = events_of(points, table)
    is_early = events[:, 0] < 0.2
    hours = np.where(is_early, 0, 12) + np.random.default_rng(1).integers(12, size=len(days))
    times = days + hours.astype("m8[h]")
    seen = times < MONDAY + np.timedelta64(9 * 24 + 12, "h")
    assert not lima.outbreak_test(events[seen], times[seen], **QUICK).patch.any()
    assert lima.outbreak_test(events[seen], times[seen], poisson=True, **QUICK).first[0] == 9


def test_places_that_drift_are_taken_as_curves_unless_poisson_is_set():
    events = events_of(*clinics(mean=3, drift=0.15))
    found, forced = (lima.outbreak_test(*events, poisson=one, **QUICK) for one in (False, True))
    assert (found.method, len(found.p), found.drift > 3) == ("counts", 0, True)
    assert (forced.method, forced.patch.any()) == ("dates", True)
    assert "`poisson=off`" in forced.cautions[0]


def test_drift_too_slight_to_be_sure_of_still_raises_the_critical_value():
    # Under two weeks, so that weekdays do not part the two runs.
    events = events_of(*clinics(days=12, mean=3, drift=0.19))
    found, forced = (lima.outbreak_test(*events, poisson=one, **QUICK) for one in (False, True))
    assert (found.method, 0 < found.drift < 3) == ("dates", True)
    assert found.least_p > forced.least_p


def test_a_large_outbreak_among_scattered_events_does_not_pass_for_drift():
    rng = np.random.default_rng(2)
    points = np.vstack([rng.uniform(0, 400, (500, 2)), rng.normal(100, 12, (80, 2))])
    dates = MONDAY + np.append(rng.integers(0, 40, 500), rng.integers(35, 40, 80))
    found = lima.outbreak_test(points, dates, **QUICK)
    assert (found.method, found.status.tolist()) == ("dates", ["new"])
    assert (found.patch[500:] == 1).mean() > 0.9
    assert "counted in hexagons" in found.warnings[0]


def test_events_are_counted_on_streets():
    rng, road = np.random.default_rng(1), lima.Network.from_lines([[(0, 0), (3_000, 0)]])
    along = np.append(rng.uniform(0, 3_000, 300), rng.uniform(1_000, 1_100, 25))
    days = np.append(rng.integers(12, size=300), np.full(25, 5))
    points = np.column_stack([along, np.ones(325)])
    found = lima.outbreak_test(points, MONDAY + days, network=road, size=100, **QUICK)
    assert (found.status[0], found.start[0], found.end[0]) == ("past", MONDAY + 5, MONDAY + 5)
    assert (found.patch[300:] == 1).all()


def test_a_rise_in_one_type_of_event_is_allowed_for():
    points, table = clinics()
    rng = np.random.default_rng(3)
    is_near = np.argsort(np.argsort(np.hypot(*points.T))) < 7
    seasonal = rng.poisson(is_near[:, None] * np.repeat([0.2, 3], [21, 7]))
    events, dates = (
        np.concatenate(one) for one in zip(*(events_of(points, t) for t in (table, seasonal)))
    )
    types = np.repeat(["usual", "seasonal"], [table.sum(), seasonal.sum()])
    assert lima.outbreak_test(events, dates, **QUICK).patch.any()
    assert not lima.outbreak_test(events, dates, groups=types, **QUICK).patch.any()


def test_events_that_are_left_out_have_reasons_and_order_does_not_matter():
    points, dates = outbreak()
    plain = lima.outbreak_test(points, dates, **QUICK)
    points = np.vstack([points[:3], [np.nan, 0], points[::-1]])
    others = np.array(["1900-01-01", "NaT", MONDAY, MONDAY], dtype="M8[D]")
    groups = ["a", "a", None, *["a"] * (len(dates) + 1)]
    found = lima.outbreak_test(points, np.append(others, dates[::-1]), groups=groups, **QUICK)
    reasons = ["Time far from the rest", "Empty time", "Empty group", "No geometry", ""]
    assert found.reason[:5].tolist() == reasons
    assert_array_equal(found.patch, [0, 0, 0, 0, *plain.patch[::-1]])
    assert (found.drift, found.least_p) == (plain.drift, plain.least_p)


def test_columns_of_pandas_are_taken_with_their_own_clock():
    pandas = pytest.importorskip("pandas")
    points, dates = outbreak()
    late = pandas.Series(dates + np.timedelta64(23, "h")).dt.tz_localize("America/Vancouver")
    late[0] = pandas.NaT
    found = lima.outbreak_test(points, late, **QUICK)
    start = pandas.Timestamp(str(MONDAY + 25))  # pandas 1.5 cannot compare with NumPy's days
    assert (found.reason[0], found.to_frame()["start"][0]) == ("Empty time", start)
    table = pandas.DataFrame(points, index=np.arange(len(points))[::-1])
    with pytest.raises(lima.LimaError, match="different indexes"):
        lima.outbreak_test(table, late)


def test_bad_input_is_refused_with_its_remedy():
    points, dates = outbreak()
    with pytest.raises(lima.LimaError, match="one date for each event"):
        lima.outbreak_test(points, dates[1:])
    with pytest.raises(lima.LimaError, match="lie at 1 place"):
        lima.outbreak_test(0 * points, dates)
    with pytest.raises(lima.LimaError, match="Too few periods"):
        lima.outbreak_test(points, dates, step="month")

import doctest
from datetime import date, datetime, timedelta, timezone

import numpy as np
import pytest

from lima_algorithms import LimaError
from lima_algorithms.time import Periods, periods, periods_of


def days(first, count, every=1):
    return np.datetime64(first) + every * np.arange(count)


def test_example_runs():
    assert doctest.testmod(periods) == (0, 1)


@pytest.mark.parametrize(
    ("step", "first_labels", "count"),
    [
        ("day", ["2019-12-25", "2019-12-26"], 400),
        (1, ["2019-12-25", "2019-12-26"], 400),
        ("week", ["2019-12-25", "2019-12-30"], 58),
        ("month", ["2019-12", "2020-01"], 14),
        ("quarter", ["2019 Q4", "2020 Q1"], 6),
        ("year", ["2019", "2020"], 3),
        (30, ["2019-12-25", "2020-01-04"], 14),
        (None, ["2019-12-25", "2019-12-30"], 58),
    ],
)
def test_periods_follow_the_calendar_and_hold_their_rows(step, first_labels, count):
    dates = days("2019-12-25", 400)
    found = periods_of(dates, step, events=True)
    assert (found.labels[:2], len(found)) == (first_labels, count)
    assert (found.starts[found.index] <= dates).all()
    assert (dates <= found.lasts[found.index]).all()
    assert (found.ends == found.lasts + 1).all()
    assert (found.starts[0], found.lasts[-1]) == (dates[0], dates[-1])


def test_a_number_of_days_is_counted_back_so_that_the_last_period_is_whole():
    found = periods_of(days("2021-01-01", 25), 10, events=True)
    assert (found.covered.tolist(), found.step) == ([0.5, 1, 1], "10 days")


def test_a_short_first_and_last_period_are_said():
    (said,) = periods_of(days("2021-03-03", 14), "week", events=True).warnings
    assert "first period is short: the times start at 2021-03-03, so they cover 71%" in said
    assert "last period is short: the times end at 2021-03-16, so they cover 29%" in said
    assert not periods_of(days("2021-03-01", 14), "week", events=True).warnings


def test_a_day_is_short_only_if_much_of_it_is_missing():
    hours = np.datetime64("2021-03-01T02") + np.arange(9 * 24 - 5)
    assert not periods_of(hours, events=True).warnings
    assert "end at 2021-03-09 08:00" in periods_of(hours[:-12], events=True).warnings[0]


def test_a_few_days_with_a_clock_are_taken_by_the_hour():
    found = periods_of(np.datetime64("2021-03-01T22:10") + 7 * np.arange(300), events=True)
    assert (found.step, found.labels[2]) == ("hour", "2021-03-02 00:00")


@pytest.mark.parametrize(
    ("times", "step", "count"),
    [
        (days("2020-01", 200), "month", 200),
        (days("2020-02", 30).astype("M8[D]") - 1, "month", 30),
        (days("2020-01", 9, 3), "quarter", 9),
        (days("1973", 19), "year", 19),
        (days("1990", 4, 10), "10 years", 4),
        (days("2020-01-04", 150, 7), "week", 150),
        (days("2020-01-04", 20, 14), "14 days", 20),
        (np.arange(1973, 1992), "", 19),
        (np.array([1990, 2000, 2020]), "", 4),
        (2020 + np.arange(30) / 12, "", 30),
    ],
)
@pytest.mark.parametrize("events", [False, True])
def test_regular_times_keep_their_own_step(times, step, count, events):
    found = periods_of(np.repeat(times, 3), events=events)
    assert (found.step, len(found), found.warnings) == (step, count, ())
    assert len(set(found.index)) == len(times)


def test_a_table_keeps_its_visits_apart():
    assert periods_of(["2018-07-30", "2019-08-12", "2020-07-03"]).labels == ["2018", "2019", "2020"]
    assert len(periods_of(days("2020-01-01", 366))) == 366


def test_a_day_with_no_event_is_still_a_period():
    found = periods_of(["2021-03-01", "2021-03-02", "2021-03-05"], events=True)
    assert (len(found), found.index.tolist()) == (5, [0, 1, 4])


def test_stray_and_empty_dates_are_left_out_and_counted():
    others = np.array(["1900-01-01", "1900-01-01", "2099-12-31", "NaT"], "M8[D]")
    found = periods_of(np.append(others, np.repeat(days("2021-03-01", 28), 5)), events=True)
    assert (len(found), found.strays.sum()) == (28, 3)
    assert found.reason[:5].tolist() == [*["Time far from the rest"] * 3, "Empty time", ""]
    assert "3 rows with a time far from the rest (1900-01-01, 2099-12-31)" in found.warnings[0]


def test_a_placeholder_may_be_common_but_a_quiet_spell_is_no_stray():
    dates = np.repeat(days("2021-03-01", 28), 5)
    assert periods_of(np.append(dates, days("1900-01-01", 30, 0)), events=True).strays.sum() == 30
    assert not periods_of(np.append(dates, days("2021-01-02", 2)), events=True).strays.any()
    assert not periods_of(np.repeat([1990, 2019, 2020], 50)).strays.any()


def test_times_are_read_as_the_clock_showed_them():
    late = datetime(2021, 3, 1, 23, 30, tzinfo=timezone(timedelta(hours=-8)))
    given = [late, "2021-03-02T00:30:00+09:00", date(2021, 3, 3), None, "2021-03-04 12:00", ""]
    found = periods_of(given, "day", events=True)
    assert (found.labels[0], found.index.tolist()) == ("2021-03-01", [0, 1, 2, -1, 3, -1])


@pytest.mark.parametrize(
    ("times", "step", "message"),
    [
        (["2021-03-01"] * 5, None, "Too few periods.*more than one time"),
        (days("2021-03-01", 20), "year", "Too few periods.*1 period of one year.*shorter `step`"),
        (days("2011-03-01", 2000), "day", "Too many periods.*2,000 periods.*longer `step`"),
        (days("2021-03-01", 20), "hour", "no time of day"),
        (days("2021-03-01", 20), "fortnight", "Give a number of days, or one of"),
        (days("2021-03-01", 20), 0, "above 0"),
        ([1, 2, 3], "week", "plain numbers"),
        (["03/04/2021", "04/04/2021"], None, "“03/04/2021”, which is not a date"),
        (["2021-02-30"], None, "not a date"),
        ([None, None], None, "Every time is empty"),
    ],
)
def test_what_cannot_be_cut_into_periods_is_refused(times, step, message):
    with pytest.raises(LimaError, match=message):
        periods_of(times, step, events=True)


def test_given_times_are_kept_as_they_are():
    assert Periods.given(None, 3).starts.tolist() == [0, 1, 2]
    assert Periods.given([0.5, 1, 4], 3).lasts.tolist() == [0.5, 1, 4]
    monthly = Periods.given(days("2020-11", 3), 3)
    assert (monthly.labels[-1], str(monthly.ends[-1])) == ("2021-01", "2021-02-01")
    for times, message in (([1, 2], "has 2 values"), ([1, 3, 2], "3 is followed by 2")):
        with pytest.raises(LimaError, match=message):
            Periods.given(times, 3)


def test_the_records_may_end_before_the_last_date_or_after_it():
    dates = days("2021-03-01", 20) + np.timedelta64(9, "h")
    assert str(periods_of(dates, "day", events=True).as_of) == "2021-03-20"
    early = periods_of(dates, "day", events=True, as_of="2021-03-15")
    assert (len(early), str(early.as_of), early.strays.sum()) == (15, "2021-03-15", 0)
    assert early.reason[14:16].tolist() == ["", "After the records end"]
    assert early.warnings == ("Left out: 5 rows after 2021-03-15, when the records end.",)
    later = periods_of(dates, events=True, as_of="2021-04")
    assert (len(later), str(later.as_of), later.index.max()) == (61, "2021-04-30", 19)
    assert periods_of([2018, 2019, 2020], as_of=2022).labels[-1] == "2022"


@pytest.mark.parametrize(("as_of", "count"), [("2021-04-29", 3), (date(2021, 4, 30), 4)])
def test_a_month_is_not_quiet_before_its_rows_are_due(as_of, count):
    assert len(periods_of(["2020-12-31", "2021-01-31"], as_of=as_of)) == count + 1


@pytest.mark.parametrize(("as_of", "message"), [(7, "are dates"), ("2020-01-01", "every row")])
def test_an_end_that_does_not_fit_the_times_is_refused(as_of, message):
    with pytest.raises(LimaError, match=message):
        periods_of(days("2021-03-01", 20), as_of=as_of)

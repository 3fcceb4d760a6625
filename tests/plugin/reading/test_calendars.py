"""Empty days, local dates, weeks and quarters in a long table."""

import numpy as np
import pytest
from cases import CASES
from layers import ORIGIN, XY, run, table, trees
from qgis.core import QgsProcessingException, QgsProcessingFeedback

from lima.lima_qgis.common.log import Log
from lima.lima_qgis.reading.guesses import time_field_of
from lima.lima_qgis.reading.points import read_points
from lima.lima_qgis.reading.sources import Source

NAMES = {"INPUT": CASES / "places.csv", "ID_FIELD": "id", "TABLE_ID_FIELD": "id"}


def widen(rows, **parameters):
    rows = CASES / rows if isinstance(rows, str) else table(id=["A0"] * len(rows), when=rows)
    return run("seriestofields", TABLE=rows, TIME_FIELD="when", **NAMES, **parameters)


def labels(outcome):
    fields = outcome.layer().fields()
    return [fields.field(name).alias() for name in outcome["FIELDS"].split(";")]


def first_series(outcome):
    return [outcome.column(name)[0] for name in outcome["FIELDS"].split(";")]


@pytest.mark.usefixtures("every_zone")
def test_a_day_with_no_event_is_0():
    outcome = widen("events_missing_days.csv")
    assert labels(outcome) == [f"2023-03-{day:02}" for day in range(1, 21)]
    totals = [sum(outcome.column(name)) for name in outcome["FIELDS"].split(";")]
    assert (totals.count(0), sum(totals)) == (3, 968)


@pytest.mark.usefixtures("every_zone")
@pytest.mark.parametrize(
    ("times", "missing"),
    [
        (["2020-01", "2020-02", "2020-04"], "2020-03-01"),
        (["2020-01-31", "2020-02-29", "2020-04-30"], "2020-03-31"),
        (["2020-01-15", "2020-02-15", "2020-04-15"], "2020-03-15"),
        (["2020-Q3", "Q4 2020", "2021Q2"], "2021-01-01"),
        (["2020-W51", "2020-W52", "2021-W01"], "2020-W53"),
        (["2020-01-01 07:00", "2020-01-01 08:00", "2020-01-01 10:00"], "2020-01-01 09:00:00"),
        ([2001, 2002, 2004], "2003"),
    ],
    ids=str,
)
def test_so_is_any_other_period(times, missing):
    outcome = widen(times)
    assert (first_series(outcome), labels(outcome)[2]) == ([1, 1, 0, 1], missing)


def test_a_stray_date_does_not_make_a_century_of_fields():
    outcome = widen(["1900-01-01", "2020-03-02", "2020-03-03"])
    assert first_series(outcome) == [1, 1, 1]
    assert "Check for stray dates" in outcome.warned


@pytest.mark.usefixtures("every_zone")
def test_dates_are_as_written_across_a_change_of_the_clocks():
    outcome = widen("offset_days.csv")
    assert (labels(outcome), outcome["TIMES"]) == (
        [f"2023-03-{day}" for day in range(24, 28)],
        "0,1,2,3",
    )


@pytest.mark.usefixtures("every_zone")
@pytest.mark.parametrize(("file", "weeks"), [("weeks_iso.csv", 4), ("weeks_202053.csv", 6)])
def test_weeks_run_on_across_the_new_year(file, weeks):
    outcome = widen(file, VALUE_FIELD="cases")
    assert outcome["TIMES"] == ",".join(str(7 * week) for week in range(weeks))
    assert {"2020-W53", "2021-W01"} < set(labels(outcome))


def test_a_53rd_week_that_iso_lacks_is_a_health_week_and_a_54th_is_refused():
    assert labels(widen([201452, 201453, 201501])) == ["2014-12-21", "2014-12-28", "2015-01-04"]
    with pytest.raises(QgsProcessingException, match="a week that its year does not have"):
        widen(["2020-W53", "2020-W54"])


def test_202101_is_read_as_a_month_with_the_way_to_choose_weeks():
    months = widen("weeks_202101.csv", VALUE_FIELD="cases")
    assert labels(months)[:2] == ["2021-01-01", "2021-02-01"]
    assert "read as years and months. That is ambiguous" in months.warned
    assert "(DATE_ORDER) to “Year and week (201817)” (3)" in months.warned
    weeks = widen("weeks_202101.csv", VALUE_FIELD="cases", DATE_ORDER=3)
    assert (labels(weeks)[:2], weeks.warned) == (["2021-W01", "2021-W02"], "")
    assert "ambiguous" not in widen([202111, 202112, 202201]).warned


def test_a_withheld_count_is_never_filled_with_0():
    rows = table(id=["A0"] * 4, when=[1, 2, 4, 4], n=["7", "<5", "9", "6"])
    outcome = run(
        "seriestofields", TABLE=rows, TIME_FIELD="when", VALUE_FIELD="n", FILL_ZERO=True, **NAMES
    )
    assert first_series(outcome) == [7, None, 0, 7.5]


@pytest.mark.parametrize(
    ("name", "times", "is_long"),
    [
        ("year", np.repeat([2018, 2019, 2020], 30), True),
        ("seen", [f"2020-W{week}" for week in np.repeat([11, 12, 13], 30)], True),
        ("floor", np.repeat([1, 2, 3], 30), False),
        ("year_built", np.tile(np.arange(1950, 1980), 3), False),
    ],
)
def test_a_long_table_is_known_by_its_times(name, times, is_long):
    layer = trees({name: times}, np.tile(XY[:30], (3, 1)) + ORIGIN)
    log = Log(QgsProcessingFeedback())
    assert time_field_of(read_points(Source("", layer), log, log.progress)) == name * is_long

"""Dates and periods as they are published."""

import numpy as np
import pytest
from layers import ORIGIN, XY, trees
from published import after_button, case, csv_layer, found, real
from qgis.PyQt.QtCore import QDate

from lima.lima_algorithms import outbreak_test
from lima.lima_qgis.reading.field_times import named_times, stem_of
from lima.lima_qgis.reading.times import read_most_times

CASES = {"MARKS": ["cases"], "POPULATION": ["population"]}


def changes(layer, time, **parameters):
    return found("changes", layer, TIME_FIELD=time, **parameters)


@pytest.mark.parametrize(
    ("month", "had"), [("October", "71 events where 22"), ("September", "73 events where 20")]
)
def test_a_month_has_no_weekday(month, had):
    outcome = changes(f"monthly_{month[:3].lower()}", "month")
    assert f": in {month} 2020, 9 places had {had} were expected" in outcome.finding.headline
    assert "weekday" not in outcome.said


def test_rows_after_the_records_end_are_left_out_and_counted():
    outcome = changes("future_date", "onset", AS_OF="23/04/2023")
    assert "still going on" in outcome.finding.headline
    assert "After the records end: 1" in outcome.said
    assert not outcome.finding.cautions


def test_financial_years_are_named_as_written():
    outcome = changes("financial_years", "year", **CASES)
    assert ": since 2021/22, 10 places have had 1,130 cases where 879 were expected" in outcome.said
    assert "8 years from 2016/17 to 2023/24" in outcome.said
    assert "5 years" in changes("financial_years", "year", AS_OF="2020/21", **CASES).said


def test_health_weeks_start_on_sunday():
    outcome = changes("health_weeks", "epiweek", DATE_ORDER=4, **CASES)
    assert ": from 8 November to 28 November 2026" in outcome.finding.headline


def test_a_week_is_named_by_its_date():
    outcome = changes("week_ending", "week_ending", MARKS=["rate"])
    assert ": since the week dated 16 March 2024" in outcome.finding.headline
    assert "whether that starts the week or ends it" in outcome.said
    assert next(outcome.layer("PATCHES").getFeatures())["end"] == QDate(2024, 3, 23)


def test_an_impossible_week_does_not_change_how_the_rest_are_read():
    outcome = changes("week_53", "week")
    assert ": since 1 March 2021, 9 places have had 121 events where" in outcome.finding.headline
    assert "still going on" in outcome.finding.headline
    assert "for 24 weeks" in outcome.said
    assert "18 rows whose times are impossible or cannot be read (“202153” in row" in outcome.said


def test_weeks_without_their_year_are_noticed():
    (said,) = changes("week_without_year", "week").finding.cautions
    assert "from 42 to 53, and from 1 to 12" in said
    assert "span two years" in said


def test_so_are_the_same_months_of_two_years():
    rng = np.random.default_rng(1)
    fields = {"year": rng.integers(2020, 2022, 600), "month": rng.integers(1, 13, 600)}
    outcome = changes(trees(fields, XY[rng.integers(30, size=600)] + ORIGIN), "month")
    assert "“month” starts again in each year of “year”" in outcome.finding.cautions[0]


def test_a_few_bad_dates_are_left_out_and_named():
    outcome = changes("three_bad_dates", "onset")
    assert (
        "3 rows whose times are impossible or cannot be read (“2023-02-30” in row" in outcome.said
    )
    assert "“unknown” in row" in outcome.said
    assert "78 events where 34 were expected" in outcome.finding.headline


@pytest.mark.parametrize(
    ("sound", "odd"),
    [
        ([202011, 202012, 202101], 202113),
        ([202011, 202012, 202101], 202199),
        ([20230227, 20230228], 20230230),
        (["13/04/2020", "01/05/2020"], "04/14/2020"),
        (["2020-W52", "2021-W01"], "2020-W54"),
        (["2019/20", "2020/21"], "total"),
        (["2020 Q4", "2021 Q1"], "2021 Q5"),
        (["2019", "2020"], "unknown"),
    ],
    ids=str,
)
def test_one_odd_time_leaves_the_rest_as_they_were(sound, odd):
    clean, mixed = (read_most_times(sound * 20 + more, "automatic", "", "") for more in ([], [odd]))
    np.testing.assert_array_equal(mixed.values, [*clean.values, np.nan])
    assert clean.unread is None
    assert str(odd) in mixed.unread.fact


def test_a_month_with_no_row_may_be_missing():
    (said,) = changes("missing_month", "month").finding.cautions
    assert "1 period has no row anywhere (2020-10), so its records may be missing" in said


def test_one_late_date_is_named_and_its_button_ends_the_records_before_it():
    outcome = changes("future_date", "onset")
    assert "stop at 2023-04-23, but for row 23" in outcome.finding.cautions[0]
    assert "still going on" in after_button(outcome).finding.headline


def test_a_heap_on_the_first_of_january_is_named():
    (said,) = changes("first_of_january", "date").finding.cautions
    assert "rows are dated 1 January" in said


@pytest.mark.parametrize(
    ("name", "stem"), [("stem_hindi", "मामले"), ("stem_punct", "PM2.5 (µg/m³)")]
)
def test_field_names_are_not_cut_up(name, stem):
    outcome = found("changes", name, MARKS=case(name).fields().names()[4:])
    assert f"“{stem}”" in outcome.finding.headline
    assert outcome.finding.title.startswith(f"{stem}:")
    assert ": since 2021" in outcome.finding.headline
    assert "8 years" in outcome.said


@pytest.mark.parametrize(
    ("names", "stem", "first"),
    [
        (["no2_2018_04_21", "no2_2018_04_22"], "no2", "2018-04-21"),
        (["cases 2018-W17", "cases 2018-W18"], "cases", "2018-W17"),
        (["Covid-19 (2020)", "Covid-19 (2021)"], "Covid-19", "2020"),
        (["deaths_2019_20", "deaths_2020_21"], "deaths", "2019-20"),
        (["2019 under 5", "2020 under 5"], "under 5", "2019"),
        (["pop_2019_01_01", "pop_2020_01_01"], "pop", "2019-01-01"),
    ],
)
def test_only_what_varies_in_a_name_is_its_time(names, stem, first):
    times = named_times(names, ["", ""])
    assert (stem_of(names), times.label(times.values[0])) == (stem, first)


@pytest.mark.parametrize(("extra", "poisson"), [(300, False), (100, True)])
def test_an_outbreak_planted_in_manchester_is_found_in_its_month(extra, poisson):
    """Its places drift, so the smaller outbreak stands out only against chance alone."""
    rows = np.loadtxt(real("manchester/burglaries.csv"), dtype=str, delimiter=",", skiprows=1)
    rows = rows[np.char.startswith(rows[:, 0], "2017") & (rows[:, 2] != "")]
    months, points = rows[:, 0].astype("M8[M]"), rows[:, 2:].astype(float)
    near = np.argsort(np.hypot(*(points - [-2.22, 53.44]).T), kind="stable")[: 6 * extra : 6]
    months = np.append(months, [np.datetime64("2017-06")] * len(near))
    result = outbreak_test(
        np.vstack([points, points[near]]),
        months,
        geographic=True,
        size=1000,
        poisson=poisson,
        permutations=99,
    )
    planted = np.bincount(result.patch[-len(near) :]).argmax() - 1
    assert planted >= 0
    assert (str(result.start[planted]), str(result.end[planted])) == ("2017-06-01", "2017-06-30")
    assert (result.side[planted], result.by_weekday) == ("upper", False)
    assert bool(result.cautions) == poisson  # of the drift


def test_west_niles_skipped_bulletins_are_named():
    layer = csv_layer(real("west_nile/bulletins_2018.csv"), "long", "lat", "EPSG:4326")
    outcome = changes(layer, "data", MARKS=["new_cases"], COUNTS=2, GAPS=2)
    (said,) = (text for text in outcome.finding.cautions if "no row anywhere" in text)
    assert "that one holds both" in said

"""What a finding of change says of tables as they are published. Figures are plain sums."""

import csv
import re
from collections import Counter
from datetime import date, datetime

import numpy as np
import pytest
from layers import ORIGIN, XY, trees
from published import CASES, csv_layer, found, real
from qgis.core import QgsProcessingException

WEEKLY = {"TIME_FIELD": "week", "MARKS": "cases"}
CHECK = {"ONGOING": True, "ALTERNATIVE": 1}
SPAN = r"in the weeks? dated (\d+ \w+)(?: to (\d+ \w+))? 2018"


def rows_of(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("given", [{}, {"ALTERNATIVE": 1}, CHECK], ids=str)
def test_an_outbreak_is_a_rise_from_its_start(given):
    headline = found("changes", "outbreak", TIME_FIELD="date", **given).finding.headline
    assert re.search(r"ince 22 April 2024, \d+ places have had", headline)
    assert "It is new, and still going on. This is as of 19 May 2024." in headline


def test_places_listed_from_their_first_case_rise_and_the_rest_only_seem_to_fall():
    finding = found("changes", "listed_from_first_case", GAPS=2, POISSON=True, **WEEKLY).finding
    assert "since 26 August 2024, 9 places have had 209 cases" in finding.headline
    assert finding.patches[0].kind == "new"
    assert finding.cautions[0].startswith("Patches 2, 3 may only reflect a stronger patch")


def test_an_outbreak_in_september_is_no_fall_in_december():
    headline = found("changes", "monthly_sep", TIME_FIELD="month").finding.headline
    assert headline.startswith(
        "In the centre: in September 2020, 9 places had 73 events where 20 were expected"
    )
    assert headline.endswith("It is over.")


def test_still_going_on_is_as_of_a_day_and_ends_after_quiet_weeks():
    headline = found("changes", "quiet_since", TIME_FIELD="onset", **CHECK).finding.headline
    assert headline.endswith("It is new, and still going on. This is as of 9 June 2024.")
    given = {"TIME_FIELD": "onset", "AS_OF": "2024-06-30"}
    later = found("changes", "quiet_since", **given, **CHECK).finding
    assert later.headline.startswith(
        "No recent local rise that is still going on stands out, up to 30 June"
    )
    assert "1 change that had ended" in later.cautions[0]
    said = found("changes", "quiet_since", ALTERNATIVE=1, **given).said
    assert "from 3 June to 9 June 2024, 4 places had 8 events" in said
    assert "still going on." not in said


def test_a_last_period_that_is_quiet_does_not_bear_it_out():
    given = {"TIME_FIELD": "onset", "AS_OF": "2024-06-10"}
    headline = found("changes", "quiet_since", **given, **CHECK).finding.headline
    assert headline.endswith("does not bear it out, so as of 10 June 2024 it may be over.")


@pytest.mark.parametrize("given", [{}, CHECK], ids=str)
def test_one_place_with_an_outbreak_is_named(given):
    outcome = found("changes", "one_place", POPULATION="population", **WEEKLY, **given)
    assert outcome.finding.headline.startswith(
        "Place number 28 stands out alone: since 10 June 2024, 1 place has had 135 cases where 29 "
        "were expected."
    )
    figures = dict(zip(outcome.column("lima_id"), outcome.column("lima_n")))
    assert {place: n for place, n in figures.items() if n} == {28: 135}


def test_since_gives_figures_for_every_cell():
    outcome = found("changes", "outbreak", TIME_FIELD="date", SINCE="2024-04-22", SIZE=300)
    recent = sum(row["date"] >= "2024-04-22" for row in rows_of(CASES / "outbreak.csv"))
    assert sum(outcome.column("lima_n")) == recent == pytest.approx(sum(outcome.column("lima_e")))
    assert re.search(r"ince 22 April 2024.* each week, against .* before", outcome.finding.headline)
    assert f"had {recent / 4:.0f} each week from 22 April to 19 May 2024, against" in outcome.said
    with pytest.raises(QgsProcessingException, match=r"SINCE.* from 2024-01-08 to 2024-05-13"):
        found("changes", "outbreak", TIME_FIELD="date", SINCE="2025-01-01")


@pytest.mark.parametrize(
    ("given", "causes", "within"),
    [
        ({"STRATA": "age"}, "age", False),
        ({"GROUP": "age"}, "age", False),
        ({"GROUP": "side"}, "", True),
    ],
    ids=str,
)
def test_what_was_allowed_for_is_said_only_when_it_was(given, causes, within, tmp_path):
    place, year, age = np.indices((len(XY), 8, 2)).reshape(3, -1)
    risen = (np.hypot(*(XY - 70).T) < 130)[place] & (year > 5)
    cases = np.random.default_rng(1).poisson(5 * (1 + age) * (1 + 2 * risen))
    columns = {"year": 2015 + year, "age": np.array(["young", "old"])[age], "side": place % 2}
    layer = trees({**columns, "cases": cases, "people": 1000 + 0 * age}, (XY + ORIGIN)[place])
    table = {"TIME_FIELD": "year", "MARKS": "cases", "POPULATION": "people"}
    outcome = found("changes", layer, REPORT=tmp_path / "report.html", **table, **given)
    methods, finding = (tmp_path / "report.html").read_text(encoding="utf-8"), outcome.finding
    assert finding.title == "cases: change over time" + f", given {causes}" * bool(causes)
    assert ("expected, given age" in finding.headline) == bool(causes)
    assert ("standardised indirectly for age" in methods) == bool(causes)
    assert ("its group" in outcome.said) == ("within groups" in methods) == within


@pytest.mark.parametrize(
    ("name", "given", "said"),
    [
        ("outbreak", {"TIME_FIELD": "date", "SINCE": "22/04/2024"}, "22 April 2024"),
        ("week_53", {"TIME_FIELD": "week", "SINCE": "202109"}, "1 March 2021"),
        (
            "financial_years",
            {"TIME_FIELD": "year", "MARKS": "cases", "SINCE": "2021/22"},
            "2021/22",
        ),
    ],
    ids=["day first", "week", "financial year"],
)
def test_since_may_be_written_like_the_dates(name, given, said):
    outcome = found("changes", name, **given)
    assert f"Only the time since {said} was tested" in outcome.said
    assert "No period starts" not in outcome.said


def test_a_mean_is_not_called_a_count_on_the_map():
    outcome = found("changes", "week_ending", TIME_FIELD="week_ending", MARKS="rate")
    assert "Mean: " in outcome.layer().mapTipTemplate()


@pytest.mark.parametrize("given", [{}, {"SINCE": "2018"}], ids=str)
def test_a_filled_value_says_nothing_of_whether_it_goes_on(given, tmp_path):
    distance, (place, year) = np.hypot(*(XY - 70).T), np.indices((len(XY), 12)).reshape(2, -1)
    values = np.random.default_rng(1).normal(10, 1, len(year)) + 4 * (distance[place] < 130) * (
        year > 7
    )
    kept = (distance[place] > 200) | (year < 11)
    layer = trees({"year": 2010 + year[kept], "depth": values[kept]}, (XY + ORIGIN)[place[kept]])
    table = {"TIME_FIELD": "year", "MARKS": "depth", "GAPS": 1, "REPORT": tmp_path / "report.html"}
    assert found("changes", layer, **table, **given).finding.headline.endswith("is not known.")


def west_nile(until, folder):
    lines = real("west_nile/bulletins_2018.csv").read_text(encoding="utf-8").splitlines()
    kept = [line for line in lines[1:] if line.split(",")[1] <= until]
    (path := folder / "bulletins.csv").write_text("\n".join([lines[0], *kept]), encoding="utf-8")
    layer = csv_layer(path, "long", "lat", "EPSG:4326")
    return found("changes", layer, TIME_FIELD="data", MARKS="new_cases"), rows_of(path)


def weekly(rows, provinces=None):
    totals = Counter({date.fromisoformat(row["data"]): 0 for row in rows})
    for row in rows:
        if row["new_cases"] != "NA" and (provinces is None or row["name_province"] in provinces):
            totals[date.fromisoformat(row["data"])] += int(row["new_cases"])
    return totals


def during(totals, first, last):
    start, end = (
        datetime.strptime(f"{day} 2018", "%d %B %Y").date() for day in (first, last or first)
    )
    return [count for day, count in totals.items() if start <= day <= end]


@pytest.mark.parametrize("until", ["07-25", "08-08", "08-22", "09-19", "10-10", "11-14"])
def test_west_nile_as_published(until, tmp_path):
    outcome, rows = west_nile(f"2018-{until}", tmp_path)
    totals, finding = weekly(rows), outcome.finding
    rise = rf"The whole map rose: {SPAN} it had (\d+)\D+against ([\d.]+) "
    start, end, mean, before = re.search(rise, finding.headline).groups()
    assert start == "25 July"
    assert float(mean) == pytest.approx(np.mean(during(totals, start, end)), abs=0.5)
    assert float(before) == np.mean(during(totals, "1 June", "24 July"))
    course = finding.lines[0] if finding.patches else finding.headline
    singles = re.findall(rf"(\d+), {SPAN}", course)
    assert [[int(count)] for count, *_ in singles] == [
        during(totals, *days) for _, *days in singles
    ]
    assert int(singles[0][0] if singles else mean) == max(totals.values())
    assert ("late reports" in course) == (until > "08-15")
    assert ("128 and 92 follow gaps" in course) == (until == "09-19")
    provinces = {row["name_province"] for row in rows}
    assert f"Followed: {len(provinces)} places, for {len(totals)} weeks" in outcome.said
    places = list(zip(outcome.column("name_province"), outcome.column("lima_patch")))
    for patch in finding.patches:
        own = weekly(rows, {name for name, number in places if number == patch.number})
        assert patch.series.observed == [own[day] for day in sorted(own)]
        days = sorted(own)[patch.series.start : patch.series.end + 1]
        observed = sum(own[day] for day in days)
        expected = sum(own.values()) * sum(totals[day] for day in days) / sum(totals.values())
        assert f"{observed} in “new_cases” where {expected:.0f} was expected" in patch.sentence
    assert bool(finding.patches) or until != "11-14"


def test_a_rise_of_the_whole_map_lists_where_most_were(tmp_path):
    outcome, rows = west_nile("2018-07-25", tmp_path)
    finding = outcome.finding
    assert not finding.patches
    totals = {
        name: weekly(rows, {name})[date(2018, 7, 25)] for name in {r["name_province"] for r in rows}
    }
    most = sorted(totals.values(), reverse=True)[:5]
    assert [lead.amount for lead in finding.leads] == [f"{total} in all" for total in most]
    assert max(totals, key=totals.get) in finding.leads[0].place
    assert "not a test" in finding.leads_title


def test_west_nile_says_why_two_provinces_are_too_few(tmp_path):
    with pytest.raises(QgsProcessingException, match=r"there are 2 places.*from their first case"):
        west_nile("2018-07-11", tmp_path)

"""lima:changes on each shape of layer."""

import re
from datetime import date, datetime, timedelta

import layers
import numpy as np
import pytest
import streets
from cases import CASES, read_case
from layers import MEMORY, ORIGIN, XY, Feedback, run, trees
from qgis.core import (
    QgsDateTimeRange,
    QgsFeature,
    QgsProcessingException,
    QgsTemporalUtils,
    QgsVectorLayer,
    QgsVectorLayerTemporalContext,
)
from qgis.PyQt.QtCore import QDate, QDateTime

import lima_algorithms as lima
from lima.lima_qgis.running.record import read_record

RNG = np.random.default_rng(7)
CORNER = np.hypot(*(XY - 70).T) < 130
MONTHS = [date(2023, month, 1) for month in range(1, 13)]
RISE = 1 + 2 * np.outer(CORNER, np.arange(12) >= 9)
COUNTS = RNG.poisson(6 * RISE)
VALUES = (RNG.normal(10, 1, RISE.shape) + 2 * RISE).round(2)
PLACE, MONTH = np.indices(RISE.shape).reshape(2, -1)
NAMES = [f"m{month:02}" for month in range(1, 13)]


def changes(layer, **parameters):
    return run("changes", **{"INPUT": layer, "PERMUTATIONS": 99, "PATCHES": MEMORY, **parameters})


def finding(outcome):
    return read_record(outcome.layer()).finding


def members(outcome):
    return [number or 0 for number in outcome.column("lima_patch")]


def first_patch(outcome):
    return next(outcome.layer("PATCHES").getFeatures())


def long_table(table=COUNTS, rows=..., times=MONTHS, **more):
    columns = {"when": np.array([str(time) for time in times])[MONTH], "cases": table.ravel()}
    columns = {"site": PLACE, **columns, **more}
    return trees({name: one[rows] for name, one in columns.items()}, (XY + ORIGIN)[PLACE][rows])


def events(scatter=0.0, table=COUNTS // 3, **more):
    place, month = (np.repeat(one, table.ravel()) for one in (PLACE, MONTH))
    rng = np.random.default_rng(1)
    days = rng.integers(0, 28 + 3 * (month == 11))
    when = [str(MONTHS[m] + timedelta(int(day))) for m, day in zip(month, days)]
    xy = XY[place] + ORIGIN + rng.normal(0, scatter, (len(place), 2))
    return trees({"when": when, **{name: one[place] for name, one in more.items()}}, xy)


def shown(layer, start, end):
    context = QgsVectorLayerTemporalContext()
    context.setLayer(layer)
    frame = QgsDateTimeRange(QDateTime(start), QDateTime(end), True, False)
    condition = layer.temporalProperties().createFilterString(context, frame)
    return 1 in [patch["lima_patch"] for patch in layer.getFeatures(condition)]


def test_a_field_for_each_time_gives_the_cores_result():
    outcome = changes(trees(dict(zip(NAMES, VALUES.T))), MARKS=NAMES)
    core, patch = lima.change_test(XY, VALUES, permutations=99), first_patch(outcome)
    assert members(outcome) == core.patch.tolist()
    assert (patch["status"], patch["start"], patch["end"]) == ("new", 10, 12)
    assert (patch["p"], patch["observed"]) == (core.p[0], pytest.approx(core.observed[0]))
    assert re.search(
        r"ince “m10”, the value in \d+ places has averaged 1", finding(outcome).headline
    )


def test_a_long_table_has_a_feature_for_each_place_and_speaks_in_its_dates():
    outcome = changes(
        long_table(people=PLACE + 100), MARKS="cases", TIME_FIELD="when", POPULATION="people"
    )
    core = lima.change_test(XY, COUNTS, population=np.arange(90) + 100, permutations=99)
    assert members(outcome) == core.patch.tolist()
    assert outcome.layer().fields().names()[:4] == ["site", "people", "lima_id", "lima_patch"]
    patch, inside = first_patch(outcome), np.array(members(outcome)) == 1
    assert (patch["start"], patch["end"]) == (QDate(2023, 10, 1), QDate(2023, 12, 31))
    row = finding(outcome).patches[0]
    assert row.sentence.startswith(
        f"Patch 1: since October 2023, {inside.sum()} places have had {COUNTS[inside, 9:].sum():,} "
        f"cases where {patch['expected']:,.0f} were expected"
    )
    assert row.sentence.endswith("still going on. This is as of December 2023. In the south-west.")
    assert row.series.observed == COUNTS[inside].sum(axis=0).tolist()
    assert sum(row.series.expected[9:]) == pytest.approx(patch["expected"], rel=1e-4)
    assert (row.series.start, row.series.end, len(row.series.labels)) == (9, 11, 12)


@pytest.mark.parametrize(
    ("inside", "outside", "since", "said"),
    [
        (-2, -6, 9, "That is no rise, but a smaller fall than expected. It is still going on."),
        (2, 6, 9, "That is no fall, but a smaller rise than expected. It is still going on."),
        (4, 0, 2, " before. "),
    ],
)
def test_a_sentence_does_not_say_more_than_the_series(inside, outside, since, said):
    steps = np.outer(np.where(CORNER, inside, outside), np.arange(12) >= since)
    table = VALUES - 2 * RISE + steps + np.random.default_rng(1).uniform(10, 40, (90, 1))
    found = finding(changes(trees(dict(zip(NAMES, table.T))), MARKS=NAMES))
    assert said in found.headline
    early, late = (f"{part.mean():.3g}" for part in (table[:, :4], table[:, 8:]))
    whole = f"the mean was {early} in the first third of the time and {late} in"
    if outside > 0:
        whole = f"“m12” its mean was {table[:, 9:].mean():.3g}, against {table[:, :9].mean():.3g}"
    assert whole in found.lines[1]


def test_a_population_that_grew_explains_the_rise():
    layer = long_table(people=(1000 * RISE).ravel())
    assert changes(layer, MARKS="cases", TIME_FIELD="when", POPULATION="people")["PATCH_COUNT"] == 0
    people = [f"p{month:02}" for month in range(1, 13)]
    wide = trees({**dict(zip(NAMES, COUNTS.T)), **dict(zip(people, 1000 * RISE.T))})
    assert changes(wide, MARKS=NAMES, POPULATION=people)["PATCH_COUNT"] == 0
    assert changes(wide, MARKS=NAMES, POPULATION=people[0])["PATCH_COUNT"] > 0


def test_so_does_a_group_that_rose_as_a_whole():
    layer = long_table(VALUES, kind=CORNER[PLACE].astype(int))
    assert changes(layer, MARKS="cases", TIME_FIELD="when", GROUP="kind")["PATCH_COUNT"] == 0
    rows = events(kind=CORNER.astype(int))
    assert changes(rows, TIME_FIELD="when", STEP=4, GROUP="kind")["PATCH_COUNT"] == 0


def test_what_is_left_out_or_unused_is_said_once():
    layer = events(kind=np.array(["", "a", "b"] * 30), people=np.arange(90) + 100)
    outcome = changes(layer, TIME_FIELD="when", STEP=5, GROUP="kind", POPULATION="people", SIZE=50)
    assert outcome["LEFT_OUT"] == layers.column(layer, "kind").count("")
    assert (outcome.warned.count("Left out"), outcome.warned.count("is not used")) == (1, 1)
    with pytest.raises(QgsProcessingException, match=r"“kind” holds words.*GROUP"):
        changes(layer, TIME_FIELD="when", MARKS="kind")


def test_a_missing_row_is_a_gap_unless_no_count_is_0():
    layer, given = long_table(VALUES, slice(1, None)), {"MARKS": "cases", "TIME_FIELD": "when"}
    omitted = changes(layer, **given)
    assert omitted.column("lima_note")[:2] == ["Curve with empty values", None]
    assert "Not tested: 1 of 90 places" in omitted.warned
    assert changes(layer, GAPS=1, **given)["TESTED"] == 90
    few = COUNTS // 4
    sparse = changes(long_table(few, few.ravel() > 0), **given)
    assert members(sparse) == lima.change_test(XY, few, counts=True, permutations=99).patch.tolist()
    assert "a period with no row as 0" in finding(sparse).cautions[0]


def test_events_at_places_give_the_cores_result():
    layer = events()
    outcome = changes(layer, TIME_FIELD="when", STEP=4, ONGOING=True, POISSON=True)
    xy = [list(one.geometry().asPoint()) for one in layer.getFeatures()]
    dates = np.array(layers.column(layer, "when"), dtype="datetime64[D]")
    core = lima.outbreak_test(xy, dates, step="month", ongoing=True, poisson=True, permutations=99)
    assert outcome.column("observed", "PATCHES") == core.observed.tolist()
    assert outcome.layer().featureCount() == len(XY)
    lines = " ".join(finding(outcome).lines)
    assert "the dates were shuffled" in lines
    assert "about once in 100 months, or less often" in lines


@pytest.mark.parametrize("cells", ["automatic", "hexagons", "streets", "areas"])
def test_events_in_cells(cells):
    given = {
        "automatic": {},
        "hexagons": {"SIZE": 50},
        "streets": {"NETWORK": layers.line_layer(streets.grid(9, 50)), "SIZE": 50},
        "areas": {"AREAS": layers.squares()},
    }[cells]
    outcome = changes(events(0.3 if cells == "areas" else 5), TIME_FIELD="when", STEP=4, **given)
    patch = first_patch(outcome)
    assert (patch["side"], patch["start"]) == ("upper", QDate(2023, 10, 1))
    assert np.hypot(*(list(patch.geometry().centroid().asPoint()) - ORIGIN - 70)) < 60
    noun = {"streets": "street pieces", "areas": "areas"}.get(cells, "hexagons")
    assert f"{noun} have had" in finding(outcome).headline
    assert outcome["LEFT_OUT"] == 0


def test_polygons_lines_and_distance_along_streets():
    columns, grid = dict(zip(NAMES, VALUES.T)), streets.grid(9, 50)
    plain = members(changes(trees(columns), MARKS=NAMES))
    assert members(changes(layers.squares(columns), MARKS=NAMES)) == plain
    lines = layers.line_layer([[xy - 1, xy + 1] for xy in XY], columns=columns)
    assert members(changes(lines, MARKS=NAMES)) == plain
    along = changes(trees(columns), MARKS=NAMES, NETWORK=layers.line_layer(grid))
    core = lima.change_test(XY, VALUES, network=lima.Network.from_lines(grid), permutations=99)
    assert members(along) == core.patch.tolist()


def test_stray_and_empty_dates_are_counted_and_change_nothing():
    layer = events()
    clean = changes(layer, TIME_FIELD="when", STEP=4)
    for when in ("1900-01-01", "2099-12-31", None):
        extra = next(layer.getFeatures())
        extra["when"] = when
        layer.dataProvider().addFeatures([extra])
    outcome = changes(layer, TIME_FIELD="when", STEP=4)
    assert (outcome["LEFT_OUT"], finding(outcome).headline) == (3, finding(clean).headline)
    assert re.search(r"Left out: 3 of [\d,]+ events", " ".join(finding(outcome).sentences()))


@pytest.mark.parametrize(
    ("times", "given", "start"),
    [
        ([f"{one}T00:30:00+02:00" for one in MONTHS], {"STEP": 4}, "October 2023"),
        ([f"01/{one.month:02}/2023" for one in MONTHS], {"DATE_ORDER": 1}, "October 2023"),
        ([f"2023{week:02}" for week in range(1, 13)], {"STEP": 3}, "6 March 2023"),
        ([(one - date(1899, 12, 30)).days for one in MONTHS], {}, "October 2023"),
        (range(2001, 2013), {"STEP": 6}, "2010"),
        (range(1, 13), {}, "when 10"),
    ],
    ids=["local time", "day first", "weeks", "spreadsheet", "years", "numbers"],
)
def test_ways_of_writing_the_time(times, given, start):
    outcome = changes(long_table(times=times), MARKS="cases", TIME_FIELD="when", **given)
    assert f"ince {start}, " in finding(outcome).headline


@pytest.mark.usefixtures("every_zone")
@pytest.mark.parametrize(
    ("times", "before", "last", "after"),
    [
        (MONTHS, datetime(2023, 9, 30, 12), datetime(2023, 12, 31, 12), datetime(2024, 1, 1, 12)),
        (range(2001, 2013), datetime(2009, 12, 31), datetime(2012, 12, 31), datetime(2013, 1, 2)),
    ],
    ids=["months", "years"],
)
def test_patches_play_in_time_after_reopening(times, before, last, after, project, tmp_path):
    layer, hour = long_table(times=times), timedelta(hours=1)
    outcome = changes(layer, MARKS="cases", TIME_FIELD="when", PATCHES=tmp_path / "patches.gpkg")
    patches = outcome.layer("PATCHES")
    patches.loadDefaultStyle()  # as the desktop does with a file that is added to the map
    assert patches.temporalProperties().isActive()
    assert [shown(patches, one, one + hour) for one in (before, last, after)] == [
        False,
        True,
        False,
    ]
    project.addMapLayer(patches)
    extent = QgsTemporalUtils.calculateTemporalRangeForProject(project)
    assert extent.contains(QDateTime(last))


def test_the_record_can_run_it_again(tmp_path):
    layer = events()
    outcome = changes(layer, TIME_FIELD="when", STEP=4, OUTPUT=tmp_path / "out.gpkg")
    record = read_record(outcome.layer())
    assert record.algorithm_id == "lima:changes"
    assert finding(changes(layer, **record.parameters)).headline == record.finding.headline


def test_about_22_places_are_higher_since_t07():
    outcome = changes(
        CASES / "change_swap.csv", MARKS=[f"t{t:02}" for t in range(1, 13)], PERMUTATIONS=199
    )
    row = next(row for row in finding(outcome).patches if row.side == "upper")
    assert 18 <= row.points <= 26
    assert "since “t07”" in row.sentence


def test_a_short_last_period_is_no_fall():
    outcome = changes(CASES / "short_last.csv", MARKS=["before", "last"], PERMUTATIONS=199)
    assert finding(outcome).headline.startswith("No local change stands out")
    assert finding(outcome).headline.endswith("(best p = 0.4).")
    assert "nearest to a patch" not in " ".join(finding(outcome).lines)


def test_a_near_miss_is_told():
    weak = VALUES - 1.5 * RISE
    outcome = changes(trees(dict(zip(NAMES, weak.T))), MARKS=NAMES)
    assert 0.05 < float(re.search(r"best p = (0\.\d+)", finding(outcome).headline)[1]) <= 0.25
    assert finding(outcome).lines[0].startswith("The nearest to a patch, which could be chance")


def test_a_weekend_reported_on_monday_is_no_outbreak():
    xy, rows = read_case("weekly.csv")
    table = np.column_stack([rows[f"t{day:02}"] for day in range(1, 15)])
    place, day = np.indices(table.shape).reshape(2, -1)
    dates, cases = (np.datetime64("2024-01-01") + day).astype(str), table.ravel()
    layer = trees({"when": dates, "day": day, "cases": cases}, xy[place] + ORIGIN)
    assert changes(layer, MARKS="cases", TIME_FIELD="day")["PATCH_COUNT"] > 0
    outcome = changes(layer, MARKS="cases", TIME_FIELD="when")
    assert outcome["PATCH_COUNT"] == 0
    assert "the same weekday" in " ".join(finding(outcome).lines)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "Change needs time.*TIME_FIELD.*“when” seems to hold times"),
        ({"MARKS": ["cases", "site"], "TIME_FIELD": "when"}, "choose one field"),
        ({"MARKS": "when", "TIME_FIELD": "when"}, "chosen twice"),
        ({"MARKS": ["cases", "site"], "SIZE": 5}, "are for rows with a date"),
        ({"MARKS": "cases", "TIME_FIELD": "when", "STEP": 6}, "STEP"),
        ({"TIME_FIELD": "when", "STEP": 1}, "STEP"),
        ({"TIME_FIELD": "clock"}, "times of day with no date"),
    ],
    ids=str,
)
def test_what_cannot_be_run_is_refused_with_its_remedy(given, message):
    with pytest.raises(QgsProcessingException, match=message):
        changes(long_table(clock=np.array(["08:30"] * len(PLACE))), **given)


def test_values_at_places_that_never_repeat_need_cells():
    xy = XY[PLACE] + ORIGIN + np.random.default_rng(1).normal(0, 1, (len(PLACE), 2))
    layer = trees({"when": [str(MONTHS[m]) for m in MONTH], "price": VALUES.ravel()}, xy)
    with pytest.raises(QgsProcessingException, match=r"seen only once.*SIZE"):
        changes(layer, MARKS="price", TIME_FIELD="when")
    outcome = changes(layer, MARKS="price", TIME_FIELD="when", SIZE=40, GAPS=1)
    assert re.search(r"ince October 2023, “price” in \d+ hexagons", finding(outcome).headline)


def test_cancelling_writes_nothing(tmp_path):
    feedback = Feedback()
    feedback.progressChanged.connect(lambda done: done > 30 and feedback.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        changes(events(), TIME_FIELD="when", OUTPUT=tmp_path / "out.gpkg", feedback=feedback)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("places", "times", "text"),
    [(3, 3_000, "3,000 times, and the limit is 1,000"), (5_001, 1_000, "5,001,000 place-periods")],
)
def test_too_large_a_table_is_refused_before_it_is_read(places, times, text):
    names = [f"t{time}" for time in range(times)]
    layer = QgsVectorLayer("Point?" + "&".join(f"field={n}:double" for n in names), "t", "memory")
    # Reading would find that no feature has a geometry, and say that instead.
    layer.dataProvider().addFeatures([QgsFeature(layer.fields())] * places)
    with pytest.raises(QgsProcessingException, match=text):
        changes(layer, MARKS=names)

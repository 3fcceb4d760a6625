"""Strata, keys, and what a table's values and missing rows mean."""

import csv

import numpy as np
import pytest
from layers import column, opened
from published import CASES, after_button, csv_layer, found, real
from qgis.core import QgsProcessingException

COUNTS = {"MARKS": ["cases"], "POPULATION": "population"}
YEARS = [f"cases{year}" for year in range(2016, 2024)]


def rows_of(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def written(path, rows):
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return path


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("equal_populations", {"TIME_FIELD": "year", **COUNTS}),
        (
            "more_traps",
            {"TIME_FIELD": "year", "MARKS": ["catch"], "POPULATION": "nights", "SIZE": 300},
        ),
        (
            "tested_more_often",
            {"TIME_FIELD": "date", "MARKS": ["positive"], "POPULATION": "tested"},
        ),
    ],
)
def test_populations_add_up_as_their_counts_do(name, parameters):
    outcome = found("changes", name, **parameters)
    assert outcome["PATCH_COUNT"] == 0
    assert "in one period were added up" in outcome.said


@pytest.mark.parametrize(
    "parameters",
    [
        {"STRATA": ["age"]},
        {"GROUP": "age"},
        {"GROUP": "age", "SAME_PLACE": 3},
        {"COVARIATES": ["age"], "SAME_PLACE": 2},
    ],
    ids=str,
)
@pytest.mark.parametrize("name", ["age_table", "age_rows_vary"])
def test_age_groups_are_standardised_and_the_test_is_of_places(name, parameters):
    outcome = found("local", name, **COUNTS, **parameters)
    assert (outcome["TESTED"], outcome.finding.patch_count) == (64, 0)
    assert not outcome.finding.cautions
    table = outcome.layer()
    cases, people = (np.array(column(table, field)) for field in ("cases", "population"))
    age, place = (
        np.unique(key, return_inverse=True, axis=0)[1].ravel()
        for key in (column(table, "age"), list(zip(column(table, "x"), column(table, "y"))))
    )
    by_row = people * (np.bincount(age, cases) / np.bincount(age, people))[age]
    assert column(table, "lima_e") == pytest.approx(np.bincount(place, by_row)[place], rel=1e-5)


def test_unmerged_age_groups_are_pointed_to_strata_and_not_called_rates():
    finding = found("local", "age_table", **COUNTS).finding
    (caution,) = finding.cautions
    assert finding.remedies_for(caution)[0].setting == "STRATA"


def test_strata_need_counts():
    with pytest.raises(QgsProcessingException, match="split a count and its population"):
        found("local", "age_table", MARKS=["cases"], STRATA=["age"])


def test_grades_that_look_like_a_list_of_cases_offer_the_other_reading_first():
    outcome = after_button(found("changes", "grades", TIME_FIELD="year", MARKS=["grade"]))
    assert outcome.given["COUNTS"] == 1
    assert (outcome["PATCH_COUNT"], outcome["TESTED"]) == (0, 69)


def test_places_listed_from_their_first_case_offer_zeros():
    first = found("changes", "listed_from_first_case", TIME_FIELD="week", MARKS=["cases"])
    outcome = after_button(first)
    assert (first["TESTED"], outcome["TESTED"]) == (18, 64)
    assert "ince 26 August 2024" in outcome.said
    assert column(outcome.layer("PATCHES"), "status") == ["new"]
    assert "Taken as 0: 216" in outcome.said


def test_running_totals_are_named_and_their_gains_can_be_tested():
    first = found("changes", "running_totals", TIME_FIELD="date", **COUNTS)
    assert "running totals" in first.finding.cautions[0]
    outcome = after_button(first)
    assert outcome["PATCH_COUNT"] == 0
    assert not outcome.finding.cautions
    assert "219 each day" in outcome.said  # from the second day to the tenth


def test_a_correction_is_named_and_does_not_stop_the_run():
    outcome = found("changes", "one_correction", TIME_FIELD="date", **COUNTS)
    assert outcome["PATCH_COUNT"] == 0
    assert "row 171 is -1" in outcome.finding.cautions[0]


def test_a_row_of_totals_is_named_and_left_out():
    outcome = found("changes", "total_row", MARKS=YEARS, POPULATION="population")
    assert (outcome["TESTED"], outcome["PATCH_COUNT"]) == (40, 1)
    assert "row 41" in outcome.finding.cautions[0]
    assert "850 each year" in outcome.said


def test_a_place_is_its_id():
    first = found("changes", "rounded_later", TIME_FIELD="week", **COUNTS).finding
    assert first.remedies_for(first.cautions[0])[0].setting == "ID_FIELD"
    outcome = found("changes", "rounded_later", TIME_FIELD="week", ID_FIELD="district", **COUNTS)
    assert outcome["TESTED"] == 64
    assert "629 cases where 442 were expected" in outcome.said


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_gap_that_is_filled_is_no_change(seed):
    given = {"TIME_FIELD": "year", "MARKS": ["basal_area"], "GAPS": 1, "SEED": seed}
    outcome = found("changes", "rotating_panel", **given)
    assert outcome["PATCH_COUNT"] == 0
    assert "2,304" in outcome.said


def test_pennsylvania_is_standardised_as_published():
    layer = csv_layer(real("pennsylvania/lung_cancer.csv"), "lon", "lat", "EPSG:4326")
    strata = ["race", "gender", "age"]
    outcome = found("local", layer, STRATA=strata, POISSON=True, MAX_DISTANCE=5e5, **COUNTS)
    table, patches = outcome.layer(), outcome.layer("PATCHES")
    ours = {name: e for name, e in zip(column(table, "county"), column(table, "lima_e")) if e}
    published = rows_of(real("pennsylvania/expected.csv"))
    assert ours == pytest.approx({row["county"]: float(row["expected"]) for row in published})
    high = column(patches, "side").index("upper")
    assert column(patches, "observed")[high] == 1900
    assert column(patches, "expected")[high] == pytest.approx(1673.65, abs=0.005)


@pytest.mark.parametrize("table_first", [False, True])
def test_ohio_runs_from_its_two_files(table_first):
    layers = [opened(real("ohio/counties.gpkg")), csv_layer(real("ohio/lung_cancer.csv"), None)]
    first, second = layers[::-1] if table_first else layers
    given = {"TABLE": second, "ID_FIELD": "NAME", "MARKS": ["y"], "POPULATION": "n"}
    given["STRATA"] = ["gender", "race"]
    overall = found("local", first, **given)
    assert sum(column(overall.layer(), "lima_n")) == 103_235
    assert overall["TESTED"] == found("changes", first, TIME_FIELD="year", **given)["TESTED"] == 88
    assert not overall.finding.cautions


def test_unmatched_keys_are_counted_and_named_on_both_sides(tmp_path):
    rows = rows_of(CASES / "rounded_later.csv")
    places = list({row["district"]: dict(row) for row in rows}.values())
    for row in rows:
        row["district"] = row["district"].replace("D00", "D0")
    shapes = csv_layer(written(tmp_path / "shapes.csv", places))
    table = csv_layer(written(tmp_path / "table.csv", rows), None)
    outcome = found(
        "changes", shapes, TABLE=table, ID_FIELD="district", TIME_FIELD="week", **COUNTS
    )
    assert (outcome["TESTED"], outcome["LEFT_OUT"]) == (63, 16)
    assert "its rows are left out: “D0”" in outcome.said
    assert "has no row in “table”: “D00”" in outcome.said


def age_table(rng):
    rows = []
    for place, (x, y) in enumerate(rng.uniform(0, 5_000, (40, 2)).round(1)):
        for year in range(2015, 2023):
            for age, rate in (("0-44", 0.002), ("45+", 0.01)):
                people = 2 * int(rng.integers(500, 2_000))
                risk = rate * (3 if x < 1_500 and y < 2_500 and year > 2019 else 1)
                figures = {"cases": rng.poisson(people * risk), "population": people}
                rows.append({"x": x, "y": y, "id": place, "year": year, "age": age, **figures})
    return rows


def split(rows, rng):
    chosen = set(rng.choice(len(rows), 60, replace=False).tolist())
    halves = []
    for number, row in enumerate(rows):
        part = int(rng.integers(row["cases"] + 1))
        counts = [part, row["cases"] - part] if number in chosen else [row["cases"]]
        people = row["population"] // len(counts)
        halves += [{**row, "cases": count, "population": people} for count in counts]
    return halves


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("algorithm", ["local", "changes"])
def test_the_form_of_a_table_does_not_change_the_result(algorithm, seed, tmp_path):
    def result(rows, names=("cases", "population", "age", "year")):
        path = written(tmp_path / f"{len(list(tmp_path.iterdir()))}.csv", rows)
        given = {"MARKS": [names[0]], "POPULATION": names[1], "STRATA": [names[2]]}
        if algorithm == "changes":
            given["TIME_FIELD"] = names[3]
        patches = found(algorithm, csv_layer(path), **given).layer("PATCHES")
        return np.array([column(patches, name) for name in ("p", "points", "observed", "expected")])

    rng = np.random.default_rng(seed)
    rows = age_table(rng)
    plain, names = result(rows), ("fälle", "einwohner", "alter", "jahr")
    assert plain.size
    renamed = dict(zip(("cases", "population", "age", "year"), names))
    forms = [
        result(split(rows, rng)),
        result([rows[number] for number in rng.permutation(len(rows))]),
        result([{renamed.get(key, key): cell for key, cell in row.items()} for row in rows], names),
        result([{**row, "population": row["population"] / 1_000} for row in rows]),
    ]
    for form in forms:
        assert form == pytest.approx(plain)

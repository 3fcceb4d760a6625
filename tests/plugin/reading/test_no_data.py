"""Codes for "missing", and counts that are withheld."""

import numpy as np
import pytest
from cases import CASES
from layers import MARKS, expected, local, trees
from qgis.core import QgsProcessingException

from lima.lima_qgis.reading.no_data import likely_codes, withheld_texts
from lima.lima_qgis.running.record import read_record

RNG = np.random.default_rng(2)
ROW = np.arange(90)


def cautions(outcome):
    return "\n".join(read_record(outcome.layer()).finding.cautions)


@pytest.mark.parametrize(
    ("file", "settings"),
    [
        ("nodata_covariate.csv", {"MARKS": ["val"], "COVARIATES": ["income"]}),
        ("nodata_mark.csv", {"MARKS": ["income"], "FUNCTION": 1}),
    ],
)
def test_the_census_code_is_a_caution_in_the_finding(file, settings):
    said = cautions(local(CASES / file, **settings))
    assert "“income” holds -666666666, which looks like a no-data code" in said


@pytest.mark.parametrize(
    "settings",
    [
        {"OTHER_MARKS": "coded", "FUNCTION": 6},
        {"GROUP": "coded"},
        {"MARKS": ["coded"], "KIND": 1},
        {"MARKS": ["size", "coded"], "KIND": 3},
    ],
    ids=str,
)
def test_a_code_is_found_in_any_field_that_is_used(settings):
    layer = trees({"size": MARKS, "coded": np.where(ROW < 20, -9999, ROW % 2)})
    assert "“coded” holds -9999" in cautions(local(layer, **settings))
    assert not cautions(local(layer))


def test_a_date_that_stands_for_none():
    dates = ["1900-01-01", *(f"2020-03-{row % 28 + 1:02}" for row in ROW[1:])]
    assert "holds 1900-01-01, which looks like" in cautions(local(trees({"size": dates})))


@pytest.mark.parametrize(
    ("usual", "codes"),
    [
        (RNG.integers(2e4, 9e4, 90), [-999999999, -666666666]),
        (RNG.integers(1, 6, 90), [98, 99]),
        (RNG.uniform(0, 40, 90), [999.9]),
        (RNG.uniform(0, 360, 90), [-1]),
        (RNG.poisson(3, 90), [-9]),
        (RNG.normal(0, 1, 90), [-3.4028235e38]),
        (RNG.integers(0, 101, 90), [255]),
        (RNG.normal(0, 60, 900).round(), []),
        (np.arange(100), []),
        (np.append(np.arange(30), 77), []),
        (np.arange(-1, 9).repeat(9), []),
        (np.array([-1, 0, 1] * 30), []),
        (np.array([96, 97, 98, 99] * 9), []),
        (RNG.lognormal(5, 2, 900).round(), []),
    ],
)
def test_codes_are_told_from_values(usual, codes):
    assert likely_codes(np.append(usual, codes * 4).astype(float)).tolist() == codes


def test_suppressed_counts_are_no_category():
    outcome = local(CASES / "suppressed.csv", MARKS=["cases"])
    assert "261 of 300 values are withheld" in cautions(outcome)
    assert "neither 0 nor missing at random" in cautions(outcome)
    assert outcome.column("lima_class").count("Not tested") >= 261
    assert "as categories" not in outcome.log


@pytest.mark.parametrize("word", ["<5", "0-2", "≤ 10", "*", "(D)", "1 to 4", "<LOD"])
def test_a_withheld_value_equals_an_empty_one(word):
    counts = (MARKS * 10).round()
    outcome = local(trees({"size": [word if r % 4 == 0 else f"{counts[r]:g}" for r in ROW]}))
    p = expected(marks=np.where(ROW % 4, counts, np.nan)).p
    assert outcome.column("lima_p") == [None if np.isnan(one) else one for one in p]
    assert f"23 of 90 values are withheld, as “{word}”" in cautions(outcome)


def test_too_few_disclosed_counts_are_refused_with_the_reason():
    with pytest.raises(QgsProcessingException, match="88 of 90 values are withheld"):
        local(trees({"size": ["Suppressed"] * 88 + ["12", "14"]}))


@pytest.mark.parametrize("values", [["0-4", "5-9", "10-14"], ["a", "c", "x"], ["c", "d", None]])
def test_bands_and_letters_are_not_withheld(values):
    assert not withheld_texts(values)

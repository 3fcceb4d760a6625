"""Covariates as pandas and NumPy hold them, and causes that are too large."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.data import Options

RNG = np.random.default_rng(25)
POINTS, DAYS = RNG.random((200, 2)), RNG.integers(0, 900, 200)
MARKS = RNG.normal(size=200) + DAYS / 200


def study_with(covariates):
    return Study.of(POINTS, MARKS, Options(), covariates=covariates)


def test_a_categorical_of_digits_is_a_factor():
    pandas = pytest.importorskip("pandas")
    ward = pandas.Series(DAYS // 100, name="ward")
    for given in (ward.astype("category"), ward.astype("category").to_frame()):
        assert [(one.name, one.taken_as) for one in study_with(given).effects] == [
            ("ward", "categories")
        ]
    assert study_with(ward).effects[0].taken_as == "number"


@pytest.mark.parametrize("holder", ["array", "series", "frame"])
def test_dates_are_numbers_and_an_empty_one_is_left_out(holder):
    dates = np.datetime64("2020-01-01") + DAYS
    dates[0] = "NaT"
    if holder != "array":
        dates = pytest.importorskip("pandas").Series(dates)
    study = study_with(dates.to_frame() if holder == "frame" else dates)
    assert study.sites.reason[0] == "Empty covariate"
    assert_array_equal(
        study.sites.strata.of, study_with(np.append(np.nan, DAYS[1:])).sites.strata.of
    )


def test_a_masked_covariate_is_empty():
    assert study_with(np.ma.masked_equal(DAYS, DAYS[3])).sites.reason[3] == "Empty covariate"


@pytest.mark.parametrize("test", [lima.local_test, lima.global_test, lima.patch_test])
def test_too_many_categories_in_too_many_groups_are_refused_at_once(test):
    rows = np.arange(12_000)
    tracemalloc.start()
    with pytest.raises(lima.LimaError, match=r"strata × categories.*Use fewer `groups`"):
        test(RNG.random((12_000, 2)), rows // 2, kind="category", groups=rows % 5_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6  # the table of shares would take 240 MB

"""Broken lines, and numbers that are codes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lima_algorithms.analyses import Study
from lima_algorithms.data import Options
from lima_algorithms.data.shapes import hat_basis

RNG = np.random.default_rng(20)
NOISE, LEVEL = RNG.normal(size=600), RNG.integers(0, 30, 600)
IRREGULAR = RNG.normal(size=30)[LEVEL]
POINTS = np.random.default_rng(21).random((600, 2))
LONE = np.arange(600) < 40


def fitted(basis, values):
    return basis @ np.linalg.lstsq(basis, values, rcond=None)[0]


def test_hats_follow_a_hump_whatever_the_unit():
    height = RNG.random(600)
    basis, hump = hat_basis(height, 7), np.sin(np.pi * height)
    assert basis.shape == (600, 7)
    assert_allclose(basis.sum(axis=1), 1)
    assert_allclose(hat_basis(np.exp(9 * height), 7), basis)
    assert (hump - fitted(basis, hump)).std() < 0.15 * hump.std()


def test_a_few_values_are_each_fitted_exactly():
    few = LEVEL % 11
    assert_allclose(fitted(hat_basis(few, 7), np.cos(9 * few)), np.cos(9 * few), atol=1e-9)


def taken_as(name, values, effect, **options):
    study = Study.of(POINTS, NOISE + effect, Options(**options), covariates={name: values})
    return study.effects[0].taken_as


@pytest.mark.parametrize(
    ("name", "values", "effect", "today", "in_format_3"),
    [
        ("zip", 10_000 + LEVEL, IRREGULAR, "codes", "codes"),
        ("village", LEVEL, IRREGULAR, "codes", "codes"),
        ("use", 11 * (LEVEL % 4), LEVEL % 2, "codes", "codes"),
        ("zip", 10_000 + LEVEL, 0, "number", "number"),
        ("floors", LEVEL, np.log1p(LEVEL) * 9, "number", "number"),
        ("floors", LEVEL, (LEVEL - 15) ** 2 / 20, "number", "number"),
        ("built", 1980 + LEVEL, IRREGULAR, "codes", "number"),
        ("StandAge", LEVEL, IRREGULAR, "codes", "number"),
        ("tract", LEVEL + 0.25, IRREGULAR, "codes", "number"),
        ("lot", np.where(LONE, 100 + np.arange(600), LEVEL), IRREGULAR, "number", "codes"),
        ("id", np.arange(600) // 2, np.repeat(RNG.normal(size=300), 2), "number", "number"),
    ],
)
def test_numbers_are_codes_only_where_that_explains_much_more(
    name, values, effect, today, in_format_3
):
    assert taken_as(name, values, effect) == today
    assert taken_as(name, values, effect, old_codes=True) == in_format_3


@pytest.mark.parametrize("are_counts", [False, True])
@pytest.mark.parametrize("effect", [IRREGULAR, LEVEL / 15], ids=["irregular", "smooth"])
@pytest.mark.parametrize("merged", [0, 40, 300])
def test_neither_unit_nor_name_changes_the_fit(are_counts, effect, merged):
    points = np.vstack([POINTS[:merged], POINTS[: 600 - merged]])
    cases = np.random.default_rng(1).poisson(20 * np.exp(effect / 3))
    marks, population = (cases, np.full(600, 1e3)) if are_counts else (NOISE + effect, None)
    options = Options(same_place="mean")
    first, *others = (
        Study.of(points, marks, options, covariates={name: values}, population=population)
        for name, values in [
            ("alter", LEVEL),
            ("age", LEVEL),
            ("year", LEVEL + 1980),
            ("kelvin", LEVEL + 273.15),
            ("fahrenheit", LEVEL * 1.8 + 32),
            ("metres", LEVEL * 0.09290304),
            ("tiny", LEVEL * 1e-12),
            ("huge", LEVEL * 1e12),
        ]
    )
    is_fitted_on_rows = are_counts and merged
    if merged < 300 and not is_fitted_on_rows:
        assert (first.effects[0].taken_as == "codes") == (effect is IRREGULAR)
    for study in others:
        assert_array_equal(study.sites.strata.of, first.sites.strata.of)
        if is_fitted_on_rows:
            assert_array_equal(study.sites.marks.counts.expected, first.sites.marks.counts.expected)
            continue
        assert_array_equal(study.effects[0].fitted, first.effects[0].fitted)

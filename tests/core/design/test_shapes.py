"""Broken lines, and whole numbers that are codes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lima_algorithms.design.shapes import are_codes, hat_basis

RNG = np.random.default_rng(20)
NOISE, LEVEL = RNG.normal(size=600), RNG.integers(0, 30, 600)
IRREGULAR = RNG.normal(size=30)[LEVEL]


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


@pytest.mark.parametrize(
    ("name", "values", "effect", "expected"),
    [
        ("zip", 10_000 + LEVEL, IRREGULAR, True),
        ("village", LEVEL, IRREGULAR, True),
        ("use", 11 * (LEVEL % 4), LEVEL % 2, True),
        ("zip", 10_000 + LEVEL, 0, False),
        ("floors", LEVEL, np.log1p(LEVEL) * 9, False),
        ("floors", LEVEL, (LEVEL - 15) ** 2 / 20, False),
        ("built", 1980 + LEVEL, IRREGULAR, False),
        ("StandAge", LEVEL, IRREGULAR, False),
        ("income", LEVEL + 0.25, IRREGULAR, False),
        ("id", np.arange(600) // 2, np.repeat(RNG.normal(size=300), 2), False),
    ],
)
def test_whole_numbers_are_codes_only_where_that_explains_much_more(name, values, effect, expected):
    assert are_codes(name, values.astype(float), NOISE + effect) is expected

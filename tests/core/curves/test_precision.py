"""Working in 32 bits changes no decision."""

import numpy as np
import pytest
import streets
from numpy.testing import assert_allclose, assert_array_equal

import lima_algorithms as lima
from lima_algorithms.curves import precision
from lima_algorithms.inference import blocks

RNG = np.random.default_rng(5)
POINTS, MARKS, GROUPS = RNG.random((400, 2)) * 400, RNG.gamma(2, size=400), np.arange(400) % 3
CASES = {
    "noise": {},
    "patch": {"marks": MARKS + 2 * (POINTS[:, 0] < 80)},
    "outlier": {"marks": np.append(1e7, MARKS[1:])},
    "repeated marks": {"marks": np.arange(400) % 40 + 1, "max_distance": 40},
    "marks that differ in the ninth digit": {
        "marks": np.arange(400) % 100 + 1 + 1e-6 * MARKS,
        "max_distance": 40,
    },
    "signed, with a 0": {"marks": np.arange(-200, 200.0)[::-1] ** 3, "function": "shimatani"},
    "groups": {"marks": MARKS + 5 * GROUPS, "groups": GROUPS},
    "far-apart groups": {"marks": MARKS + 1e5 * GROUPS, "groups": GROUPS},
    "trend": {"marks": MARKS + POINTS[:, 0] / 100, "trend": True},
    "one side": {"alternative": "less"},
    "streets": {"network": lima.Network.from_lines(streets.grid(9, 50)), "kernel": "box"},
}


@pytest.mark.parametrize("case", CASES)
def test_the_local_test_decides_the_same_in_32_bits(case, monkeypatch):
    options = {"points": POINTS, "marks": MARKS, "steps": 20, **CASES[case]}
    exact = lima.local_test(**options)
    monkeypatch.setitem(precision.FEWEST_PAIRS, "conditional", 0)
    monkeypatch.setattr(blocks, "MOSTLY", 0)
    coarse = lima.local_test(**options)
    assert_array_equal(coarse.p, exact.p)
    assert_array_equal(coarse.classes, exact.classes)
    for name in ("point", "side", "r_from", "r_to"):
        assert_array_equal(getattr(coarse.ranges, name), getattr(exact.ranges, name))
    size = np.nanmax(np.abs(exact.observed))
    assert_allclose(coarse.observed, exact.observed, rtol=0, atol=1e-12 * size)
    for name in ("central", "lower", "upper"):
        assert_allclose(getattr(coarse, name), getattr(exact, name), rtol=1e-6, atol=1e-6 * size)
    assert_allclose(coarse.z, exact.z, rtol=1e-3)
    if case not in ("outlier", "far-apart groups"):  # these may fall back to 64 bits throughout
        assert not np.array_equal(coarse.central, exact.central, equal_nan=True)


@pytest.mark.parametrize("case", ["noise", "patch", "far-apart groups", "categories", "twins"])
def test_the_pattern_test_has_the_same_p_in_32_bits(case, monkeypatch):
    rng = np.random.default_rng(9)
    points, marks, groups = rng.random((150, 2)), rng.gamma(2, size=150), np.arange(150) % 3
    options = {
        "patch": {"marks": marks + (points[:, 0] < 0.2)},
        "far-apart groups": {"marks": marks + 1e5 * groups, "groups": groups},
        "categories": {"marks": groups, "kind": "category"},
        "twins": {"points": points[:5], "marks": [0, 1, 1, 0, 3]},  # many shuffles tie
    }.get(case, {})
    options = {"points": points, "marks": marks, **options}
    exact = lima.pattern_test(**options)
    monkeypatch.setitem(precision.FEWEST_PAIRS, "total", 0)
    coarse = lima.pattern_test(**options)
    assert (coarse.p, coarse.statistic) == (exact.p, pytest.approx(exact.statistic, rel=1e-6))

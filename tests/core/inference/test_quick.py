"""The quick test beside the full one."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.data import Options

RNG = np.random.default_rng(5)
TOWN, COUNTRY = RNG.random((2_000, 2)), RNG.uniform(-3, 4, (100, 2))
POINTS = np.concatenate([TOWN, COUNTRY])
PLANTED = np.hypot(*(POINTS - 0.4).T) < 0.12
MARKS = RNG.lognormal(0, 0.5, len(POINTS)) * np.where(PLANTED, 2, 1)
FEW = {"max_distance": 0.1, "steps": 10, "permutations": 199}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"inhomogeneous": True, "alternative": "less"},
        {"function": "shimatani", "alternative": "greater", "marks": MARKS - 1},
    ],
)
def test_the_curves_are_the_full_tests_and_nearly_all_the_flags(options):
    given = {"points": POINTS, "marks": MARKS, **FEW, **options}
    quick, full = lima.local_test(**given, quick=True), lima.local_test(**given)
    assert_allclose(quick.observed, full.observed, atol=1e-7)
    assert_array_equal(quick.neighbours, full.neighbours)
    assert np.mean(quick.significant == full.significant) > 0.94
    both = quick.significant & full.significant
    assert both.sum() > 100
    assert np.mean(quick.classes[both] == full.classes[both]) > 0.95
    assert np.nanmedian(np.abs(quick.z - full.z)) < 0.2

    leaves = ((quick.observed > quick.upper) | (quick.observed < quick.lower)).any(axis=1)
    borrowed = quick.neighbours >= 10
    assert_array_equal(leaves[borrowed], quick.significant[borrowed])
    assert_array_equal(np.unique(quick.ranges.point), np.flatnonzero(quick.significant))
    assert_array_equal(quick.p[~borrowed], full.p[~borrowed])
    assert not np.array_equal(quick.p[borrowed], full.p[borrowed])


def test_one_point_replays_exactly_and_processes_change_nothing():
    study = Study.of(POINTS, MARKS, Options(quick=True, **FEW))
    p = study.local().p
    for label in (0, 700, *np.flatnonzero(p[2_000:] > 0)[:2] + 2_000):
        assert study.retest(label, False).envelopes.p[0] == p[label]
    with ProcessPoolExecutor(1) as pool:
        assert_array_equal(lima.local_test(POINTS, MARKS, quick=True, executor=pool, **FEW).p, p)


def test_a_seed_gives_the_lenders_that_saved_outputs_rely_on():
    p = lima.local_test(POINTS, MARKS, quick=True, **FEW).p
    assert_array_equal(np.round(p[:4] * 5_001), [3583, 3846, 3330, 4307])


@pytest.mark.parametrize(
    "options",
    [
        {"function": "variogram"},
        {"groups": POINTS[:, 0] > 0.5},
        {"marks": np.arange(len(POINTS)) % 200 == 0},
        {"points": POINTS[:500], "marks": MARKS[:500]},
    ],
)
def test_where_it_cannot_hold_its_level_it_is_the_full_test(options):
    given = {"points": POINTS, "marks": MARKS, **FEW, "permutations": 19, **options}
    assert_array_equal(lima.local_test(**given, quick=True).p, lima.local_test(**given).p)


def test_patches_still_take_negative_marks():
    assert lima.patch_test(POINTS, MARKS - 1, quick=True, permutations=99).side[0] == "upper"


def test_the_pattern_and_the_patch_are_found_with_fewer_shuffles():
    assert lima.pattern_test(POINTS, MARKS, quick=True, **FEW).p == 0.01
    quick, full = (
        lima.patch_test(POINTS, MARKS, max_distance=0.15, quick=is_quick)
        for is_quick in (True, False)
    )
    assert (quick.p[0], full.p[0]) == (0.01, 0.001)
    assert_array_equal(quick.patch == 1, full.patch == 1)
    assert np.mean(quick.patch[PLANTED] == 1) > 0.8

"""A run is replayed from its stored strata, or by the rule of its format."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.data import Options
from lima_algorithms.design import FORMAT_2

RNG = np.random.default_rng(21)
POINTS, NOISE = RNG.random((200, 2)), RNG.normal(size=(200, 3))
WET, SOIL, PLOT = POINTS[:, 0] + RNG.random(200), RNG.choice(list("abc"), 200), np.arange(200) % 2
SIGNAL = NOISE + 2 * WET[:, None] * (1, -1, 0.5) + POINTS[:, 1:]
MARKS = {
    "numbers": SIGNAL[:, 0] + 9,
    "category": SIGNAL.argmin(axis=1) + (SIGNAL[:, 0] > 3),
    "shares": np.exp(SIGNAL),
    "measures": SIGNAL,
    "cyclic": 2 * SIGNAL[:, 0],
}
CAUSES = {"groups": PLOT, "covariates": {"wet": WET, "soil": SOIL, "flat": np.ones(200)}}
# As release 1.1.0 made them: their sizes, and the sum of each row's number times its stratum.
RELEASED = {
    "numbers": ([25, 38, 21, 34, 20, 20, 21, 21], 65277),
    "category": ([39, 37, 43, 20, 20, 41], 45009),
    "shares": ([20, 20, 20, 20, 20, 20, 20, 20, 20, 20], 93276),
    "measures": ([20, 20, 20, 20, 40, 20, 20, 20, 20], 78050),
    "cyclic": ([25, 28, 21, 24, 31, 20, 31, 20], 69948),
}


@pytest.mark.parametrize("kind", MARKS)
def test_format_2_has_the_strata_of_its_release(kind):
    options = Options(kind=kind, trend=True)
    strata = Study.of(POINTS, MARKS[kind], options, **CAUSES, stored_strata=FORMAT_2).sites.strata
    assert (strata.sizes.tolist(), strata.of @ np.arange(200)) == RELEASED[kind]


def test_stored_strata_replay_a_run_whatever_the_rule_would_now_give():
    points, marks = np.vstack([POINTS, POINTS[:9]]), np.append(MARKS["numbers"], np.ones(9))
    marks[20] = np.nan
    wet, options = np.append(WET, WET[:9]), Options(permutations=39, same_place="mean")
    first = Study.of(points, marks, options, covariates=wet)
    assert first.row_strata[20] == -1
    again = Study.of(
        points, marks, options, covariates=np.sin(99 * wet), stored_strata=first.row_strata
    )
    assert_array_equal(again.local().p, first.local().p)
    assert again.sites.strata.explained == first.sites.strata.explained > 0.1


@pytest.mark.parametrize("stored", [np.zeros(199, int), np.arange(200) - 1])
def test_strata_of_other_rows_are_refused(stored):
    with pytest.raises(lima.LimaError, match="stored strata do not match"):
        Study.of(POINTS, MARKS["numbers"], Options(), stored_strata=stored)

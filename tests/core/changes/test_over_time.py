import numpy as np
import pytest
from numpy.testing import assert_allclose

from lima_algorithms.analyses import Study, function_over_time
from lima_algorithms.data import Options
from lima_algorithms.marks import FUNCTIONS

RNG = np.random.default_rng(1)
POINTS, MARKS = RNG.random((60, 2)), RNG.gamma(4, 1, (60, 5))


@pytest.mark.parametrize("normalise", [True, False])
@pytest.mark.parametrize("function", [name for name in FUNCTIONS if name != "schlather"])
def test_summed_over_time_it_is_the_points_curve(function, normalise):
    options = Options(function, normalise=normalise, times=[0, 1, 3, 4, 9], permutations=0)
    study = Study.of(POINTS, MARKS, options)
    table = function_over_time(study, 7).table
    assert_allclose(table @ study.sites.marks.time_weights, study.local().observed[7], atol=1e-12)


def test_it_shows_when_and_how_far_off_the_neighbours_were_high():
    marks, distance = np.full((60, 5), 10.0), np.hypot(*(POINTS - POINTS[7]).T)
    marks[distance < 0.2, 3] = 30
    found = function_over_time(
        Study.of(POINTS, marks, Options(max_distance=0.5, bandwidth=0.02)), 7
    )
    assert_allclose(found.chance[~np.isnan(found.chance)], 1)
    excess = np.nan_to_num(found.table - found.chance)
    assert_allclose(excess[:, [0, 1, 2, 4]], 0, atol=1e-12)
    assert excess[found.r < 0.15, 3].max() > 1
    assert (excess[found.r > 0.25, 3] < 0).all()

"""A patch's p-value in the test that did not choose it."""

import numpy as np
import pytest

import lima_algorithms as lima

GRID = np.column_stack(divmod(np.arange(225), 15)) * 1000.0


def patch_that_fills_the_reach(points, reach, seed):
    middle = points[np.hypot(*(points - 7000).T).argmin()]
    inside = np.hypot(*(points - middle).T) <= reach
    return inside, np.random.default_rng(seed).poisson(np.where(inside, 150, 50))


def both_p_values(points, cases, **options):
    people = np.full(len(cases), 1e4)
    found = lima.patch_test(points, cases, population=people, permutations=199, **options)
    return found.p_poisson[0], found.p_extra[0]


@pytest.mark.parametrize("poisson", [False, True])
@pytest.mark.parametrize("reach", [1500, 2300, 2800, 3100, 4300])
def test_a_patch_that_fills_the_reach_on_a_grid(reach, poisson):
    cases = patch_that_fills_the_reach(GRID, reach, 1)[1]
    assert both_p_values(GRID, cases, max_distance=reach, poisson=poisson) == (0.005, 0.005)


@pytest.mark.parametrize("poisson", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_a_patch_that_fills_the_reach_on_an_irregular_map(seed, poisson):
    points = np.random.default_rng(seed).random((225, 2)) * 14_000
    cases = patch_that_fills_the_reach(points, 2500, seed)[1]
    assert both_p_values(points, cases, max_distance=2500, poisson=poisson) == (0.005, 0.005)


def test_a_patch_whose_next_size_would_hold_over_half_of_what_is_expected():
    points = np.random.default_rng(2).random((100, 2))
    nearest = np.argsort(np.hypot(*(points - points[points.sum(axis=1).argmin()]).T))
    cases = np.random.default_rng(2).poisson(50, 100)
    cases[nearest[:49]] += 100
    options = {"max_distance": 2, "poisson": True, "alternative": "greater"}
    assert both_p_values(points, cases, **options) == (0.005, 0.005)


@pytest.mark.parametrize("poisson", [False, True])
def test_a_change_that_fills_the_reach(poisson):
    inside, latest = patch_that_fills_the_reach(GRID, 2500, 1)
    table = np.column_stack([np.random.default_rng(2).poisson(50, (225, 3)), latest])
    options = {"counts": True, "poisson": poisson, "max_distance": 2500, "permutations": 99}
    found = lima.change_test(GRID, table, **options)
    assert found.p[0] == 0.01
    assert (found.patch[inside] == 1).all()

"""The estimate that borrows from a cell's neighbours."""

import numpy as np
import pytest

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.cells import rank_cells
from lima_algorithms.data import Options

GRID = np.array(list(np.ndindex(30, 30)), dtype=float)


def ranked(points, counts, network=None):
    size = np.ones(len(points))
    study = Study.of(points, counts, Options(), population=size, network=network)
    return rank_cells(study.sites.space, counts[None], size)[0]


def test_a_smooth_risk_is_estimated_far_better_than_by_the_counts():
    risk = 2 * np.exp(np.sin(GRID[:, 0] / 3))
    counts = np.random.default_rng(0).poisson(risk)
    error = ranked(GRID, counts).ratio * counts.mean() - risk
    assert error.std() < 0.4 * (counts - risk).std()


def test_an_even_map_is_seldom_coloured_by_its_noise():
    maps = np.random.default_rng(1).poisson(2, (20, len(GRID)))
    assert sum(ranked(GRID, counts).width is not None for counts in maps) <= 1


def test_risks_of_their_own_are_drawn_towards_the_whole_map():
    rng = np.random.default_rng(2)
    ranking = ranked(GRID, rng.poisson(rng.gamma(2, 5, len(GRID))))
    assert (ranking.width, ranking.dispersion) == (None, pytest.approx(0.5, rel=0.2))


def test_a_street_does_not_borrow_from_one_beside_it_that_it_never_meets():
    points = np.array([(x, y) for y in (0, 1) for x in range(100)], dtype=float)
    network = lima.Network.from_lines([[(0, 0), (99, 0), (300, 0), (99, 1), (0, 1)]])
    counts = np.random.default_rng(3).poisson(np.repeat([4, 0.5], 100))
    ratio = ranked(points, counts, network).ratio
    assert ratio[:100].min() > ratio[100:].max()

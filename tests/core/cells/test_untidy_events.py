"""Counted rows, lines on each other, and cautions that stay silent on clean events."""

import numpy as np
import pytest
from streets import grid

from lima_algorithms import Network, count_events, outbreak_test
from lima_algorithms.cells import street_cells
from lima_algorithms.data import Observations, Options, Places, Sites
from lima_algorithms.diagnostics.events import heaped_events, repeated_events
from lima_algorithms.support import SILENT, work
from lima_algorithms.time import periods_of

ROAD = [(0, 0), (100, 0), (200, 0), (300, 0)]


@pytest.mark.parametrize(
    ("other", "traffic"),
    [
        (ROAD[::-1], [3, 3, 3]),
        ([(0, 0), (300, 0)], [3, 3, 3]),
        ([(250, 0.01), (50, -0.01)], [2, 3, 2]),
        ([(0, 0), (100, 0), (0, 0)], [3, 1, 1]),
    ],
    ids=["reversed", "fewer vertices", "part, rounded", "there and back"],
)
def test_lines_on_each_other_are_one_road_with_the_traffic_of_both(other, traffic):
    network = Network.from_lines([ROAD, other])
    drawn = network.to_networkx().edges
    cells = street_cells(np.zeros((1, 2)), network, size=100, weights=np.array([1.0, 2.0]))
    assert cells.measure == pytest.approx([100] * 3)
    assert cells.population / 100 == pytest.approx(traffic)
    assert network.to_networkx().edges == drawn


def test_a_bridge_and_a_second_carriageway_stay_apart():
    lines = [ROAD, [(0, 16), (300, 16)], [(150, -50), (150, 0), (150, 50)]]
    cells = count_events([(1, 1)], network=Network.from_lines(lines, junctions="ends"))
    assert cells.network.components == 3
    assert not cells.warnings


def test_counts_are_events_in_python_too():
    rng = np.random.default_rng(1)
    points, day, counts = rng.random((600, 2)), rng.integers(30, size=600), rng.integers(0, 4, 600)
    counts[0] = 90
    cells = count_events(points, counts=counts, max_at_point=50)
    assert (cells.counts.sum(), cells.left_out) == (counts[1:].sum(), 90)
    given = {"size": 0.2, "poisson": True, "permutations": 39}
    counted = outbreak_test(points, day, counts=counts, **given)
    single = outbreak_test(points.repeat(counts, 0), day.repeat(counts), **given)
    assert counted.observed[0] >= 90
    assert counted.observed.tolist() == single.observed.tolist()
    assert counted.expected.tolist() == single.expected.tolist()


def test_clean_events_are_seldom_cautioned():
    """Some are snapped to addresses whose popularity has a long tail, and some dated by month."""
    said = np.zeros(2)
    for seed in range(200):
        rng = np.random.default_rng(seed)
        count, addresses = rng.integers(100, 2000), rng.choice([30, 300, 3000, 100_000])
        popularity = rng.lognormal(0, rng.choice([0, 0.5, 1]), addresses)
        address = rng.choice(addresses, count, p=popularity / popularity.sum())
        points = rng.uniform(0, 2000, (addresses, 2))[address]
        periods = periods_of(rng.integers(rng.choice([12, 52, 700]), size=count), None, events=True)
        rows = Observations.of_events(points, periods=periods)
        places = Places.of_equal_keys(points, points, rows.reason, by_location=False)
        sites = Sites.of(rows, places, None, None, Options(), SILENT.steps(work.STUDY))
        said += [len(heaped_events(sites)), len(repeated_events(sites))]
    assert (said <= 4).all()


def test_events_beside_their_streets_are_seldom_cautioned():
    network, said = Network.from_lines(grid(8, 200)), 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        count = rng.integers(50, 1000)
        set_back = rng.choice([1, 3, 10, 20]) * rng.standard_t(rng.choice([4, 100]), count)
        points = np.column_stack([rng.uniform(0, 1400, count), 200 * rng.integers(8, size=count)])
        points[:, 1] += set_back
        said += bool(count_events(points, network=network).cautions)
    assert said <= 2

"""Events at junctions, and their harm."""

import numpy as np
import pytest
from streets import grid

from lima_algorithms import LimaError, Network, count_events

TOWN = Network.from_lines(grid(6, 100))
EVEN = np.array([(x, y) for y in range(0, 501, 100) for x in np.arange(5, 500, 10)], dtype=float)


@pytest.mark.parametrize("away", [0, 15])
def test_a_busy_junction_is_tested_on_one_arm(away):
    arms = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    cells = count_events(np.repeat(200 + away * arms, 10, axis=0), network=TOWN, size=100)
    assert cells.counts[cells.counts > 0].tolist() == [10] * 4
    assert cells.counts[cells.test_counts == 40].tolist() == [10]


def test_events_that_only_pass_junctions_stay_where_they_are():
    cells = count_events(np.vstack([EVEN, EVEN[:, ::-1]]), network=TOWN, size=100)
    assert np.array_equal(cells.test_counts, cells.counts)


def test_no_direction_of_street_is_favoured():
    corners = np.array(list(np.ndindex(20, 20))) * 100
    cells = count_events(corners, network=Network.from_lines(grid(20, 100)), size=100)
    runs_north = cells.points[:, 0].round() % 100 == 0
    assert 170 < cells.test_counts[runs_north].sum() < 230


def test_harm_is_a_rows_whole_and_is_tested_in_its_unit():
    points = [(50, 0), (150, 0), (250, 0)]
    cells = count_events(points, network=TOWN, size=100, counts=[2, 1, 0], weight=[6, 1, None])
    assert cells.harm[cells.counts > 0].tolist() == [6, 1]
    assert cells.harm_unit == pytest.approx((9 + 9 + 1) / 7)
    assert cells.test_counts == pytest.approx(cells.harm * 7 / 19)


@pytest.mark.parametrize(
    ("weight", "cause"),
    [
        ([1, np.nan, 0], "no number"),
        ([1, -9, 0], "negative"),
        ([0, 0, 0], "0 for every"),
        ([1, 1, 1], "would be lost"),
        ([1], "each of the 3"),
    ],
)
def test_bad_weights_are_refused(weight, cause):
    with pytest.raises(LimaError, match=cause):
        count_events(EVEN[:3], network=TOWN, counts=[1, 1, 0], weight=weight)

import numpy as np
import pytest
import streets

import lima_algorithms as lima


@pytest.mark.parametrize(
    ("scenario", "share", "means"),
    [("I", 0, []), ("II", 0.0353, [3, 7]), ("III", 0.0353, [7]), ("IV", 0.0975, [7])],
)
def test_scenarios_plant_the_stated_structure(scenario, share, means):
    made = lima.simulate(scenario, intensity=200_000)
    assert made.planted.mean() == pytest.approx(share, rel=0.05)
    background = made.marks[~made.planted]
    assert (background.mean(), background.std()) == pytest.approx((5, 0.5), abs=0.01)
    inside = made.marks[made.planted]
    halves = [half for half in (inside[inside < 5], inside[inside > 5]) if len(half) > 100]
    assert [half.mean() for half in halves] == pytest.approx(means, abs=0.05)


def test_curves_on_a_network():
    network = lima.Network.from_lines(streets.grid(11, 10))
    made = lima.simulate("III", intensity=20_000, network=network, times=8)
    assert (np.abs(made.points - made.points.round(-1)).min(axis=1) < 1e-9).all()
    assert made.marks[made.planted].mean() == pytest.approx(7, abs=0.1)
    assert made.marks[~made.planted].std(axis=0) == pytest.approx([0.5] * 8, abs=0.02)


def test_a_flat_extent_is_refused():
    with pytest.raises(lima.LimaError, match="some width and height"):
        lima.simulate(extent=(0, 0, 1, 0))

"""Events counted in hexagons, with no boundary."""

import numpy as np
import pytest
from scipy.spatial import cKDTree

from lima_algorithms import LimaError
from lima_algorithms.cells import count_events, share_holding_half, share_holding_half_by_chance

HEXAGON = np.sqrt(3) / 2


def scattered(count, side=1000, seed=1):
    return np.random.default_rng(seed).uniform(0, side, (count, 2))


def test_each_event_is_counted_once_in_the_hexagon_that_holds_it():
    events = np.vstack([scattered(1000) - 500, [(np.nan, 0)]])
    cells = count_events(events, size=50)
    assert (cells.counts.sum(), cells.left_out, cells.reason[-1]) == (1000, 1, "No geometry")
    centres = [(ring[:6].mean(axis=0), n) for n, shape in enumerate(cells.shapes) for ring in shape]
    nearest = cKDTree([centre for centre, _ in centres]).query(events[:-1])[1]
    assert cells.shares.cell.tolist() == [centres[one][1] for one in nearest]
    assert np.median(cells.population) == pytest.approx(HEXAGON * 50**2)


def test_an_event_on_a_border_goes_to_the_hexagon_to_its_east():
    row = 100 * HEXAGON
    borders = np.array([(50, 0), (25, row / 2), (-25, row / 2), (50, row / 3)])
    cells = count_events(np.vstack([borders, scattered(500) - 500]), size=100)
    found = cells.points[cells.shares.cell[:4]]
    assert found == pytest.approx(np.array([(100, 0), (50, row), (0, 0), (100, 0)]))


def test_empty_hexagons_count_as_0_but_a_lake_has_none():
    events = scattered(3000)
    cells = count_events(events[np.linalg.norm(events - 500, axis=1) > 200], size=20)
    assert (cells.counts == 0).mean() > 0.25
    assert np.linalg.norm(cells.points - 500, axis=1).min() > 170


@pytest.mark.parametrize("size", [None, 15, 150])
def test_the_rim_is_as_dense_as_the_interior(size):
    """Or the interior would be a patch, in events with no structure."""
    totals = np.zeros((2, 2))
    for seed in range(5):
        cells = count_events(scattered(2000, seed=seed), size=size)
        rim = np.abs(cells.points - 500).max(axis=1) > 500 - max(cells.size, 50)
        totals += [np.bincount(rim, values) for values in (cells.counts, cells.population)]
    inner, outer = totals[0] / totals[1]
    assert outer / inner == pytest.approx(1, abs=0.06)


def test_slivers_are_joined():
    cells = count_events(scattered(5000), size=100)
    assert cells.population.min() >= HEXAGON * 100**2 / 4 * 0.999
    assert max(map(len, cells.shapes)) > 1


def test_a_stray_point_changes_nothing_and_is_reported():
    events = scattered(500)
    plain, cells = count_events(events), count_events(np.vstack([events, [(4e9, -7e11)] * 2]))
    assert cells.reason[-2:].tolist() == ["Far from all other events"] * 2
    assert np.array_equal(cells.points, plain.points)
    assert np.array_equal(cells.counts, plain.counts)


def test_a_distant_town_is_counted_with_nothing_between():
    cells = count_events(np.vstack([scattered(1000), scattered(30, 200) + 1e6]))
    assert cells.left_out == 0
    assert len(cells.points) < 400


def test_degrees_give_hexagons_in_metres_across_the_antimeridian():
    events = scattered(2000, 1) * [0.2, 0.1] + [179.9, 60]
    events[:, 0] = (events[:, 0] + 180) % 360 - 180
    cells = count_events(events, size=500, geographic=True)
    assert np.median(cells.population) == pytest.approx(HEXAGON * 500**2, rel=1e-4)
    assert cells.population.sum() == pytest.approx(11_143 * 11_141, rel=0.03)
    assert max(np.ptp(np.vstack(shape)[:, 0]) for shape in cells.shapes) < 0.05


def test_hexagons_that_shrink_across_the_globe_are_a_caution():
    spans = [count_events((scattered(500, 1) - 0.5) * span, geographic=True) for span in (40, 160)]
    assert [len(cells.cautions) for cells in spans] == [0, 1]


def test_the_automatic_size_follows_places_and_not_repeats():
    events = scattered(2000)
    assert count_events(events).size == count_events(np.repeat(events, 9, axis=0)).size == 50


def test_events_in_a_line_are_counted():
    assert count_events(np.column_stack([np.arange(50.0), np.zeros(50)])).counts.sum() == 50


@pytest.mark.parametrize(
    ("events", "size", "message"),
    [(scattered(100), 0.01, "Raise `size`"), (np.ones((9, 2)), None, "at 1 place")],
)
def test_refusals(events, size, message):
    with pytest.raises(LimaError, match=message):
        count_events(events, size=size)


def test_the_share_that_holds_half_is_set_against_chance():
    assert share_holding_half(np.array([5, 1, 4, 0]), np.array([2, 1, 1, 6])) == 0.3
    assert share_holding_half_by_chance(np.ones(100_000), np.ones(100)) == pytest.approx(
        0.49, abs=0.011
    )
    assert share_holding_half_by_chance(np.ones(20), np.ones(1000)) == pytest.approx(
        0.01, abs=0.001
    )
    quarters = np.full(80, 0.25)  # of the same 20 events, on junctions
    assert share_holding_half_by_chance(quarters, np.ones(1000)) == pytest.approx(0.037, abs=0.004)

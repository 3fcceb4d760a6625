"""Events counted on pieces of street."""

import numpy as np
import pytest

from lima_algorithms import LimaError, Network, patch_test
from lima_algorithms.cells import count_events, street_cells

CROSS = [[(-300, 0), (0, 0), (300, 0)], [(0, -200), (0, 0), (0, 430)]]


def on(lines, events, **options):
    return count_events(events, network=Network.from_lines(lines), **options)


def count_at(cells, place):
    return cells.counts[np.linalg.norm(cells.points - place, axis=1).argmin()]


def drawn_lengths(cells):
    return [
        sum(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in shape)
        for shape in cells.shapes
    ]


def test_pieces_are_of_about_one_length_and_stop_at_junctions():
    cells = on(CROSS, [(10, 0)], size=100)
    assert sorted(cells.population) == pytest.approx([100] * 8 + [107.5] * 4)
    assert drawn_lengths(cells) == pytest.approx(cells.population)
    assert not any((line[1:-1] == 0).all(axis=1).any() for (line,) in cells.shapes)
    assert sorted(cells.counts) == [0] * 11 + [1]


def test_pieces_run_on_through_bends_and_from_one_line_to_the_next():
    cells = on(
        [[(0, 0), (30, 0)], [(70, 40), (70, 0), (30, 0)], [(70, 40), (70, 130)]], [(5, 0)], size=100
    )
    assert cells.points.tolist() == [[50, 0], [70, 80]]
    assert cells.shapes[0][0].tolist() == [[0, 0], [30, 0], [70, 0], [70, 30]]


def test_a_ring_with_no_junction_is_cut_too():
    cells = on([[(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)]], [(0, 0), (99, 50)], size=100)
    assert cells.population.tolist() == [100] * 4
    assert sorted(cells.counts) == [0, 0, 1, 1]


@pytest.mark.parametrize("event", [(0, 0), (0.01, -0.02)])
def test_an_event_on_a_junction_is_shared_equally(event):
    cells = on(CROSS, [event, (5, 0)], size=100)
    arms = [count_at(cells, arm) for arm in [(50, 0), (-50, 0), (0, 50), (0, -50)]]
    assert arms == [1.25, 0.25, 0.25, 0.25]
    assert np.bincount(cells.shares.event, cells.shares.share).tolist() == [1, 1]


def test_an_event_on_a_cut_or_a_dead_end_goes_to_one_piece():
    cells = on([[(0, 0), (300, 0)]], [(0, 0), (100, 0), (300, 0)], size=100)
    assert cells.counts.tolist() == [1, 1, 1]


def test_a_sliver_joins_its_neighbour_with_its_events():
    lines = [[(0, 0), (100, 0), (104, 0), (200, 0)], [(100, 0), (100, 90)], [(104, 0), (104, -99)]]
    cells = on(lines, [(102, 0)], size=100)
    assert sorted(cells.population) == pytest.approx([94, 96, 99, 100])
    assert count_at(cells, (100, 45)) == 1
    assert drawn_lengths(cells) == pytest.approx(cells.population)


def test_blocks_shorter_than_the_size_are_not_slivers():
    steps = np.arange(6) * 50
    corners = np.stack(np.meshgrid(steps, steps), axis=-1)
    blocks = [*corners, *corners.transpose(1, 0, 2)]
    assert np.median(on(blocks, [(1, 1)], size=1000).population) == 50


def test_every_event_is_counted_once_or_has_a_reason():
    rng = np.random.default_rng(1)
    lines = list(rng.uniform(0, 1000, (30, 3, 2)))
    network = Network.from_lines(lines, junctions="crossings")
    events = np.vstack([rng.uniform(0, 1000, (500, 2)), [(np.nan, 1), (9e5, 9e5)]])
    cells = count_events(events, network=network)
    assert cells.reason[-3:].tolist() == ["", "No geometry", "Too far from the network"]
    assert (cells.counted, cells.left_out) == (500, 2)
    assert np.bincount(cells.shares.event, cells.shares.share) == pytest.approx(np.ones(500))
    whole = np.linalg.norm(np.diff(lines, axis=1), axis=2).sum()
    assert cells.population.sum() == pytest.approx(whole)
    assert drawn_lengths(cells) == pytest.approx(cells.population)


def test_events_beyond_the_network_do_not_pile_up_on_its_end():
    events = np.column_stack([np.linspace(0, 3000, 600), np.ones(600)])
    cells = on([[(0, 0), (1000, 0)]], events, size=100)
    assert cells.left_out > 300
    assert "max_snap" in cells.cautions[0]
    assert on([[(0, 0), (1000, 0)]], events, size=100, max_snap=1.5).counts.tolist() == [20] * 10


def test_weights_multiply_the_length():
    lines = [[(0, 0), (150, 0)], [(150, 0), (300, 0)], [(300, 0), (400, 0)], [(400, 0), (500, 0)]]
    weights = np.array([2, 4, 0, np.nan])
    cells = street_cells(np.zeros((1, 2)), Network.from_lines(lines), size=100, weights=weights)
    assert cells.population == pytest.approx([200, 300, 400, 0, np.nan], nan_ok=True)
    assert cells.measure.tolist() == [100] * 5


def test_degrees_are_cut_in_metres():
    network = Network.from_lines([[(10, 60), (10.018, 60)]], geographic=True)
    cells = count_events([(10.0001, 60)], network=network, size=100)
    assert cells.population == pytest.approx([100.44] * 10, abs=0.01)
    assert cells.geographic


def test_the_automatic_size_is_round_and_holds_a_few_events():
    events = np.column_stack([np.random.default_rng(1).uniform(0, 97_000, 1000), np.zeros(1000)])
    assert on([[(0, 0), (97_000, 0)]], events).size == 200


@pytest.mark.parametrize(
    ("events", "options", "message"),
    [
        ([(0, 0)], {"size": 1e-6}, "Raise `size`"),
        ([(0, 0)], {"size": 0}, "above 0"),
        ([(0, 0)], {"geographic": True}, "geographic=True"),
        ([(5e5, 5e6)], {}, "Too far from the network: 1. Check"),
        ([], {}, "No event"),
    ],
)
def test_refusals(events, options, message):
    with pytest.raises(LimaError, match=message):
        on(CROSS, events, **options)


def test_few_events_on_many_streets_get_pieces_of_about_a_block():
    steps = np.arange(30) * 100
    corners = np.stack(np.meshgrid(steps, steps), axis=-1)
    assert on([*corners, *corners.transpose(1, 0, 2)], [(1, 1)]).size == 150


def test_events_recorded_at_junctions_make_no_false_patches():
    """Shared among a junction's arms, they vary less than chance, and neighbours are alike."""
    steps = np.arange(10) * 100
    corners = np.stack(np.meshgrid(steps, steps), axis=-1)
    lines = np.concatenate([corners, corners.transpose(1, 0, 2)])
    ends = np.concatenate([lines[:, :-1], lines[:, 1:]]).reshape(-1, 2)
    network, found = Network.from_lines(lines), 0
    for seed in range(6):
        cells = count_events(np.random.default_rng(seed).choice(ends, 300), network=network)
        options = {"population": cells.population, "network": network, "permutations": 39}
        found += patch_test(cells.points, cells.counts, **options).patch.any()
    assert found <= 1

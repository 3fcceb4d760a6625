"""Strokes, carriageways, and the scan of runs."""

import numpy as np
import pytest
from streets import grid

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.cells import End, Roads
from lima_algorithms.data import Options

LINES = np.array(grid(13, 100.0))
NAMES = [f"{kind} {number}" for kind in ("Street", "Avenue") for number in range(13)]


def on_street(rng, number, start, stop, count):
    return np.column_stack([rng.uniform(start, stop, count), np.full(count, 100.0 * number)])


def background(rng, count=1_000):
    events = np.column_stack([rng.uniform(0, 1200, count), 100.0 * rng.integers(13, size=count)])
    return np.where(rng.random((count, 1)) < 0.5, events, events[:, ::-1])


def corridors(events, lines=LINES, names=NAMES, length=None, size=100):
    cells = lima.count_events(events, network=lima.Network.from_lines(lines), size=size)
    known = {"population": cells.population, "network": cells.network}
    study = Study.of(cells.points, cells.counts, Options(permutations=99, seed=1), **known)
    return study.corridors(cells, names, length)


def road_of_lines(lines, names=None):
    cells = lima.count_events([(1, 0)], network=lima.Network.from_lines(lines), size=1_000)
    roads = Roads.of(cells._streets, names, np.ones(len(cells.points), dtype=bool))
    return roads.road[roads.beside][np.argsort(cells._streets.line)].tolist()


def test_a_stroke_follows_its_name_and_else_the_straightest_way():
    fork = [[(0, 0), (100, 0)], [(100, 0), (200, 10)], [(100, 0), (170, -70)]]
    main, straight, bent = road_of_lines(fork)
    assert main == straight != bent
    main, straight, bent = road_of_lines(fork, ["A", "B", "A"])
    assert main == bent != straight
    assert len(set(road_of_lines([fork[0], [(100, 0), (170, 70)], fork[2]]))) == 3


def test_a_corridor_has_its_name_its_ends_and_a_plain_count():
    rng = np.random.default_rng(1)
    events = np.vstack([background(rng), on_street(rng, 4, 300, 800, 120)])
    best, *others = found = corridors(events)
    assert (best.names, best.significant) == (["Street 4"], True)
    assert set(best.ends) == {End("Avenue 3", True), End("Avenue 8", True)}
    assert best.length == pytest.approx(500)
    inside = (events[:, 1] == 400) & (events[:, 0] >= 300) & (events[:, 0] <= 800)
    assert best.observed == pytest.approx(inside.sum(), abs=2)  # some are on its junctions
    assert best.expected == pytest.approx(len(events) * 500 / 31_200, rel=0.02)
    assert len(found) == 20
    assert not any(other.significant for other in others)
    cells = np.concatenate([corridor.cells for corridor in found])
    assert len(set(cells)) == len(cells)


def test_strong_corridors_do_not_hide_a_weaker_one():
    rng = np.random.default_rng(2)
    strong = [on_street(rng, number, 0, 1200, 250) for number in (1, 3, 5)]
    found = corridors(np.vstack([background(rng), *strong, on_street(rng, 9, 200, 800, 40)]))
    names = [corridor.names[0] for corridor in found if corridor.significant]
    assert (sorted(names[:3]), names[3:]) == (["Street 1", "Street 3", "Street 5"], ["Street 9"])


def test_only_runs_of_about_the_length_asked_for_are_tried():
    rng = np.random.default_rng(3)
    events = np.vstack([background(rng), on_street(rng, 4, 0, 1200, 300)])
    assert {round(found.length) for found in corridors(events, length=400)} <= {300, 400}
    for impossible in (100, 50_000):
        with pytest.raises(lima.LimaError, match="No street has a run"):
            corridors(events, length=impossible)


@pytest.mark.parametrize(("name", "length"), [("Street 4", 1_200), ("Frontage", 2_400)])
def test_lines_side_by_side_are_one_corridor_unless_their_names_differ(name, length):
    rng = np.random.default_rng(4)
    busy = on_street(rng, 4, 0, 1200, 400) + [0, 16] * rng.integers(2, size=(400, 1))
    lines = [*LINES, LINES[4] + [0, 16]]
    found = corridors(np.vstack([background(rng), busy]), lines, [*NAMES, name])
    assert sum(one.length for one in found if one.significant) == pytest.approx(length)


def test_streets_too_short_for_a_run_have_no_corridor():
    lines = [[(0, 200 * row), (100, 200 * row)] for row in range(6)]
    lines += [[(100, 200 * row), (100, 200 * row + 100)] for row in range(6)]
    assert corridors([(5, 0), (9, 0), (50, 200)], lines, None) == []


def test_the_pieces_of_one_busy_block_are_no_corridor():
    rng = np.random.default_rng(5)
    blocks = [on_street(rng, row, 100 * row + 5, 100 * row + 95, 40) for row in range(1, 11)]
    found = corridors(np.vstack([background(rng), *blocks]), size=25)
    assert not any(corridor.significant for corridor in found)
    assert min(corridor.length for corridor in found) == pytest.approx(300)


def test_divided_roads_do_not_stand_out_where_all_have_twice_the_events():
    rng, rows = np.random.default_rng(6), range(1, 12, 2)
    second = [on_street(rng, row + 0.16, 0, 1200, 3_000 // 26) for row in rows]
    lines = [*LINES, *(LINES[row] + [0, 16] for row in rows)]
    found = corridors(np.vstack([background(rng, 3_000), *second]), lines, None)
    assert not any(corridor.significant or corridor.counts_once for corridor in found)

import networkx as nx
import numpy as np
import pytest
import streets
from numpy.testing import assert_allclose, assert_array_equal
from shapely.geometry import LineString, MultiLineString, Point

import lima_algorithms as lima
from lima_algorithms import Network
from lima_algorithms.analyses.study import Study
from lima_algorithms.data.options import Options
from lima_algorithms.network import paths
from lima_algorithms.network.network import graph_of
from lima_algorithms.network.reach import stretches
from lima_algorithms.network.segment_index import snap

INF = np.inf
CROSS = [[(0, 5), (10, 5)], [(5, 0), (5, 10)]]


def between(lines, first, second, **options):
    return Network.from_lines(lines, **options).distances([first, second])[0, 1]


def random_lines(rng, count=25):
    """Lines through shared places, with loops, repeats, reversals and doubled vertices."""
    places = rng.random((30, 2)) * 100
    lines = [places[rng.integers(0, 30, rng.integers(2, 5))] for _ in range(count)]
    return [*lines, lines[0][::-1], np.repeat(lines[1], 2, axis=0), places[[0, 1, 2, 0]]]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("junctions", ["vertices", "crossings"])
def test_distances_match_networkx_on_messy_networks(seed, junctions):
    rng = np.random.default_rng(seed)
    lines = random_lines(rng, 4 + seed)
    points = np.vstack([rng.random((25, 2)) * 120 - 10, lines[-1][:2], lines[-1][:1]])
    segments = sorted({tuple(sorted(pair)) for pair in streets.segments_of(lines)})
    if junctions == "crossings":
        segments = streets.split_at_crossings(segments)
    found = Network.from_lines(lines, junctions=junctions).distances(points)
    assert_allclose(found, streets.networkx_distances(segments, points), atol=1e-9)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("junctions", ["vertices", "crossings", "ends"])
def test_a_tolerance_mends_jittered_ends(seed, junctions):
    rng = np.random.default_rng(seed)
    segments = [s for s in streets.segments_of(streets.grid(7, 10)) if rng.random() < 0.7]
    points = [np.add(a, rng.uniform(0.2, 0.8) * np.subtract(b, a)) for a, b in segments[::2]]
    jittered = np.array(segments) + rng.uniform(-1e-3, 1e-3, (len(segments), 2, 2))
    found = Network.from_lines(jittered, junctions=junctions, tolerance=0.01).distances(points)
    assert_allclose(found, streets.networkx_distances(segments, points), atol=0.05)


@pytest.mark.parametrize("seed", range(10))
def test_distances_match_networkx_when_lengths_differ_a_thousandfold(seed):
    rng = np.random.default_rng(seed)
    scales = np.repeat([1000, 100, 10, 1, 0.1], 8)[:, None, None]
    lines = rng.uniform(-1, 1, (40, 2, 2)) * scales
    lines = [*lines, *zip(lines[:-1, 0], lines[1:, 1])]
    points = rng.uniform(-1, 1, (40, 2)) * scales[:, 0]
    found = Network.from_lines(lines, junctions="crossings").distances(points)
    segments = streets.split_at_crossings(streets.segments_of(lines))
    assert_allclose(found, streets.networkx_distances(segments, points), atol=1e-6)


def test_a_dense_town_among_long_roads():
    roads = [[(0, y), (30_000, y)] for y in range(1000, 2000)]
    lines = [*streets.grid(60), *roads, [(30.5, 58.5), (30.5, 1000)]]
    found = between(lines, (0, 0), (0, 1000), junctions="crossings", tolerance=0.01)
    assert found == pytest.approx(30.5 + 1000 + 30.5)


def test_neighbour_counts_in_a_large_network_match_its_full_distances():
    rng = np.random.default_rng(2)
    segments = [s for s in streets.segments_of(streets.grid(25)) if rng.random() < 0.65]
    network, points = Network.from_lines(segments), rng.random((400, 2)) * 24
    result = lima.local_test(
        points, rng.random(400), network=network, max_distance=4.1, permutations=0
    )
    assert result.neighbours.tolist() == list((network.distances(points) <= 4.1).sum(axis=1) - 1)


def test_the_way_round_a_line_may_be_shorter():
    hairpin = [[(0, 0), (0, 50), (2, 50), (2, 0)], [(0, 0), (2, 0)]]
    assert between(hairpin, (0, 1), (2, 1)) == pytest.approx(4)
    assert between(hairpin, (0, 1), (0, 9)) == pytest.approx(8)


@pytest.mark.parametrize("junctions", ["vertices", "crossings", "ends"])
def test_rings_parallel_edges_and_junction_points(junctions):
    ring = [[(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)]]
    assert between(ring, (1, 0), (0, 1), junctions=junctions) == pytest.approx(2)
    parallel = [[(0, 0), (3, 4), (6, 0)], [(0, 0), (6, 0)], [(6, 0), (6, 0)], [(6, 0), (0, 0)]]
    assert between(parallel, (0, 0), (6, 0), junctions=junctions) == 6
    assert between(parallel, (6, 0), (7, 0), junctions=junctions) == 0


@pytest.mark.parametrize(
    ("lines", "vertices", "crossings", "ends"),
    [
        (CROSS, INF, 10, INF),
        ([[(0, 5), (5, 5), (10, 5)], [(5, 0), (5, 5), (5, 10)]], 10, 10, INF),
        ([[(0, 5), (10, 5)], [(5, 0), (5, 5)]], INF, 10, INF),
        ([[(0, 5), (5, 5)], [(5, 0), (5, 5)]], 10, 10, 10),
        ([[(0, 5), (4, 5)], [(3, 5), (5, 5), (5, 0)]], INF, 10, INF),
    ],
    ids=["bridge", "shared interior", "tee", "corner", "overlap"],
)
def test_junction_rules(lines, vertices, crossings, ends):
    found = [between(lines, (0, 5), (5, 0), junctions=j) for j in ("vertices", "crossings", "ends")]
    assert_allclose(found, [vertices, crossings, ends])


def test_a_line_that_stops_short_is_extended_to_its_true_length():
    lines = [[(0, 5), (10, 5)], [(5, 0), (5, 4.2), (5, 4.4), (5, 4.5)]]
    assert between(lines, (0, 5), (5, 0), junctions="crossings", tolerance=0.4) == INF
    for tolerance in (0.5, 3):
        found = between(lines, (0, 5), (5, 0), junctions="crossings", tolerance=tolerance)
        assert found == pytest.approx(10)


@pytest.mark.parametrize("junctions", ["vertices", "crossings"])
def test_a_tolerance_above_the_vertex_spacing_cuts_no_corners(junctions):
    lines = streets.grid(2, 10)
    dense = [np.linspace(*np.array(line), 101) for line in lines]
    assert between(dense, (0, 0), (10, 10), junctions=junctions, tolerance=2) == pytest.approx(20)


def test_a_tie_goes_to_the_longer_piece_then_the_longer_segment():
    stub, street = [(0, 1), (3, 1)], [(0, -1), (2, -1), (9, -1)]
    for lines in ([stub, street], [street, stub]):
        assert between(lines, (1, 0), (9, -1)) == 8
    horseshoe = [(0, 1), (4, 1), (4, -1), (-3, -1)]
    for line in (horseshoe, horseshoe[::-1]):
        assert between([line], (1, 0), (-3, -1)) == pytest.approx(4)


def test_shapely_lines_and_points():
    lines = [MultiLineString([[(0, 0, 9), (3, 0, 9)], [(3, 0, 1), (3, 4, 1)]]), LineString(), None]
    assert between(lines, Point(0, 0), Point(3, 4)) == 7
    assert between(lines[0], (0, 0), (3, 4)) == 7


def test_osmnx_style_graph_ignores_direction_and_keeps_bridges_apart():
    graph = nx.MultiDiGraph(crs="EPSG:32610")
    for node, (x, y) in enumerate([(0, 0), (6, 0), (3, 9), (3, -9)]):
        graph.add_node(node, x=x, y=y)
    bend = [(0, 0), (3, 4), (6, 0)]
    graph.add_edge(0, 1, geometry=LineString(bend), length=99)
    graph.add_edge(1, 0, geometry=LineString(bend[::-1]))
    graph.add_edge(3, 2, geometry=LineString([(3, -9), (3, 4), (3, 9)]))
    network = Network.from_networkx(graph)
    assert_allclose(network.distances([(6, 0), (0, 0), (3, 9)])[0], [0, 10, INF])
    assert network.to_networkx().size("length") == pytest.approx(28)


def test_momepy_style_graph_with_reversed_geometry_and_a_loop():
    graph = nx.MultiGraph()
    graph.add_edge((0, 0), (6, 0), geometry=LineString([(6, 0), (6, 2), (0, 2), (0, 0)]))
    graph.add_edge((6, 0), (6, 0), geometry=LineString([(6, 0), (9, 0), (9, -4), (6, 0)]))
    assert Network.from_networkx(graph).distances([(0, 0), (9, -4)])[0, 1] == pytest.approx(15)


def test_round_trip_through_networkx():
    rng = np.random.default_rng(0)
    network, points = Network.from_lines(random_lines(rng)), rng.random((20, 2)) * 100
    again = Network.from_networkx(network.to_networkx())
    assert_allclose(again.distances(points), network.distances(points))


def test_an_unprojected_graph_is_measured_in_metres():
    graph = nx.MultiDiGraph([((179.5, 0), (-179.5, 0))], crs="epsg:4326")
    network = Network.from_networkx(graph)
    assert network.distances([(179.5, 0), (-179.5, 0)])[0, 1] == pytest.approx(111_319.49)
    assert_allclose(sorted(x for _, x in network.to_networkx().nodes("x")), [-179.5, 179.5])


def test_stretches_cover_exactly_the_travel_distances():
    graph = graph_of(
        Network.from_lines([[(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)], [(4, 0), (20, 0)]])
    )
    place = snap(graph, np.array([[1.0, 0.0]]))
    graph, node = graph.cut(place.segment, place.fraction)
    (pieces,) = stretches(graph, node, [6.0], [9.0])
    expected = [[(1, 4), (3, 4)], [(4, 3), (4, 4)], [(4, 4), (3, 4)], [(7, 0), (10, 0)]]
    assert_allclose(sorted(pieces.tolist()), expected)


def test_warnings_about_pieces_strays_and_far_points():
    network = Network.from_lines([*streets.grid(6, 10), [(100, 0), (101, 0)]])
    points = np.vstack([np.random.default_rng(1).random((40, 2)) * 50, [(100, 0), (25, 90)]])
    pieces, stranded, far = lima.local_test(points, range(42), network=network).warnings
    assert "in 2 pieces" in pieces
    assert "1 place is stranded" in stranded
    assert "up to `40`" in far
    limited = lima.local_test(points, range(42), network=network, max_snap=10)
    assert limited.reason[-1] == "Too far from the network"
    assert_allclose(limited.p[:-1], lima.local_test(points[:-1], range(41), network=network).p)


def test_no_connected_pair_is_refused():
    network = Network.from_lines([[(0, y), (1, y)] for y in range(3)])
    with pytest.raises(lima.LimaError, match=r"No two points are connected.*3 pieces"):
        lima.local_test([(0, 0), (0, 1), (0, 2)], [1, 2, 3], network=network)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Network.from_lines([]), "no line of any length"),
        (lambda: Network.from_lines([[(1, 1), (1, 1)]]), "no line of any length"),
        (lambda: Network.from_lines([[(0, 0), (np.nan, 1)]]), "not a finite number"),
        (lambda: Network.from_lines([(0, 0), (1, 1)]), "list of lines"),
        (lambda: Network.from_lines([Point(0, 0)]), "holds a Point"),
        (lambda: Network.from_lines(CROSS, junctions="all"), "`junctions`"),
        (lambda: Network.from_lines(streets.grid(90), tolerance=1000), "Lower `tolerance`"),
        (lambda: Network.from_networkx(nx.path_graph(3)), "Node 0 has no coordinates"),
        (lambda: Network.from_networkx(nx.Graph()), "no line of any length"),
    ],
)
def test_bad_networks_are_refused(build, message):
    with pytest.raises(lima.LimaError, match=message):
        build()


def test_a_study_searches_from_each_point_once(monkeypatch):
    network = Network.from_lines(streets.grid(8))
    made = lima.simulate("II", intensity=120, network=network)
    alone = lima.patch_test(made.points, made.marks, network=network)
    study = Study.of(made.points, made.marks, Options(), network=network)
    study.local()
    searched, search = [], paths.path_lengths
    monkeypatch.setattr(
        paths, "path_lengths", lambda *given: searched.extend(given[1]) or search(*given)
    )
    assert_array_equal(study.patches().patch, alone.patch)
    assert not searched

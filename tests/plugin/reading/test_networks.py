import layers
import numpy as np
import pytest
import streets
from layers import MEMORY, ORIGIN, XY, expected, line_layer, local, make_layer, run, trees, wkt_line
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

import lima_algorithms as lima

GRID = streets.grid(9, 50)
CLEAN = expected(network=lima.Network.from_lines(GRID)).p.tolist()
ENDS_ONLY = [[line[0], line[-1]] for line in GRID]


def test_multipart_zero_length_duplicate_and_empty_lines():
    lines = [wkt_line(np.array(line) + ORIGIN) for line in [*GRID, GRID[3][::-1], [(7, 7), (7, 7)]]]
    shapes = [f"MultiLineString ({a}, {b})" for a, b in zip(lines[::2], lines[1::2])]
    outcome = local(trees(), NETWORK=make_layer("MultiLineString", [*shapes, None]))
    assert outcome.column("lima_p") == CLEAN
    assert "with no line, which are ignored: 1" in outcome.warned


def test_lines_with_z_and_m():
    shapes = [
        "LineStringZM ("
        + ", ".join(f"{x} {y} {x % 7} 1" for x, y in (line + ORIGIN).tolist())
        + ")"
        for line in GRID
    ]
    assert local(trees(), NETWORK=make_layer("LineStringZM", shapes)).column("lima_p") == CLEAN


def test_a_curved_ring_has_its_true_length():
    ring = np.array([(100, 0), (0, 100), (-100, 0), (0, -100), (100, 0)]) + ORIGIN
    layer = make_layer("CompoundCurve", [f"CompoundCurve (CircularString {wkt_line(ring)})"])
    outcome = run("checknetwork", NETWORK=layer, ISSUES=MEMORY)
    assert outcome.column("length") == pytest.approx([200 * np.pi], rel=1e-4)
    assert outcome.layer("ISSUES").featureCount() == 0


def test_lines_that_cross_without_a_vertex():
    default = local(trees(), NETWORK=line_layer(ENDS_ONLY))
    assert "The network is in 15 pieces" in default.warned
    assert "(JUNCTIONS) to “Wherever they cross or touch”" in default.warned
    assert local(trees(), NETWORK=line_layer(ENDS_ONLY), JUNCTIONS=1).column("lima_p") == CLEAN


def test_hand_drawn_lines_that_stop_short():
    short = [[(x, 0.3), (x, 399.7)] for x in range(50, 400, 50)]
    lines = line_layer([*ENDS_ONLY[:10], *short, ENDS_ONLY[-1]])
    assert local(trees(), NETWORK=lines, JUNCTIONS=1).column("lima_p") != CLEAN
    assert local(trees(), NETWORK=lines, JUNCTIONS=1, TOLERANCE=0.5).column("lima_p") == CLEAN


def test_ways_meet_at_interior_vertices_and_a_bridge_does_not():
    lines = line_layer([*GRID, [(25, -20), (25, 420)]])
    pieces = [run("checknetwork", NETWORK=lines, JUNCTIONS=rule)["COMPONENTS"] for rule in range(3)]
    assert pieces == [2, 1, 16]


def test_far_and_stranded_points_are_counted_and_can_be_left_out():
    layer = trees({"size": [*layers.MARKS.tolist(), 5.0]}, np.vstack([XY, (200, 700)]) + ORIGIN)
    assert (
        "up to 300 m), yet moved onto the nearest: 1 of 91"
        in local(layer, NETWORK=line_layer(GRID)).warned
    )
    limited = local(layer, NETWORK=line_layer(GRID), MAX_SNAP=30)
    assert limited.column("lima_p") == [*CLEAN, None]
    assert limited.column("lima_note")[-1] == "Too far from the network"
    assert limited.column("lima_snap")[-1] == pytest.approx(300)
    stranded = local(layer, NETWORK=line_layer([*GRID, [(190, 700), (210, 700)]]))
    assert "1 place is stranded on a small fragment of the network" in stranded.warned


def test_no_connected_pair_names_both_layers():
    stubs = line_layer([[place, place + 0.001] for place in XY])
    with pytest.raises(QgsProcessingException, match="“trees” along “streets”: No two points"):
        local(trees(), NETWORK=stubs)


@pytest.mark.parametrize(
    ("layer", "message"),
    [
        (trees, "not a line layer"),
        (lambda: line_layer([]), "has no lines"),
        (
            lambda: line_layer([[(1, 1), (1, 1)]]),
            "“streets”: The network has no line of any length",
        ),
    ],
)
def test_a_layer_that_is_no_network(layer, message):
    with pytest.raises(QgsProcessingException, match=message):
        local(trees(), NETWORK=layer())


@pytest.mark.parametrize("crs", [layers.UTM, "EPSG:4326"])
def test_the_check_shows_each_fault_where_it_is(crs, tmp_path):
    lines = [
        [(0, 0), (100, 0), (103, 0), (400, 0)],
        [(100, 0), (100, 3)],  # a short dead end, which misses nothing
        [(200, 2), (200, 90)],
        [(300, -2), (300, 6)],  # overshoots
    ]
    places = np.array([(10, 1), (20, 1), (30, 1), (301, 5.5), (50, -150)]) + ORIGIN
    outcome = run(
        "checknetwork",
        NETWORK=layers.reprojected(line_layer(lines), crs),
        INPUT=layers.reprojected(trees({"n": range(5)}, places), crs),
        **{name: tmp_path / f"{name}.gpkg" for name in ("OUTPUT", "ISSUES", "SNAPS")},
    )
    assert outcome["COMPONENTS"] == 3
    assert outcome.column("component") == [1, 1, 2, 3]
    assert outcome.column("kind", "ISSUES") == ["near miss", "crossing"]
    assert_allclose(outcome.column("gap", "ISSUES"), [2, 0], atol=0.01)
    faults = layers.reprojected(outcome.layer("ISSUES"), layers.UTM).getFeatures()
    assert_allclose(
        [list(f.geometry().asPoint()) for f in faults] - ORIGIN, [(200, 2), (300, 0)], atol=0.01
    )
    assert outcome.column("status", "SNAPS") == ["ok", "ok", "ok", "stranded", "far"]
    snaps = layers.reprojected(outcome.layer("SNAPS"), layers.UTM).getFeatures()
    assert_allclose([f.geometry().length() for f in snaps], [1, 1, 1, 1, 150], atol=0.01)
    for name in ("OUTPUT", "ISSUES", "SNAPS"):
        assert outcome.layer(name).renderer().type() == "RuleRenderer"


def test_the_sample_streets_are_one_piece():
    assert run("checknetwork", NETWORK=layers.sample("soho_streets"))["COMPONENTS"] == 1

"""lima:events, from the layers to the finding."""

import layers
import numpy as np
import pytest
from layers import MEMORY, ORIGIN, floats, line_layer, make_layer, run, wkt_line, wkt_points
from qgis.core import QgsProcessingException

import lima_algorithms as lima
from lima.lima_qgis.running.record import read_record
from lima.lima_qgis.sites.rows import what_they_are

RNG = np.random.default_rng(3)
EVEN = RNG.uniform(0, 1000, (700, 2)).round(1)
HOT = np.vstack([EVEN, RNG.uniform(150, 400, (150, 2)).round(1)])
STEPS = np.arange(0, 1001, 200)
CORNERS = np.stack(np.meshgrid(STEPS, STEPS), axis=-1)
WEST = np.array([(-1, -1), (500, -1), (500, 1001), (-1, 1001), (-1, -1)])
GRID = [*CORNERS, *CORNERS.transpose(1, 0, 2)]


def points(xy, extra=(), name="thefts"):
    return make_layer("Point", [*wkt_points(xy + ORIGIN), *extra], name=name)


def events(layer, **parameters):
    return run("events", **{"INPUT": layer, "PATCHES": MEMORY, "PERMUTATIONS": 99, **parameters})


def finding(outcome):
    return read_record(outcome.layer()).finding


def wards(**columns):
    """A hundred squares, column by column."""
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    rings = [100 * (square + corner) + ORIGIN for corner in np.ndindex(10, 10)]
    columns = {"name": [f"Ward {number}" for number in range(100)], **columns}
    return make_layer("Polygon", [f"Polygon ({wkt_line(r)})" for r in rings], columns, name="wards")


def in_wards(xy):
    return np.histogram2d(*xy.T, np.arange(0, 1001, 100))[0].ravel()


def test_a_layer_of_points_is_enough_and_gives_what_the_core_does(tmp_path):
    outcome = events(points(HOT, [None]), REPORT=tmp_path / "report.html")
    cells = lima.count_events(HOT + ORIGIN)
    options = {"population": cells.population, "alternative": "greater", "permutations": 99}
    patches = lima.patch_test(cells.points, cells.counts, **options)
    assert (outcome["COUNTED"], outcome["LEFT_OUT"]) == (850, 1)
    assert outcome.column("lima_n") == cells.counts.tolist()
    assert sum(outcome.column("lima_e")) == pytest.approx(850)
    assert [one or 0 for one in outcome.column("lima_patch")] == patches.patch.tolist()
    assert outcome.column("side", "PATCHES") == ["upper"]

    found, inside = finding(outcome), patches.patch == 1
    area, share = (one[inside].sum() / one.sum() for one in (cells.population, cells.counts))
    assert f"{area:.0%} of the area holds {share:.0%} of the thefts, in one patch." in found.lines
    count = cells.counts[inside].sum()
    rate = round(count / cells.population[inside].sum() * 1e6, -1)
    assert found.headline.startswith(f"In the south-west: {count:.0f} thefts, {rate:,.0f} per km²")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in ("not where the risk is high", "kept only near thefts", "Left out: 1 of 851"):
        assert words in " ".join(found.lines)
        assert words in report
    assert not found.cautions


def test_events_with_no_structure_have_no_patch():
    found = finding(events(points(EVEN)))
    assert (found.patch_count, found.cautions) == (0, [])
    assert found.headline.startswith("No patch")


def test_a_lone_busy_cell_is_ranked_first_and_is_a_patch_by_itself():
    outcome = events(points(np.vstack([EVEN, np.tile((655, 655), (80, 1))])), AREAS=wards())
    ranks, ratios = (floats(outcome.column(name)) for name in ("lima_rank", "lima_ratio"))
    assert ranks[66] == 1
    assert ranks.tolist() == [(ratios > one + 1e-9).sum() + 1 for one in ratios]
    found = finding(outcome)
    assert np.flatnonzero(floats(outcome.column("lima_patch")) > 0).tolist() == [66]
    assert outcome.column("observed", "PATCHES") == [80 + in_wards(EVEN)[66]]
    assert outcome.column("expected", "PATCHES") == pytest.approx([780 / 100])
    assert found.cautions[0].startswith("80 events share one coordinate")
    assert "only a strong patch" not in " ".join(found.lines)  # the other wards are alike
    assert found.ranking.rows[0][:3] == ["1", "Ward 66", str(80 + int(in_wards(EVEN)[66]))]
    assert found.ranking.boxes[0] == [*(ORIGIN + 600), *(ORIGIN + 700)]


def test_areas_that_differ_much_are_said_to_hide_weak_patches():
    rng = np.random.default_rng(1)
    corners = np.repeat(list(np.ndindex(10, 10)), rng.negative_binomial(0.4, 0.04, 100), axis=0)
    outcome = events(points(100 * corners + rng.uniform(1, 99, corners.shape)), AREAS=wards())
    assert "differ so much that only a strong patch" in " ".join(finding(outcome).lines)


def test_a_population_turns_density_into_risk():
    in_town = np.array([0, 0.5, 1, 1, 0, 0, 0, 0, 0, 0])
    people = 700 + 2400 * np.outer(in_town, in_town).ravel()
    dense = finding(events(points(HOT), AREAS=wards(people=people)))
    outcome = events(points(HOT), AREAS=wards(people=people), POPULATION="people")
    assert (dense.patch_count, finding(outcome).patch_count) == (1, 0)
    assert floats(outcome.column("lima_e")) == pytest.approx(850 * people / people.sum())
    assert "not where the risk" not in outcome.log
    assert outcome.column("name")[0] == "Ward 0"
    assert [remedy.setting for remedy in dense.remedies if "risk" in remedy.about] == ["POPULATION"]


def test_events_where_nobody_lives_are_counted_and_said():
    outcome = events(points(EVEN), AREAS=wards(people=[0] + [50] * 99), POPULATION="people")
    assert outcome.column("lima_n")[0] == in_wards(EVEN)[0]
    assert outcome.column("lima_rank")[0] is None
    assert f"{in_wards(EVEN)[0]:.0f} thefts, in 1 area that took no part" in outcome.log


def test_groups_of_areas_have_their_own_rates():
    town = ["town" if 1 <= x < 4 and 1 <= y < 4 else "country" for x, y in np.ndindex(10, 10)]
    xy = np.vstack([EVEN, np.random.default_rng(2).uniform(100, 400, (200, 2))])
    outcome = events(points(xy), AREAS=wards(kind=town), GROUP="kind")
    assert finding(outcome).patch_count == 0
    assert outcome.column("lima_e")[11] > 3 * outcome.column("lima_e")[99]


def test_small_areas_with_as_many_events_as_large_ones_are_no_mistaken_rate():
    edges = np.cumsum([0, *[10] * 15, *[56] * 15])
    strips = [[(w, 0), (e, 0), (e, 900), (w, 900), (w, 0)] for w, e in zip(edges, edges[1:])]
    areas = make_layer("Polygon", [f"Polygon ({wkt_line(one + ORIGIN)})" for one in strips])
    xy = np.column_stack([np.repeat(edges[:-1] + 5, 20), np.tile(np.arange(20) * 40 + 9, 30)])
    assert not finding(events(points(xy), AREAS=areas)).cautions


def on_grid(xy):
    """Each moved to the nearest street."""
    nearest = np.round(xy / 200) * 200
    axis = np.abs(xy - nearest).argmin(axis=1)
    return np.where(np.arange(2) == axis[:, None], nearest, xy)


@pytest.mark.parametrize("field", [{}, {"TRAFFIC": "cars"}, {"POPULATION": "cars"}])
def test_on_streets(field):
    streets = line_layer(GRID, columns={"cars": [30] + [10] * 11})
    layer = points(np.vstack([on_grid(HOT), [(200, 200), (500, 9000)]]), name="crashes 2020")
    outcome = events(layer, NETWORK=streets, SIZE=100, **field)
    assert (outcome["COUNTED"], outcome["LEFT_OUT"], outcome["USED_SIZE"]) == (851, 1, 100)
    assert outcome.column("lima_size") == pytest.approx([100] * 120)
    assert sum(outcome.column("lima_n")) == pytest.approx(851)
    expected = floats(outcome.column("lima_e"))
    assert expected.max() / expected.min() == pytest.approx(3 if field else 1)
    assert any(line.startswith("On a junction") for line in finding(outcome).lines)
    whole = "the exposure (length × “cars”)" if field else "the road length"
    assert f"of {whole} holds" in finding(outcome).lines[1]
    assert "of the crashes, in one patch" in finding(outcome).lines[1]
    assert ("per km" in finding(outcome).headline) == (not field)


def test_low_patches_only_if_asked():
    xy = np.random.default_rng(5).uniform(0, 1000, (3000, 2))
    layer = points(xy[(xy > 300).any(axis=1) | (np.arange(3000) % 9 == 0)])
    sides = [
        events(layer, AREAS=wards(), **asked).column("side", "PATCHES")
        for asked in ({}, {"ALTERNATIVE": 0})
    ]
    assert "lower" not in sides[0]
    assert sides[1][0] == "lower"


def test_many_events_outside_the_areas_are_a_caution():
    found = finding(events(points(EVEN * [1.3, 1]), AREAS=wards()))
    assert any("In none of the areas" in caution for caution in found.cautions)


def test_streets_that_reach_beyond_the_records_are_a_caution():
    layer, streets = points(on_grid(EVEN[EVEN[:, 0] < 500])), line_layer(GRID)
    whole = finding(events(points(on_grid(EVEN)), NETWORK=streets))
    (caution,) = finding(events(layer, NETWORK=streets)).cautions
    assert "wide stretches with no thefts" in caution
    assert not whole.cautions
    boundary = make_layer("Polygon", [f"Polygon ({wkt_line(WEST + ORIGIN)})"])
    bounded = finding(events(layer, NETWORK=streets, BOUNDARY=boundary))
    assert (bounded.cautions, bounded.patch_count) == ([], 0)


def test_degrees_and_a_saved_output(tmp_path):
    layer = layers.reprojected(points(HOT), "EPSG:4326")
    outcome = events(layer, OUTPUT=tmp_path / "cells.gpkg", POISSON=True)
    assert outcome.layer().crs().authid() == "EPSG:4326"
    assert sum(outcome.column("lima_size")) == pytest.approx(1e6, rel=0.05)
    assert finding(outcome).patch_count


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"SIZE": 0}, r"\(SIZE\) is 0"),
        ({"SIZE": 0.01}, r"too large.*\(SIZE\)"),
        ({"SIZE": 1e5}, r"at least 3 are needed. Lower .*\(SIZE\)"),
        ({"GROUP": "kind"}, r"Choose .*\(AREAS\)"),
    ],
)
def test_refusals_name_the_setting(parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        events(points(EVEN), **parameters)


def test_events_are_called_what_the_layer_plainly_calls_them():
    names = "Texas_Crashes2020", "points", "crashes and thefts", "Diebstähle"
    assert [what_they_are(name) for name in names] == ["crashes", "events", "events", "events"]

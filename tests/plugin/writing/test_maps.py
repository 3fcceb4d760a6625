"""With its text covered, a map says what the finding says."""

import itertools
import sys

import layers
import numpy as np
import pytest
import streets
from drawn import entries, legend, temperature
from layers import CURVES, MARKS, MEMORY, ORIGIN, XY, local, trees
from qgis.core import QgsExpression, QgsExpressionContext, QgsExpressionContextUtils

from lima.lima_qgis.running.record import read_record
from lima.lima_qgis.writing import feature_symbology, report_figures
from lima_algorithms.marks import FUNCTIONS

HOT = np.hypot(*(XY - 70).T) < 80
RNG = np.random.default_rng(8)
# Like a hot spot of a rare crime: most values in it are as low as those elsewhere.
SPIKY = np.where(HOT & (np.arange(90) % 3 != 0), 9.0, 1.0) + RNG.random(90).round(2)
KINDS = {
    "curves": (dict(zip("abcd", CURVES.T)), {}),
    "one category": ({"a": np.where(SPIKY > 5, "bike", "car")}, {"CATEGORY": "bike"}),
    "two fields": ({"a": MARKS[::-1], "size": SPIKY}, {"MARKS": ["a"], "OTHER_MARKS": ["size"]}),
    "category": ({"a": np.where(SPIKY > 5, "bike", "car")}, {}),
    "shares": ({"a": SPIKY, "b": 11 - SPIKY, "c": 1 + RNG.random(90)}, {"KIND": 2}),
    "measures": ({"a": SPIKY, "b": SPIKY + RNG.random(90)}, {"KIND": 3}),
    "cyclic": ({"a": SPIKY}, {"KIND": 4}),
}


def assert_hot_spot_is_not_cold(outcome):
    output, patches = outcome.layer(), outcome.layer("PATCHES")
    colours = np.array([temperature(colour) for _, colour in entries(output)])
    assert "warm" in colours[HOT]
    near, chance = (layers.floats(outcome.column(name)) for name in ("lima_near", "lima_exp"))
    assert "cold" not in colours[near > chance]
    assert "cold" not in colours[[name.endswith("-High") for name in outcome.column("lima_class")]]
    for side, (_, colour) in zip(outcome.column("side", "PATCHES"), entries(patches)):
        assert (temperature(colour) == "cold") == (side == "lower")
    assert len(legend(output)) <= 7


@pytest.mark.parametrize("function", range(len(FUNCTIONS)), ids=list(FUNCTIONS))
def test_high_neighbours_are_never_cold_whatever_the_function(function):
    outcome = local(trees({"size": SPIKY}), FUNCTION=function, MAX_DISTANCE=70, PATCHES=MEMORY)
    assert_hot_spot_is_not_cold(outcome)


@pytest.mark.parametrize("kind", KINDS)
def test_high_neighbours_are_never_cold_whatever_the_kind(kind):
    columns, more = KINDS[kind]
    given = {"MARKS": list(columns), "MAX_DISTANCE": 70, "PATCHES": MEMORY, **more}
    assert_hot_spot_is_not_cold(local(trees(columns), **given))


@pytest.mark.parametrize("function", [1, 6], ids=["variogram", "shimatani"])
def test_zones_are_not_cold_where_a_side_does_not_tell_the_level(function):
    outcome = local(trees({"size": SPIKY - 3}), FUNCTION=function, ZONES=MEMORY)
    colours = [
        one.symbol().color().name() for one in outcome.layer("ZONES").renderer().categories()
    ]
    assert len(set(colours)) == 2
    assert "cold" not in map(temperature, colours)


def test_a_low_value_among_high_ones_is_warm_and_paler():
    outcome = local(trees({"price": SPIKY}), MARKS=["price"], MAX_DISTANCE=70)
    drawn = dict(zip(outcome.column("lima_class"), entries(outcome.layer())))
    assert drawn["High-High"][0] == "Higher values of price nearby"
    assert drawn["Low-High"][0] == "Higher values of price nearby, but not here"
    assert temperature(drawn["Low-High"][1]) == "warm"
    assert sum(bytes.fromhex(drawn["Low-High"][1][1:])) > sum(
        bytes.fromhex(drawn["High-High"][1][1:])
    )


def test_what_chance_gives_has_no_colour():
    noise = trees({"size": np.random.default_rng(1).normal(9, 1, 90)})
    outcome = local(noise, PATTERN_TEST=True)
    assert outcome["SIGNIFICANT"] > 0
    assert {temperature(colour) for _, colour in entries(outcome.layer())} == {"grey"}


def shaped(shape, columns):
    if shape == "lines":
        lines = [f"LineString {layers.wkt_line([at - 3, at + 3])}" for at in XY + ORIGIN]
        return layers.make_layer("LineString", lines, columns)
    return layers.squares(columns) if shape == "polygons" else trees(columns)


@pytest.mark.parametrize("shape", ["points", "lines", "polygons"])
def test_the_reports_map_is_the_layers(shape, tmp_path, monkeypatch):
    """Every feature is under the same entry in both, and each patch is its own features."""
    seen, real = [], report_figures.draw_features
    monkeypatch.setattr(
        report_figures, "draw_features", lambda *given: seen.append(given[2]) or real(*given)
    )
    layer = shaped(shape, {"size": [None, *MARKS[1:].tolist()]})
    outcome = local(layer, PATCHES=tmp_path / "p.gpkg", REPORT=tmp_path / "r.html")
    in_report = {row: one.label for one, rows in seen[0] for row in np.flatnonzero(rows)}
    assert [label for label, _ in entries(outcome.layer())] == [in_report[n] for n in range(90)]
    assert legend(outcome.layer()) == [swatch.label for swatch, _ in seen[0]]
    assert_patches_hold_their_members(outcome)
    assert outcome.layer("PATCHES").geometryType() == (1 if shape == "lines" else 2)


def assert_patches_hold_their_members(outcome):
    shapes = [patch.geometry() for patch in outcome.layer("PATCHES").getFeatures()]
    tested = list(outcome.layer().getFeatures("lima_p IS NOT NULL OR lima_patch > 0"))
    assert shapes
    for number, shape in enumerate(shapes, 1):
        assert shape.isGeosValid()
        held = [shape.contains(one.geometry()) for one in tested]
        assert held == [one["lima_patch"] == number for one in tested]
    for first, second in itertools.combinations(shapes, 2):
        assert first.intersection(second).area() <= 1e-9 * first.area()


@pytest.mark.parametrize("crs", [layers.UTM, "EPSG:4326", "EPSG:3857"])
@pytest.mark.parametrize("on_network", [False, True])
def test_outlines_hold_their_members_alone_and_need_no_shapely(crs, on_network, monkeypatch):
    for name in [name for name in sys.modules if name.startswith("shapely")] + ["shapely"]:
        monkeypatch.setitem(sys.modules, name, None)
    lines = {"NETWORK": layers.line_layer(streets.grid(9, 50))} if on_network else {}
    assert_patches_hold_their_members(
        local(layers.reprojected(trees(), crs), PATCHES=MEMORY, **lines)
    )


def tip(layer, feature):
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    context.setFeature(feature)
    return QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)


def test_tips_give_the_distance_and_the_patchs_sentence():
    outcome = local(trees(), MAX_DISTANCE=100, STEPS=5, PATCHES=MEMORY)
    layer, patches = outcome.layer(), outcome.layer("PATCHES")
    near = next(
        layer.getFeatures("lima_class = 'High-High' AND lima_side = 'upper' AND lima_rmin = 10")
    )
    far = next(
        layer.getFeatures("lima_class = 'Low-Low' AND lima_side = 'lower' AND lima_rmin > 10")
    )
    assert f"higher than chance within {near['lima_rmax']:g} m</b>" in tip(layer, near)
    assert f"lower than chance at {far['lima_rmin']:g} to {far['lima_rmax']:g} m" in tip(layer, far)
    assert tip(patches, next(patches.getFeatures())).startswith("Patch 1: ")


@pytest.mark.parametrize("spread", [0.1, 0.4, 2])
def test_each_ratio_is_under_the_entry_that_names_it(spread):
    ratio = np.append(np.exp(np.random.default_rng(0).normal(0, spread, 500)), np.nan)
    shown = feature_symbology.by_ratio(ratio, shows_low=True).shown
    assert (sum(rows.mask for _, rows in shown) == 1).all()
    assert len(shown) >= 5
    for swatch, rows in shown[:-1]:
        words, inside = swatch.label.split(), ratio[rows.mask]
        if words[0] == "About":
            assert inside.min() < 1 < inside.max()
            continue
        low = 0 if words[0] == "Up" else float(words[1 if words[0] == "Over" else 0])
        high = np.inf if words[0] == "Over" else float(words[2])
        assert low < inside.min() <= inside.max() <= high
        assert temperature(swatch.colour) == ("warm" if low > 1 else "cold")


@pytest.mark.parametrize(
    ("usual", "change", "months", "entry", "hue"),
    [
        (-1, 3, slice(9, 12), "New", "warm"),
        (8, 3, slice(9, 12), "Growing", "warm"),
        (8, -3, slice(9, 12), "Fading", "warm"),
        (0, -3, slice(9, 12), "Falling", "cold"),
        (0, 3, slice(4, 7), "Past: higher", "grey"),
        (0, -3, slice(4, 7), "Past: lower", "grey"),
    ],
)
def test_patches_of_change_are_coloured_by_status(usual, change, months, entry, hue, tmp_path):
    values = np.random.default_rng(2).normal(20, 1, (90, 12)) + usual * HOT[:, None]
    values[HOT, months] += change
    columns = {f"y{2001 + year}": [*values[:-1, year].tolist(), None] for year in range(12)}
    report = {"REPORT": tmp_path / "r.html"} if entry == "New" else {}
    given = {"MARKS": list(columns), "PERMUTATIONS": 99, "PATCHES": MEMORY, **report}
    outcome = layers.run("changes", INPUT=trees(columns), **given)
    label, colour = entries(outcome.layer("PATCHES"))[0]
    assert (label[: len(entry)], temperature(colour)) == (entry, hue)
    # The places stay grey, or a patch would still show when time is played past it.
    places = entries(outcome.layer())
    assert {temperature(colour) for _, colour in places} == {"grey"}
    assert places[-1][0] == "Not tested"
    for path in report.values():
        assert "<h2>When</h2>" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize("on_streets", [False, True])
def test_busy_cells_are_warm_and_empty_ones_quiet(on_streets, tmp_path):
    rng = np.random.default_rng(3)
    places = np.vstack([rng.uniform(0, 400, (300, 2)), rng.normal(100, 25, (300, 2))])
    given = {"NETWORK": layers.line_layer(streets.grid(9, 50))} if on_streets else {}
    events, report = trees({"n": np.arange(600)}, places + ORIGIN), tmp_path / "r.html"
    outcome = layers.run("events", INPUT=events, PERMUTATIONS=99, REPORT=report, **given)
    hues = np.array([temperature(colour) for _, colour in entries(outcome.layer())])
    counts = layers.floats(outcome.column("lima_n"))
    assert (hues[counts.argmax()], set(hues[counts == 0])) == ("warm", {"grey"})
    page, ranking = report.read_text(encoding="utf-8"), read_record(outcome.layer()).finding.ranking
    assert page.index("<h2>Where") < page.index(ranking.title) < page.index("<h2>Ratio against")
    assert "".join(f"<td>{cell}</td>" for cell in ranking.rows[0]) in page

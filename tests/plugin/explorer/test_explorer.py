"""The dock, driven by real clicks on a real map canvas."""

import shutil
from pathlib import Path

import layers
import numpy as np
import pytest
import streets
from exploring import assert_plot_shows, click, press, show
from layers import CURVES, MARKS, MEMORY, XY, local, trees
from numpy.testing import assert_allclose
from qgis.core import QgsGeometry
from qgis.PyQt.QtGui import QImage

import lima_algorithms as lima
from lima.lima_qgis.running.record import read_record

GRID = streets.grid(9, 50)


@pytest.mark.parametrize(
    "parameters",
    [
        {"CORRECTION": 1},
        {"FUNCTION": 7},
        {"FUNCTION": 1, "SCHEME": 1, "KERNEL": 1},
        {"CORRECTION": 1, "PERMUTATIONS": 999},
        {"CORRECTION": 1, "REFINE": 499},
        {"GROUP": "plot", "COVARIATES": ["age"], "TREND": True, "TRANSFORM": 1},
        {"OTHER_MARKS": ["age"], "GROUP": "plot", "SCHEME": 1},
    ],
    ids=[
        "second look",
        "schlather",
        "variogram",
        "plentiful",
        "asked",
        "fair",
        "two",
    ],
)
def test_a_click_plots_the_envelope_that_was_tested(dock, parameters):
    columns = {"size": MARKS, "plot": ["a", "b"] * 45, "age": np.random.default_rng(1).random(90)}
    outcome = local(trees(columns), CURVES=MEMORY, RANGES=MEMORY, **parameters)
    show(dock, outcome.layer())
    for condition, said in (
        ('"lima_p" > 0.5', "At no distance"),
        (
            '"lima_sig" = 1',
            "This allows for" if "GROUP" in parameters else "than chance would give",
        ),
    ):
        feature = click(dock, condition)
        assert dock.heading.text().startswith(f"Point {feature['lima_id']}: ")
        assert f"p = {feature['lima_p']:g}, q = " in dock.heading.text()
        assert said in dock.sentence.text()
        assert_plot_shows(dock, outcome.layer("CURVES"), outcome.layer("RANGES"))
    assert len(dock.highlights.zones) == len(dock.view.evidence.envelope.ranges) > 0


@pytest.mark.parametrize(("sign", "function"), [(1, 0), (-1, 6)])
def test_the_sentence_and_the_highlights_describe_the_neighbours(dock, sign, function):
    show(dock, local(trees({"size": sign * MARKS}), FUNCTION=function).layer())
    feature = click(dock, "\"lima_side\" = 'upper'")
    ranges = dock.view.evidence.envelope.ranges
    distance = np.linalg.norm(XY - XY[feature["lima_id"] - 1], axis=1)[:, None]
    inside = ((distance >= ranges.r_from) & (distance <= ranges.r_to)).any(axis=1)
    assert_allclose(dock.view.evidence.neighbours, XY[inside] + layers.ORIGIN)
    assert sum(band.numberOfVertices() for band in dock.highlights.neighbours) == inside.sum()
    assert dock.sentence.text().startswith(f"Neighbours {ranges.r_from[0]:.3g} to ")
    assert f"m away have {'larger' if sign > 0 else 'smaller'} values" in dock.sentence.text()


def test_curve_marks_show_the_points_own_curve(dock):
    show(dock, local(layers.curve_trees(), MARKS=["t1", "t2", "t3", "t4"], TIMES="1,2,4,8").layer())
    feature = click(dock, '"lima_sig" = 1')
    lines = {line.get_label(): line.get_xydata() for line in dock.plot.figure.axes[1].lines}
    assert_allclose(lines["This point"].T, [[1, 2, 4, 8], CURVES[feature["lima_id"] - 1]])
    nearest = dock.view.evidence.envelope.ranges[0]
    distance = np.linalg.norm(XY - XY[feature["lima_id"] - 1], axis=1)
    inside = (distance >= nearest.r_from) & (distance <= nearest.r_to)
    (label,) = (label for label in lines if label.endswith("m away"))
    assert_allclose(lines[label][:, 1], CURVES[inside].mean(axis=0))


def test_a_curves_function_can_be_shown_by_distance_and_time(dock):
    late = CURVES.copy()
    late[:, :3] = np.random.default_rng(0).normal(5, 0.5, (90, 3))  # the patches come last
    show(dock, local(layers.curve_trees(late), MARKS=["t1", "t2", "t3", "t4"]).layer())
    click(dock, "\"lima_class\" = 'High-High'")
    press(dock, dock.time_button)
    axes = dock.plot.figure.axes[0]
    assert "not a test" in axes.get_title("left")
    excess = axes.collections[0].get_array().reshape(50, 4)
    assert excess[:20].mean(axis=0).argmax() == 3
    press(dock, dock.next_button)
    assert "not a test" in dock.plot.figure.axes[0].get_title("left")
    press(dock, dock.time_button)
    assert "Observed" in [line.get_label() for line in dock.plot.figure.axes[0].lines]
    show(dock, local(trees()).layer())
    click(dock, '"lima_sig" = 1')
    assert not dock.time_button.isVisible()


def test_previous_and_next_visit_every_significant_point(dock):
    outcome = local(trees(), CURVES=MEMORY)
    layer, visited = show(dock, outcome.layer()), []
    layer.setSubsetString('"lima_sig" = 1')  # hidden points still took part in the test
    for _ in range(outcome["SIGNIFICANT"]):
        press(dock, dock.next_button)
        visited.append((-abs(dock.view.feature["lima_z"]), dock.view.feature["lima_id"]))
        assert dock.position.text() == f"{len(visited)} of {outcome['SIGNIFICANT']}"
    assert visited == sorted((-abs(f["lima_z"]), f["lima_id"]) for f in layer.getFeatures())
    press(dock, dock.previous_button)
    assert dock.view.feature["lima_id"] == visited[-2][1]
    assert_plot_shows(dock, outcome.layer("CURVES"))


def test_selecting_in_another_layers_table_turns_to_that_layer(dock):
    first = show(dock, local(trees({"size": [None, *MARKS[1:].tolist()]})).layer())
    show(dock, local(trees()).layer())
    first.selectByExpression('"lima_id" = 1')
    assert dock.layer is first
    assert (dock.heading.text(), dock.sentence.text()) == ("Point 1: Not tested", "Empty mark.")
    assert not dock.save_button.isEnabled()


def test_the_plot_saves_with_its_title(dock, tmp_path):
    show(dock, local(trees()).layer())
    click(dock, '"lima_sig" = 1')
    dock.save_plot(str(tmp_path / "plot.png"))
    dock.save_plot(str(tmp_path / "plot.svg"))
    assert QImage(str(tmp_path / "plot.png")).width() == 1200
    assert 'id="observed"' in (tmp_path / "plot.svg").read_text()
    for said in ("size: high or low", *dock.heading.text().splitlines()):
        assert said in (tmp_path / "plot.svg").read_text()
    dock.save_plot(str(tmp_path / "plot.pdf"))
    assert (tmp_path / "plot.pdf").read_bytes().startswith(b"%PDF")
    dock.save_plot(str(tmp_path / "missing" / "plot.png"))
    assert "could not be saved" in dock.sentence.text()


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_it_works_after_the_project_is_reopened(dock, project, ending, tmp_path):
    lines = layers.saved(layers.line_layer(GRID), tmp_path / "streets.gpkg")
    points = trees({"a_long_field_name": MARKS / 3})
    outcome = local(
        points,
        MARKS=["a_long_field_name"],
        NETWORK=lines,
        CURVES=MEMORY,
        OUTPUT=tmp_path / f"out.{ending}",
    )
    show(dock, outcome.layer())
    assert project.write(str(tmp_path / "project.qgz"))
    project.clear()
    assert dock.layer is None
    assert project.read(str(tmp_path / "project.qgz"))
    show(dock, *project.mapLayers().values())
    click(dock, '"lima_sig" = 1')
    assert_plot_shows(dock, outcome.layer("CURVES"))


@pytest.mark.parametrize("change", ["mark", "place", "delete"])
def test_changed_data_is_reported_and_the_curves_table_stands_in(dock, project, change):
    outcome = local(trees(), CURVES=MEMORY, RANGES=MEMORY)
    layer = show(dock, outcome.layer())
    other = 1 + click(dock, '"lima_sig" = 1').id() % 50
    layer.startEditing()
    {
        "mark": lambda: layer.changeAttributeValue(other, 0, 99.0),
        "place": lambda: layer.changeGeometry(other, QgsGeometry.fromWkt("Point (500001 5200001)")),
        "delete": lambda: layer.deleteFeature(other),
    }[change]()
    layer.commitChanges()
    layer.removeSelection()
    click(dock, '"lima_sig" = 1')
    assert "have changed since the run" in dock.sentence.text()
    assert dock.plot.figure is None
    project.addMapLayer(outcome.layer("CURVES"))
    layer.removeSelection()
    click(dock, '"lima_sig" = 1')
    assert "from the run's table of curves" in dock.sentence.text()
    assert_plot_shows(dock, outcome.layer("CURVES"), outcome.layer("RANGES"))


def test_a_missing_network_record_or_newer_format_is_reported(dock):
    layer = show(dock, local(trees(), NETWORK=layers.line_layer(GRID)).layer())
    click(dock, '"lima_id" = 1')
    assert "street network of this run is gone" in dock.sentence.text()
    metadata = layer.metadata()
    metadata.setHistory([metadata.history()[0].replace('"format": 4', '"format": 5')])
    layer.setMetadata(metadata)
    click(dock, '"lima_id" = 2')
    assert "Update the plugin" in dock.sentence.text()
    metadata.setHistory([])
    layer.setMetadata(metadata)
    layer.removeCustomProperty("lima/run")
    click(dock, '"lima_id" = 3')
    assert "gone from this layer's metadata" in dock.sentence.text()


@pytest.mark.parametrize("name", ["stoyan", "schlather"])
def test_outputs_of_format_1_still_open_whole(dock, name, tmp_path):
    """Never rewrite this file: it stands for what users have saved."""
    path = shutil.copy(Path(__file__).parents[2] / "reference" / "format_1.gpkg", tmp_path)
    layer = show(dock, layers.opened(f"{path}|layername={name}"))
    assert layer.renderer().type() == "RuleRenderer"
    assert (read_record(layer).format, read_record(layer).plugin_version) == (1, "1.0.0")
    assert (
        "from LIMA 1.0.0. Its finding, patches and strength need a new run" in dock.sentence.text()
    )
    press(dock, dock.recompute_button)
    assert sorted(set(dock.view.ranges.point + 1)) == [
        f["lima_id"] for f in layer.getFeatures('"lima_sig" = 1')
    ]
    for condition in ('"lima_sig" = 1', '"lima_p" > 0.5'):
        click(dock, condition)
        assert not dock.view.evidence.caveat
        assert_plot_shows(dock, layers.opened(f"{path}|layername={name}_curves"))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("fair", {"GROUP": "plot", "COVARIATES": ["age"], "TREND_SCALE": 400}),
        ("category", {"MARKS": ["species"]}),
        ("merged", {"SAME_PLACE": 1, "TRANSFORM": 1, "CORRECTION": 1}),
    ],
)
def test_outputs_of_format_2_open_whole_and_their_seed_gives_the_same(
    dock, name, settings, tmp_path
):
    path = shutil.copy(Path(__file__).parents[2] / "reference" / "format_2.gpkg", tmp_path)
    layer, curves, patches = (
        layers.opened(f"{path}|layername={name}{ending}") for ending in ("", "_curves", "_patches")
    )
    show(dock, layer)
    assert layer.renderer().type() == "RuleRenderer"
    assert dock.patches.topLevelItemCount() == patches.featureCount() > 0
    for condition in ('"lima_sig" = 1', '"lima_p" > 0.5'):
        click(dock, f'{condition} AND "lima_id" > 4')  # the first four share their places
        assert not dock.view.evidence.caveat
        assert_plot_shows(dock, curves)
    again = local(layer, STEPS=6, PATCHES=MEMORY, **settings)
    assert again.column("lima_p") == layers.column(layer, "lima_p")
    if "TREND_SCALE" not in settings:  # under a trend, patches are now sought in what it leaves
        assert again.column("p", "PATCHES") == layers.column(patches, "p")


def test_the_record_holds_settings_seed_and_version():
    layer = local(trees(), SEED=5).layer()
    record = read_record(layer)
    assert (record.settings.seed, record.plugin_version) == (5, lima.__version__)
    assert "seed 5" in layer.metadata().abstract()


def test_a_run_with_stray_points_is_replayed(dock):
    places = np.vstack([XY + layers.ORIGIN, (0, 0), (-9999, -9999)])
    outcome = local(trees({"size": [*MARKS.tolist(), 9.0, 9.0]}, places), CURVES=MEMORY)
    show(dock, outcome.layer())
    dock.canvas.setExtent(
        dock.canvas.mapSettings()
        .layerExtentToOutputExtent(dock.layer, trees().extent())
        .scaled(1.2)
    )
    click(dock, '"lima_sig" = 1')
    assert_plot_shows(dock, outcome.layer("CURVES"))

"""The dock, driven by real clicks on a real map canvas."""

import shutil
from pathlib import Path

import layers
import numpy as np
import pytest
import streets
from layers import CURVES, MARKS, MEMORY, XY, floats, local, trees
from numpy.testing import assert_allclose
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsGeometry
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtTest import QTest

import lima_algorithms as lima
from lima.lima_qgis.explorer.dock import ExplorerDock
from lima.lima_qgis.running.record import read_record

GRID = streets.grid(9, 50)
LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def dock(project):
    canvas = QgsMapCanvas()
    canvas.resize(900, 900)
    canvas.show()
    dock = ExplorerDock(canvas)
    dock.show()
    yield dock
    dock.release()
    assert not [item for item in canvas.scene().items() if isinstance(item, QgsRubberBand)]
    canvas.stopRendering()
    sip.delete(dock)
    sip.delete(canvas)


def show(dock, layer):
    dock.project.addMapLayer(layer)
    canvas = dock.canvas
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.setLayers([layer])
    canvas.setExtent(
        canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()).scaled(1.2)
    )
    QgsApplication.processEvents()
    QTest.mouseClick(dock.pick_button, LEFT)
    return layer


def click(dock, condition):
    feature = next(dock.layer.getFeatures(condition))
    settings = dock.canvas.mapSettings()
    pixel = settings.mapToPixel().transform(
        settings.layerToMapCoordinates(dock.layer, feature.geometry().asPoint())
    )
    QTest.mouseClick(dock.canvas.viewport(), LEFT, pos=QPoint(round(pixel.x()), round(pixel.y())))
    QgsApplication.processEvents()
    assert dock.heading.text().startswith(f"Point {feature['lima_id']}: {feature['lima_class']}")
    return feature


def assert_plot_shows(dock, curves, ranges=None):
    condition = f'"lima_id" = {dock.feature["lima_id"]}'
    rows = [
        [row[name] or np.nan for name in ("r", "observed", "central", "lower", "upper")]
        for row in curves.getFeatures(condition)
    ]
    r, observed, central, lower, upper = floats(rows).T
    axes = dock.plot.figure.axes[0]
    lines = {line.get_label(): line.get_xydata() for line in axes.lines}
    assert_allclose(lines["Observed"], np.column_stack([r, observed]), rtol=1e-9)
    assert_allclose(lines["Chance"][:, 1], central, rtol=1e-9)
    band = np.vstack([path.vertices for path in axes.collections[0].get_paths()])
    for x, low, high in zip(r, lower, upper):
        if not np.isnan(low):
            heights = band[np.isclose(band[:, 0], x), 1]
            assert_allclose([heights.min(), heights.max()], [low, high], rtol=1e-9)
    if ranges is not None:
        spans = [
            patch.get_path().transformed(patch.get_patch_transform()).get_extents()
            for patch in axes.patches
        ]
        wanted = [(row["r_from"], row["r_to"]) for row in ranges.getFeatures(condition)]
        assert_allclose([(span.x0, span.x1) for span in spans], wanted)


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"CORRECTION": 1},
        {"FUNCTION": 7},
        {"FUNCTION": 1, "SCHEME": 1, "KERNEL": 1},
        {"NETWORK": GRID},
    ],
    ids=["default", "second look", "schlather", "variogram", "network"],
)
def test_a_click_plots_the_envelope_that_was_tested(dock, project, parameters):
    if "NETWORK" in parameters:
        parameters = {"NETWORK": project.addMapLayer(layers.line_layer(GRID))}
    outcome = local(trees(), CURVES=MEMORY, RANGES=MEMORY, **parameters)
    show(dock, outcome.layer())
    for condition, said in (
        ('"lima_p" > 0.5', "At no distance"),
        ('"lima_sig" = 1', "than chance would give"),
    ):
        feature = click(dock, condition)
        assert f"p = {feature['lima_p']:g}, q = " in dock.heading.text()
        assert said in dock.sentence.text()
        assert_plot_shows(dock, outcome.layer("CURVES"), outcome.layer("RANGES"))
    assert len(dock.highlights.zones) == len(dock.evidence.envelope.ranges) > 0


@pytest.mark.parametrize(("sign", "function"), [(1, 0), (-1, 6)])
def test_the_sentence_and_the_highlights_describe_the_neighbours(dock, sign, function):
    show(dock, local(trees({"size": sign * MARKS}), FUNCTION=function).layer())
    feature = click(dock, "\"lima_side\" = 'upper'")
    ranges = dock.evidence.envelope.ranges
    distance = np.linalg.norm(XY - XY[feature["lima_id"] - 1], axis=1)[:, None]
    inside = ((distance >= ranges.r_from) & (distance <= ranges.r_to)).any(axis=1)
    assert_allclose(dock.evidence.neighbours, XY[inside] + layers.ORIGIN)
    assert dock.highlights.neighbours.numberOfVertices() == inside.sum()
    assert dock.sentence.text().startswith(f"Neighbours {ranges.r_from[0]:.3g} to ")
    assert f"m away have {'larger' if sign > 0 else 'smaller'} values" in dock.sentence.text()


def test_curve_marks_show_the_points_own_curve(dock):
    show(dock, local(layers.curve_trees(), MARKS=["t1", "t2", "t3", "t4"], TIMES="1,2,4,8").layer())
    feature = click(dock, '"lima_sig" = 1')
    lines = {line.get_label(): line.get_xydata() for line in dock.plot.figure.axes[1].lines}
    assert_allclose(lines["This point"].T, [[1, 2, 4, 8], CURVES[feature["lima_id"] - 1]])
    nearest = dock.evidence.envelope.ranges[0]
    distance = np.linalg.norm(XY - XY[feature["lima_id"] - 1], axis=1)
    inside = (distance >= nearest.r_from) & (distance <= nearest.r_to)
    (label,) = (label for label in lines if label.endswith("m away"))
    assert_allclose(lines[label][:, 1], CURVES[inside].mean(axis=0))


def test_previous_and_next_visit_every_significant_point(dock):
    outcome = local(trees(), CURVES=MEMORY)
    layer, visited = show(dock, outcome.layer()), []
    layer.setSubsetString('"lima_sig" = 1')  # hidden points still took part in the test
    for _ in range(outcome["SIGNIFICANT"]):
        QTest.mouseClick(dock.next_button, LEFT)
        visited.append((dock.feature["lima_p"], dock.feature["lima_id"]))
    assert visited == sorted((f["lima_p"], f["lima_id"]) for f in layer.getFeatures())
    QTest.mouseClick(dock.previous_button, LEFT)
    assert dock.feature["lima_id"] == visited[-2][1]
    assert_plot_shows(dock, outcome.layer("CURVES"))


def test_selecting_in_another_layers_table_turns_to_that_layer(dock):
    first = show(dock, local(trees({"size": [None, *MARKS[1:].tolist()]})).layer())
    show(dock, local(trees()).layer())
    first.selectByExpression('"lima_id" = 1')
    assert dock.layer is first
    assert (dock.heading.text(), dock.sentence.text()) == ("Point 1: Not tested", "Empty mark.")
    assert not dock.save_button.isEnabled()


def test_the_plot_saves_as_png_and_svg(dock, tmp_path):
    show(dock, local(trees()).layer())
    click(dock, '"lima_sig" = 1')
    dock.save_plot(str(tmp_path / "plot.png"))
    dock.save_plot(str(tmp_path / "plot.svg"))
    assert QImage(str(tmp_path / "plot.png")).width() == 1200
    assert 'id="observed"' in (tmp_path / "plot.svg").read_text()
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
    metadata.setHistory([metadata.history()[0].replace('"format": 2', '"format": 3')])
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
    for condition in ('"lima_sig" = 1', '"lima_p" > 0.5'):
        click(dock, condition)
        assert not dock.evidence.caveat
        assert_plot_shows(dock, layers.opened(f"{path}|layername={name}_curves"))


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

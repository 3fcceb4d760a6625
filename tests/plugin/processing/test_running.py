"""Cancelling, failing, limits, missing libraries and background runs."""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import layers
import numpy as np
import processing
import pytest
import streets
from layers import MEMORY, QUICK, Feedback, expected, local, run, trees
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QCoreApplication, QEventLoop, Qt, QTimer, QTranslator

from lima.lima_qgis.writing import formats, results


def cancelling_at(percent):
    feedback = Feedback()
    feedback.progressChanged.connect(
        lambda now: now >= percent and feedback.cancel(), Qt.ConnectionType.DirectConnection
    )
    return feedback


@pytest.mark.parametrize("percent", [0, 3, 20, 50, 61, 75, 90, 100])
def test_a_cancelled_run_stops_there_and_leaves_nothing(percent, tmp_path):
    endings = {"OUTPUT": "gpkg", "RANGES": "csv", "CURVES": "dbf", "ZONES": "shp", "REPORT": "html"}
    outputs = {name: tmp_path / f"{name}.{ending}" for name, ending in endings.items()}
    feedback, lines = cancelling_at(percent), layers.line_layer(streets.grid(9, 50))
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        local(trees(), feedback=feedback, NETWORK=lines, PATTERN_TEST=True, **outputs)
    assert feedback.progress() <= percent + 12
    assert not list(tmp_path.iterdir())


def test_cancelling_removes_only_our_table_and_loads_nothing(project, tmp_path):
    path = tmp_path / "all.gpkg"
    source = layers.saved(trees(), path, "trees")
    outputs = {"OUTPUT": layers.table_in(path, "points"), "CURVES": MEMORY}
    parameters = {
        name: QgsProcessingOutputLayerDefinition(to, project) for name, to in outputs.items()
    }
    context = QgsProcessingContext()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("lima:local")
    given = {"INPUT": source, "MARKS": ["size"], **QUICK, **parameters}
    assert not algorithm.run(given, context, cancelling_at(95))[1]
    assert not context.layersToLoadOnCompletion()
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT table_name FROM gpkg_contents").fetchall() == [("trees",)]
    assert layers.column(layers.opened(source), "size") == layers.MARKS.tolist()


@pytest.mark.parametrize(
    ("output", "target", "message"),
    [
        ("RANGES", "missing/ranges.gpkg", "a folder that exists"),
        ("RANGES", "points.gpkg", "would both be written"),
        ("RANGES", "x" * 300 + ".gpkg", "xxx.gpkg"),
        ("REPORT", "/proc/report.html", "REPORT could not be written"),
        ("ZONES", "/proc/zones.gpkg", "zones.gpkg"),
    ],
    ids=["no folder", "twice", "long name", "report", "layer"],
)
def test_an_output_that_cannot_be_written_fails_the_whole_run(output, target, message, tmp_path):
    with pytest.raises(QgsProcessingException, match=message) as error:
        local(trees(), OUTPUT=tmp_path / "points.gpkg", **{output: tmp_path / Path(target)})
    assert "Traceback" not in str(error.value)
    assert not list(tmp_path.iterdir())


def test_a_bad_destination_spares_an_earlier_result(tmp_path):
    path, feedback = local(trees(), OUTPUT=tmp_path / "points.gpkg")["OUTPUT"], Feedback()
    with pytest.raises(QgsProcessingException, match="REPORT could not be written"):
        local(trees(), feedback=feedback, OUTPUT=path, REPORT=tmp_path / f"{'x' * 300}.html")
    assert not feedback.steps
    assert layers.column(layers.opened(path), "lima_p") == expected().p.tolist()


@pytest.mark.parametrize(("output", "file"), [("ZONES", "lost.gpkg"), ("REPORT", "lost.html")])
def test_a_folder_that_vanishes_fails_the_whole_run(output, file, tmp_path):
    folder, feedback = tmp_path / "drive", Feedback()
    folder.mkdir()

    def unplug(_):
        if folder.is_dir():
            folder.rmdir()
            folder.touch()  # or QGIS might make the folder again

    feedback.progressChanged.connect(unplug, Qt.ConnectionType.DirectConnection)
    with pytest.raises(QgsProcessingException, match=file):
        local(trees(), feedback=feedback, OUTPUT=tmp_path / "p.gpkg", **{output: folder / file})
    assert "Writing the results" in feedback.steps
    assert list(tmp_path.iterdir()) == [folder]


@pytest.mark.parametrize("name", ["my points.gpkg", "it's.gpkg", "a table"])
def test_a_large_geopackage_gets_a_working_spatial_index(name, tmp_path):
    destination = tmp_path / name
    if name == "a table":
        layers.saved(trees(), tmp_path / "all.gpkg", "trees")
        destination = layers.table_in(tmp_path / "all.gpkg", name)
    outcome = run("simulate", POINTS=25_000, OUTPUT=destination)
    layer = outcome.layer()
    assert layer.featureCount() > formats.MOST_ROWS_INDEXED_ON_CLOSING
    assert layer.hasSpatialIndex() == layer.SpatialIndexPresence.SpatialIndexPresent
    box = QgsRectangle(0.1, 0.1, 0.2, 0.3)
    inside = {f.id() for f in layer.getFeatures() if box.contains(f.geometry().asPoint())}
    assert {feature.id() for feature in layer.getFeatures(box)} == inside
    assert not outcome.warned


def test_limits_refuse_before_any_testing(monkeypatch):
    many = np.random.default_rng(0).random((25_000, 2)) * 1000
    layer, feedback = trees({"size": many[:, 0]}, many + layers.ORIGIN), Feedback()
    monkeypatch.setattr(results, "MOST_CURVE_ROWS", 1_000_000)
    for parameters, message in (
        ({"MAX_DISTANCE": 50_000}, r"within 50,000 m of one point comes to 24,999.*MAX_DISTANCE"),
        ({"PERMUTATIONS": 10**8}, r"points × permutations.*\(PERMUTATIONS\)"),
        ({"PERMUTATIONS": 99_999, "PATTERN_TEST": True}, "PATTERN_TEST"),
        ({"CURVES": MEMORY}, r"rows in CURVES comes to 1,250,000.*\(STEPS\)"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            local(layer, feedback=feedback, **parameters)
    assert "Testing each point" not in feedback.steps


def hide(monkeypatch, *packages):
    for name in [*packages, *(name for name in sys.modules if name.split(".")[0] in packages)]:
        monkeypatch.setitem(sys.modules, name, None)


def test_only_the_feature_that_needs_a_library_asks_for_it(monkeypatch, tmp_path):
    lines = layers.line_layer(streets.grid(9, 50))
    hide(monkeypatch, "shapely", "networkx", "matplotlib")
    assert local(trees(), NETWORK=lines, JUNCTIONS=1, ZONES=MEMORY)["TESTED"] == len(layers.XY)
    with pytest.raises(QgsProcessingException, match="pip install matplotlib"):
        local(trees(), REPORT=tmp_path / "report.html")
    hide(monkeypatch, "scipy")
    with pytest.raises(QgsProcessingException, match="pip install scipy"):
        local(trees())
    assert run("simulate").layer().featureCount() > 400


def test_a_background_task_gives_the_same_styled_result(project):
    layer, context, feedback = project.addMapLayer(trees()), QgsProcessingContext(), Feedback()
    context.setProject(project)
    algorithm = QgsApplication.processingRegistry().algorithmById("lima:local")
    parameters = {"INPUT": layer.id(), "MARKS": ["size"], "OUTPUT": MEMORY, **QUICK}
    task, loop, found = (
        QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback),
        QEventLoop(),
        {},
    )
    task.executed.connect(lambda _, results: (found.update(results), loop.quit()))
    QTimer.singleShot(60_000, loop.quit)
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    output = QgsProcessingUtils.mapLayerFromString(found["OUTPUT"], context)
    assert layers.column(output, "lima_p") == expected().p.tolist()
    assert output.renderer().type() == "RuleRenderer"
    assert feedback.progress() == 100


def test_text_goes_through_qt_but_stored_values_do_not():
    class Marking(QTranslator):
        def isEmpty(self):
            return False

        def translate(self, context, text, *_):
            return f"»{text}" if context == "LIMA" else text

    translator = Marking()
    QCoreApplication.installTranslator(translator)
    try:
        algorithm = QgsApplication.processingRegistry().createAlgorithmById("lima:local")
        assert all(one.description().startswith("»") for one in algorithm.parameterDefinitions())
        outcome = local(trees())
    finally:
        QCoreApplication.removeTranslator(translator)
    assert "»Of " in outcome.log
    assert outcome.column("lima_class") == list(expected().classes)


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_running_again_onto_a_file_that_the_project_shows(project, ending, tmp_path):
    path = tmp_path / f"points.{ending}"
    for function in (0, 1):
        given = {"INPUT": trees(), "MARKS": ["size"], "FUNCTION": function, "OUTPUT": str(path)}
        processing.runAndLoadResults("lima:local", {**given, **QUICK})
    for layer in (*project.mapLayers().values(), layers.opened(path)):
        assert layers.column(layer, "lima_p") == expected(function="variogram").p.tolist()
        assert layer.renderer().rootRule().children()[0].label().startswith("Like their")


def test_another_layers_style_file_is_not_overwritten(tmp_path):
    source, style = layers.saved(trees(), tmp_path / "trees.shp"), tmp_path / "trees.qml"
    style.write_text("<qgis/>")
    outcome = local(source, OUTPUT=tmp_path / "trees.geojson")
    assert "belongs to another layer" in outcome.warned
    assert style.read_text() == "<qgis/>"
    outcome = local(source, OUTPUT=tmp_path / "out.shp", RANGES=tmp_path / "out.csv")
    assert outcome.layer().renderer().type() == "RuleRenderer"


def test_a_temporary_layer_with_no_crs_stays_so_through_a_model():
    names = ("global:Function", "local:Points", "local:Ranges", "extract:Significant")
    layer = trees(xy=layers.XY, crs=None)
    outcome = run("paperworkflow", INPUT=layer, MARKS=["size"], **dict.fromkeys(names, MEMORY))
    assert not outcome.layer("local:Points").crs().isValid()

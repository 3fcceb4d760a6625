"""Driving the dock with real clicks on a real map canvas."""

import shutil
from pathlib import Path

import layers
import numpy as np
import processing
from layers import MEMORY, floats, trees
from numpy.testing import assert_allclose
from qgis.core import NULL, QgsCoordinateReferenceSystem, QgsRenderContext
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest

LEFT = Qt.MouseButton.LeftButton


def settle(dock):
    """Wait for the background task."""
    for _ in range(3000):
        QTest.qWait(10)
        if not dock.worker.is_busy:
            return
    raise TimeoutError


def press(dock, button):
    QTest.mouseClick(button, LEFT)
    settle(dock)


def loaded(dock, algorithm="local", layer=None, **parameters):
    given = {
        "INPUT": layer or trees(),
        "MARKS": ["size"],
        "OUTPUT": MEMORY,
        "RANGES": MEMORY,
        "PERMUTATIONS": 199,
        **parameters,
    }
    made = processing.runAndLoadResults(f"lima:{algorithm}", given)
    found = {
        name: dock.project.mapLayer(made[name])
        for name in ("OUTPUT", "RANGES", "PATCHES")
        if made.get(name)
    }
    settle(dock)
    return found


def colours(layer):
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        found += [symbol.color().name() for symbol in renderer.symbolsForFeature(feature, context)]
    renderer.stopRender(context)
    return found


def show(dock, layer):
    dock.project.addMapLayer(layer)
    canvas = dock.canvas
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.setLayers([layer])
    canvas.setExtent(
        canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()).scaled(1.2)
    )
    settle(dock)
    if not dock.pick_button.isChecked():
        press(dock, dock.pick_button)
    return layer


def click(dock, condition):
    feature = next(dock.layer.getFeatures(condition))
    settings = dock.canvas.mapSettings()
    pixel = settings.mapToPixel().transform(
        settings.layerToMapCoordinates(dock.layer, feature.geometry().centroid().asPoint())
    )
    QTest.mouseClick(dock.canvas.viewport(), LEFT, pos=QPoint(round(pixel.x()), round(pixel.y())))
    settle(dock)
    assert dock.view.feature.id() == feature.id()
    return feature


def printed(dock):
    """The new layout, and its items by name."""
    made = []
    dock.layout_made.connect(made.append)
    press(dock, dock.layout_button)
    layout = made[0]
    return layout, {item.id(): item for item in layout.items() if hasattr(item, "id") and item.id()}


def assert_plot_shows(dock, curves, ranges=None):
    condition = f'"lima_id" = {dock.view.feature["lima_id"]}'
    names = ("r", "observed", "central", "lower", "upper")
    rows = [
        [np.nan if row[name] == NULL else row[name] for name in names]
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


def saved_tables(format_number, algorithm, folder):
    """Opens a table, by name, in a copy of what a release saved."""
    name = f"format_{format_number}_{algorithm}.gpkg"
    path = shutil.copy(Path(__file__).parents[1] / "reference" / name, folder)
    return lambda table: layers.opened(f"{path}|layername={table}")

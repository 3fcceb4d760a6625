import layers
import numpy as np
import processing
from exploring import loaded, press, settle
from layers import MEMORY, curve_trees, line_layer, trees
from qgis.core import (
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
)
from qgis.PyQt.QtCore import QSize

from lima.lima_qgis.running.record import read_record

Given = QgsProcessingModelChildParameterSource


def drawn(project):
    return [layer for layer in project.layerTreeRoot().checkedLayers() if layer.isSpatial()]


def test_the_streets_and_a_run_on_another_layer_are_unticked(dock, project):
    loaded(dock, layer=project.addMapLayer(trees()))
    far = loaded(dock, layer=trees(xy=layers.XY + 5000))["OUTPUT"]
    streets = project.addMapLayer(line_layer([[(0, 0), (200, 200), (400, 400)]]))
    made = loaded(dock, layer=project.addMapLayer(trees()), NETWORK=streets)
    assert set(drawn(project)) == {made["OUTPUT"], far}


def test_a_model_that_prepares_the_input_leaves_only_its_result(dock, project):
    model = QgsProcessingModelAlgorithm("prepared")
    model.addModelParameter(
        QgsProcessingParameterFeatureSource("TREES"), QgsProcessingModelParameter("TREES")
    )
    first, second = map(QgsProcessingModelChildAlgorithm, ("native:fixgeometries", "lima:local"))
    first.setChildId("fix")
    first.addParameterSources("INPUT", [Given.fromModelParameter("TREES")])
    second.setChildId("local")
    second.addParameterSources("INPUT", [Given.fromChildOutput("fix", "OUTPUT")])
    second.addParameterSources("MARKS", [Given.fromStaticValue("size")])
    output = QgsProcessingModelOutput("Points")
    output.setChildId("local")
    output.setChildOutputName("OUTPUT")
    second.setModelOutputs({"Points": output})
    for child in (first, second):
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    (destination,) = (one.name() for one in model.destinationParameterDefinitions())
    given = project.addMapLayer(trees())
    for _ in range(2):
        made = processing.runAndLoadResults(model, {"TREES": given.id(), destination: MEMORY})
        settle(dock)
        assert drawn(project) == [project.mapLayer(made[destination])]


def picture(layer, extent):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(extent)
    settings.setOutputSize(QSize(600, 600))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return np.frombuffer(image.constBits().asstring(4 * 600 * 600), np.uint32).reshape(600, 600)


def test_small_curves_rise_with_their_values_and_survive_reopening(dock, project, tmp_path):
    loaded(dock)
    assert not dock.curves_button.isVisible()
    project.clear()
    given = curve_trees(layers.CURVES + np.arange(4) * 5)
    marks, path = ["t1", "t2", "t3", "t4"], str(tmp_path / "out.gpkg")
    layers.local(given, MARKS=marks, OUTPUT=path)
    layer = project.addMapLayer(layers.opened(path))
    settle(dock)
    one, *_ = layer.getFeatures('"lima_sig"')
    extent = one.geometry().boundingBox().buffered(0.5)
    plain = picture(layer, extent)
    press(dock, dock.curves_button)
    with_curves = picture(layer, extent)
    down, across = np.nonzero(with_curves != plain)
    assert np.corrcoef(across, down)[0, 1] < -0.9
    project.write(str(tmp_path / "project.qgz"))
    project.read(str(tmp_path / "project.qgz"))
    settle(dock)
    assert read_record(dock.layer).mark_fields == marks
    assert (picture(dock.layer, extent) == with_curves).all()
    press(dock, dock.curves_button)
    assert (picture(dock.layer, extent) == plain).all()

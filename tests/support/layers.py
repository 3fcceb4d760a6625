"""Building, running and reading layers in tests."""

from datetime import date, datetime
from pathlib import Path

import numpy as np
import processing
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant

import lima_algorithms as lima

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "resources" / "samples" / "samples.gpkg"
UTM, ORIGIN = "EPSG:32632", np.array([500_000.0, 5_200_000.0])
MEMORY = "TEMPORARY_OUTPUT"

_RNG = np.random.default_rng(4)
XY = _RNG.uniform(0, 400, (90, 2)).round(2)
_PATCHES = 2.5 * (np.hypot(*(XY - 70).T) < 80) - 1.0 * (np.hypot(*(XY - 330).T) < 80)
MARKS = (_RNG.normal(5, 0.5, 90) + _PATCHES).round(1)
CURVES = (_RNG.normal(5, 0.5, (90, 4)) + _PATCHES[:, None]).round(2)
QUICK = {"PERMUTATIONS": 99, "PATTERN_TEST": False}


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.infos, self.warnings, self.steps = [], [], []

    def pushInfo(self, text):
        self.infos.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def setProgressText(self, text):
        self.steps.append(text)

    def reportError(self, text, fatal=False):
        self.warnings.append(text)


class Outcome(dict):
    """An algorithm's results, with its log."""

    @property
    def log(self):
        return "\n".join(self.feedback.infos)

    @property
    def warned(self):
        return "\n".join(self.feedback.warnings)

    def layer(self, name="OUTPUT"):
        return opened(self[name])

    def column(self, field, name="OUTPUT"):
        return column(self.layer(name), field)


def run(algorithm, feedback=None, **parameters):
    feedback = feedback or Feedback()
    outputs = {} if algorithm in ("paperworkflow", "seriesonnetwork") else {"OUTPUT": MEMORY}
    given = {name: str(v) if isinstance(v, Path) else v for name, v in parameters.items()}
    outcome = Outcome(processing.run(f"lima:{algorithm}", {**outputs, **given}, feedback=feedback))
    outcome.feedback = feedback
    return outcome


def local(layer, **parameters):
    return run("local", **{"INPUT": layer, "MARKS": ["size"], **QUICK, **parameters})


def opened(source):
    if isinstance(source, QgsVectorLayer):
        return source
    layer = QgsVectorLayer(str(source), Path(str(source)).stem, "ogr")
    assert layer.isValid(), source
    return layer


def sample(name):
    return QgsVectorLayer(f"{SAMPLES}|layername={name}", name, "ogr")


def column(layer, field):
    values = [feature[field] for feature in layer.getFeatures()]
    return [None if isinstance(value, QVariant) else value for value in values]


def floats(values):
    return np.array(values, dtype=float)


def make_layer(kind, shapes, columns=None, crs=UTM, name="trees"):
    """From WKT (or None) and {name: values}; a column's type follows its first value."""
    from lima.lima_qgis.common.fields import new_field

    columns = {
        key: list(np.asarray(v).tolist() if isinstance(v, np.ndarray) else v)
        for key, v in (columns or {}).items()
    }
    layer = QgsVectorLayer(kind, name, "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs or ""))
    fields = []
    for key, values in columns.items():
        first = type(next(value for value in values if value is not None))
        if first is int and max(abs(value or 0) for value in values) >= 2**31:
            first = np.int64
        first = {"QDate": date, "QDateTime": datetime}.get(first.__name__, first)
        fields.append(
            new_field(key, first if first in (int, np.int64, str, date, datetime) else float)
        )
    layer.dataProvider().addAttributes(fields)
    layer.updateFields()
    features = []
    for row, shape in enumerate(shapes):
        feature = QgsFeature(layer.fields())
        if shape:
            feature.setGeometry(QgsGeometry.fromWkt(shape))
        feature.setAttributes([values[row] for values in columns.values()])
        features.append(feature)
    assert layer.dataProvider().addFeatures(features)[0]
    layer.updateExtents()
    return layer


def wkt_points(xy):
    return [f"Point ({x} {y})" for x, y in np.asarray(xy).tolist()]


def wkt_line(vertices):
    return "(" + ", ".join(f"{x} {y}" for x, y in np.asarray(vertices).tolist()) + ")"


def trees(columns=None, xy=None, **options):
    xy = XY + ORIGIN if xy is None else xy
    return make_layer("Point", wkt_points(xy), columns or {"size": MARKS}, **options)


def curve_trees(curves=CURVES, names=("t1", "t2", "t3", "t4")):
    return trees(dict(zip(names, curves.T)))


def line_layer(lines, origin=ORIGIN, **options):
    shapes = [f"LineString {wkt_line(np.array(line) + origin)}" for line in lines]
    return make_layer("LineString", shapes, **{"name": "streets", **options})


def table(**columns):
    return make_layer("None", [None] * len(next(iter(columns.values()))), columns, name="rows")


def saved(layer, path, table_name=None):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    options.fileEncoding = "UTF-8"
    if table_name:
        options.layerName = table_name
        if path.exists():
            options.actionOnExistingFile = QgsVectorFileWriter.CreateOrOverwriteLayer
    error, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(path), QgsCoordinateTransformContext(), options
    )
    assert not error
    return f"{path}|layername={table_name}" if table_name else str(path)


def table_in(path, name):
    """The destination that "Save to GeoPackage" gives."""
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


def reprojected(layer, crs):
    parameters = {"INPUT": layer, "TARGET_CRS": QgsCoordinateReferenceSystem(crs), "OUTPUT": MEMORY}
    return processing.run("native:reprojectlayer", parameters)["OUTPUT"]


def expected(xy=XY, marks=MARKS, **options):
    """What the core gives for the clean data."""
    return lima.local_test(xy, marks, **{"permutations": 99, **options})


def squares(columns=None):
    """Polygons whose centroids are the trees."""
    corners = np.array([(-2, -2), (2, -2), (2, 2), (-2, 2), (-2, -2)])
    shapes = [f"Polygon ({wkt_line(centre + corners)})" for centre in XY + ORIGIN]
    return make_layer("Polygon", shapes, columns or {"size": MARKS}, name="stands")


def as_dialog(destination, project=None):
    """The dialog wraps every destination, and gives it options of its own."""
    definition = QgsProcessingOutputLayerDefinition(str(destination), project)
    definition.createOptions = {"fileEncoding": "UTF-8"}
    return definition

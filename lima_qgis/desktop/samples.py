"""The sample data, ready to run."""

from __future__ import annotations

import importlib.util
import shutil
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsFillSymbol,
    QgsProcessing,
    QgsProject,
    QgsSymbol,
    QgsVectorLayer,
)

from ...lima_algorithms import __version__
from ...lima_algorithms.support import tr
from ..common import resources
from ..common.dialog import Plain
from ..common.file_layers import open_layer
from ..reading.points import LINE, POLYGON
from ..writing.styles import marker, stroke

SHIPPED = resources.FOLDER / "samples" / "samples.gpkg"


@dataclass(frozen=True)
class Sample:
    title: str
    layer: str
    settings: dict[str, Plain]  # by parameter
    network: str | None = None
    algorithm: str = "lima:local"


def samples() -> list[Sample]:
    hours = [f"h{hour:02}" for hour in range(24)]
    streets = "soho_streets"
    return [
        Sample(tr("Longleaf pines (diameters)"), "longleaf_pines", {"MARKS": ["diameter"]}),
        Sample(
            tr("Soho cholera deaths (along streets)"), "soho_deaths", {"MARKS": ["deaths"]}, streets
        ),
        Sample(
            tr("Simulated forest (species and a slope)"), "simulated_forest", {"MARKS": ["height"]}
        ),
        Sample(
            tr("Simulated daily curves (along streets)"),
            "simulated_curves",
            {"MARKS": hours},
            streets,
        ),
        Sample(
            tr("Simulated cases (out of a population)"),
            "simulated_districts",
            {"MARKS": ["cases"], "POPULATION": "people"},
        ),
        Sample(
            tr("Simulated thefts (events on streets)"),
            "simulated_thefts",
            {},
            streets,
            "lima:events",
        ),
        Sample(
            tr("Simulated burglaries (change over time)"),
            "simulated_burglaries",
            {"TIME_FIELD": "date"},
            algorithm="lima:changes",
        ),
    ]


def load_sample(sample: Sample, project: QgsProject) -> dict[str, Plain | QgsVectorLayer]:
    """Add the sample's layers to the project, and return the parameters that analyse them."""
    parameters: dict[str, Plain | QgsVectorLayer] = {**sample.settings}
    if importlib.util.find_spec("matplotlib") is not None:
        parameters["REPORT"] = QgsProcessing.TEMPORARY_OUTPUT
    if sample.network:
        parameters["NETWORK"] = _layer(sample.network, project)
    parameters["INPUT"] = _layer(sample.layer, project)
    return parameters


def _plain_symbol(layer: QgsVectorLayer) -> QgsSymbol:
    if layer.geometryType() == LINE:
        return stroke("#a6a6a6", 0.3)
    if layer.geometryType() == POLYGON:
        return QgsFillSymbol.createSimple({"color": "#ececec", "outline_color": "#a6a6a6"})
    return marker("#737373", 1.2, "#737373")


def _layer(name: str, project: QgsProject) -> QgsVectorLayer:
    source = f"{_own_copy()}|layername={name}"
    for layer in project.mapLayers().values():
        if layer.source() == source:
            return layer
    layer = open_layer(source, project.transformContext(), name=name, styled=True)
    layer.renderer().setSymbol(_plain_symbol(layer))
    if not project.count():
        project.setCrs(layer.crs())
    return project.addMapLayer(layer)


def _own_copy() -> Path:
    """In the profile, so that projects outlive an update and no open file blocks one."""
    path = Path(QgsApplication.qgisSettingsDirPath()) / "lima" / f"samples-{__version__}.gpkg"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(SHIPPED, path)
    return path

"""The sample data, ready to run."""

from __future__ import annotations

import importlib.util
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessing, QgsProject, QgsVectorLayer

from ...lima_algorithms import __version__
from ...lima_algorithms.support import tr
from ..common import resources
from ..common.file_layers import open_layer
from ..writing.styles import marker, stroke

SHIPPED = resources.FOLDER / "samples" / "samples.gpkg"


@dataclass(frozen=True)
class Sample:
    title: str
    points: str
    marks: list[str]
    network: str | None = None


def samples() -> list[Sample]:
    hours = [f"h{hour:02}" for hour in range(24)]
    return [
        Sample(tr("Longleaf pines (diameters)"), "longleaf_pines", ["diameter"]),
        Sample(
            tr("Soho cholera deaths (along streets)"), "soho_deaths", ["deaths"], "soho_streets"
        ),
        Sample(tr("Simulated forest (species and a slope)"), "simulated_forest", ["height"]),
        Sample(
            tr("Simulated daily curves (along streets)"), "simulated_curves", hours, "soho_streets"
        ),
    ]


def load_sample(sample: Sample, project: QgsProject) -> dict[str, Any]:
    """Add the sample's layers to the project, and return the parameters that analyse them."""
    parameters: dict[str, Any] = {"MARKS": sample.marks}
    if importlib.util.find_spec("matplotlib") is not None:
        parameters["REPORT"] = QgsProcessing.TEMPORARY_OUTPUT
    if sample.network:
        parameters["NETWORK"] = _layer(sample.network, stroke("#a6a6a6", 0.3), project)
    parameters["INPUT"] = _layer(sample.points, marker("#737373", 1.2, "#737373"), project)
    return parameters


def _layer(name: str, symbol: Any, project: QgsProject) -> QgsVectorLayer:
    source = f"{_own_copy()}|layername={name}"
    for layer in project.mapLayers().values():
        if layer.source() == source:
            return layer
    layer = open_layer(source, project.transformContext(), name=name, styled=True)
    layer.renderer().setSymbol(symbol)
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

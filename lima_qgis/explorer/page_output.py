"""The page as an algorithm's output.

It is drawn from copies, in a project of its own. So it touches nothing of another thread's, and
does not depend on which other outputs were asked for.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsMapLayer,
    QgsMemoryProviderUtils,
    QgsProcessingContext,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QThread

from ...lima_algorithms.support import tr
from ..common import wkb
from ..common.transforms import forget_cached, has_crs
from ..reading.lines import Lines
from ..reading.points import LINE
from ..running.runs import Run
from ..writing.results import Describe
from ..writing.tables import Table
from .evidence import Funnel
from .page import export_page
from .page_layers import STREETS_PROPERTY, base_maps
from .view import View


class PagePrinter:
    def __init__(self, context: QgsProcessingContext) -> None:
        """Call on the thread that owns the project."""
        self._transforms, project = context.transformContext(), context.project()
        self._base_maps = [] if project is None else [one.clone() for one in base_maps(project)]
        for layer in self._base_maps:
            layer.moveToThread(None)  # so that the run's thread may take it

    def __call__(self, run: Run, tables: dict[str, Table], describe: Describe, path: Path) -> None:
        project = QgsProject()
        try:
            project.setTransformContext(self._transforms)
            layers = {name: _styled(table) for name, table in tables.items()}
            for name, layer in layers.items():
                describe(name, layer)
            if "PATCHES" in layers and layers["PATCHES"].geometryType() == LINE:
                layers["PATCHES"] = layers.pop("PATCHES")  # a band under its streets
            streets = _streets(run.analysis.layer.lines)
            for layer in self._base_maps:
                layer.moveToThread(QThread.currentThread())
            _add(project, [*layers.values(), *streets, *self._base_maps])
            export_page(_view(run, layers["OUTPUT"]), project, path)
        finally:
            sip.delete(project)  # on this thread, and not wherever Python collects it
            forget_cached()  # the map's own CRS would die with this thread


def _view(run: Run, layer: QgsVectorLayer) -> View:
    view, counts = View.of(layer), run.analysis.counts
    if run.local is None:
        return view
    if counts is not None and run.patches is not None and layer.fields().lookupField("lima_e") >= 0:
        view = replace(view, funnel=Funnel(counts, run.patches.patch))
    return replace(view, ranges=run.local.ranges)


def _add(project: QgsProject, layers: list[QgsMapLayer]) -> None:
    for layer in layers:
        project.addMapLayer(layer, False)
        project.layerTreeRoot().addLayer(layer)


def _styled(table: Table) -> QgsVectorLayer:
    layer = _in_memory(table.fields(), table.geometry_type, table.crs, table.features())
    if table.style is not None:
        table.style(layer)
    return layer


def _streets(lines: Lines | None) -> list[QgsVectorLayer]:
    if lines is None:
        return []
    features = []
    for part in lines.split(lines.vertices):
        features.append(QgsFeature())
        features[-1].setGeometry(wkb.line(part))
    layer = _in_memory(QgsFields(), QgsWkbTypes.Type.LineString, lines.source.crs, features)
    layer.setCustomProperty(STREETS_PROPERTY, True)
    return [layer]


def _in_memory(
    fields: QgsFields,
    shape: QgsWkbTypes.Type,
    crs: QgsCoordinateReferenceSystem,
    features: Iterable[QgsFeature],
) -> QgsVectorLayer:
    layer = QgsMemoryProviderUtils.createMemoryLayer("", fields, shape, crs)
    if not has_crs(crs):  # a memory layer would claim to be in degrees
        layer.setCrs(QgsCoordinateReferenceSystem())
    if not layer.dataProvider().addFeatures(list(features))[0]:
        raise OSError(tr("QGIS could not export the page"))
    return layer

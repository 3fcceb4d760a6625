"""Gives each written layer its style, record and name, and saves them with it."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ...lima_algorithms.support import tr, warning
from ..common.addresses import before_any_address, split_provider
from ..common.file_layers import open_layer
from ..common.log import Log
from ..common.transforms import has_crs
from .loading import Naming, arrange_when_loaded
from .persistence import save_appearance
from .tables import Table
from .targets import Target


@dataclass(frozen=True)
class Written:
    target: Target
    layer_id: str = field(repr=False)  # a table's holds its login
    table: Table

    def opened(self, context: QgsProcessingContext) -> QgsVectorLayer:
        provider, source = split_provider(self.layer_id)
        return open_layer(source, context.transformContext(), provider=provider)


@dataclass(frozen=True)
class Dresser:
    context: QgsProcessingContext
    log: Log
    describe: Callable[[str, QgsVectorLayer], None] | None
    naming: Naming | None
    others_styles: set[Path]
    unstaged: Callable[[str], str]

    def save(self, outputs: list[Written]) -> None:
        """Save styles through new layers: a project may still show a table that was replaced."""
        lasting = [(written, written.opened(self.context)) for written in outputs]
        # Two files of one name share a style file, which a map needs more than a table does.
        lasting.sort(key=lambda pair: not pair[1].isSpatial())
        while lasting:
            self._save(*lasting.pop(0))

    def present(self, outputs: list[Written]) -> None:
        """Style and name the layers that Processing hands on or loads."""
        context = self.context
        for written in outputs:
            if not written.target.place or context.willLoadLayerOnCompletion(written.layer_id):
                layer = QgsProcessingUtils.mapLayerFromString(written.layer_id, context)
                if layer is not None:
                    self._style(written, layer)
                    self._name(written, layer)

    def _save(self, written: Written, layer: QgsVectorLayer) -> None:
        if not layer.isValid():
            return
        name = written.target.name
        self._style(written, layer)
        if problem := save_appearance(layer, self.others_styles):
            fact = tr(
                "The style of {output} could not be saved with it: {problem}",
                output=name,
                problem=before_any_address(self.unstaged(problem)),
            )
            self.log.say(warning(fact))
        if written.table.has_geometry and not layer.isSpatial():
            text = tr(
                "{output} is a plain table: its format holds no geometry. For a map, choose a "
                "GeoPackage.",
                output=name,
            )
            self.log.info(text)

    def _style(self, written: Written, layer: QgsVectorLayer) -> None:
        table = written.table
        if layer.project() is not None:
            layer.reload()
        if not has_crs(table.crs):  # a memory layer would claim to be in degrees
            layer.setCrs(QgsCoordinateReferenceSystem())
        table.name_fields(layer)
        if table.style is not None and (layer.isSpatial() or not table.has_geometry):
            table.style(layer)
        if self.describe is not None:
            self.describe(written.target.name, layer)

    def _name(self, written: Written, layer: QgsVectorLayer) -> None:
        target, layer_id = written.target, written.layer_id
        if target.database:
            # By its address Processing would not know this layer again, and would load a bare one.
            layer_id = load_instead(layer_id, layer.id(), self.context)
        if self.naming is None:
            return
        if target.is_unnamed:
            layer.setName(self.naming.layers.get(target.name, target.title))
        arrange_when_loaded(layer_id, target.name, target.title, self.naming, self.context)


def load_instead(old_id: str, new_id: str, context: QgsProcessingContext) -> str:
    pending = context.layersToLoadOnCompletion()
    if old_id in pending:
        pending[new_id] = pending.pop(old_id)
        context.setLayersToLoadOnCompletion(pending)
    return new_id

"""Which layers the page draws, and how. Their styles in the project are left as they are."""

from __future__ import annotations

from dataclasses import dataclass, replace

from qgis.core import (
    QgsFeatureRenderer,
    QgsGeometryGeneratorSymbolLayer,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsProject,
    QgsReadWriteContext,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ..writing.loading import recorded_layers
from ..writing.styles import marker, stroke
from .inputs import input_layer
from .map_marks import FOCUS_COLOUR
from .view import View

STREETS_PROPERTY = "lima/streets"  # marks a copy that stands in for the run's network


@dataclass(frozen=True)
class PageLayers:
    main: QgsVectorLayer
    own: list[QgsVectorLayer]  # from the top down
    beneath: list[QgsMapLayer]
    styles: dict[str, str]  # by layer id, so that later changes cannot alter the page
    patches: QgsVectorLayer | None
    corridors: QgsVectorLayer | None

    def with_only_corridor(self, rank: int) -> PageLayers:
        """Where corridors cross, one could not otherwise be followed."""
        layer = self.corridors
        renderer = layer and QgsRuleBasedRenderer.convertFromRenderer(layer.renderer())
        if layer is None or not renderer:
            return self
        renderer.rootRule().setFilterExpression(f'"rank" = {int(rank)}')
        return replace(self, styles={**self.styles, layer.id(): _style(layer, renderer)})


def base_maps(project: QgsProject) -> list[QgsMapLayer]:
    ticked = project.layerTreeRoot().checkedLayers()
    return [layer for layer in ticked if not isinstance(layer, QgsVectorLayer)]


def page_layers(view: View, main: QgsVectorLayer, project: QgsProject) -> PageLayers:
    """The run's map layers, ticked or not, over its streets and any ticked base map."""
    record, root = view.record, project.layerTreeRoot()
    ticked, own = root.checkedLayers(), [main]
    by_output = {}
    for layer, its in recorded_layers(project):
        is_wanted = its.output in ("PATCHES", "CORRIDORS") or (
            its.output == "ZONES" and layer in ticked
        )
        if record and its.run == record.run and is_wanted and layer.featureCount():
            own.append(layer)
            by_output[its.output] = layer
    order = [node.layerId() for node in root.findLayers()]
    own.sort(key=lambda layer: order.index(layer.id()) if layer.id() in order else 0)
    beneath = base_maps(project)
    styles = {layer.id(): _style(layer) for layer in (*own, *beneath)}
    if view.feature is not None:
        styles[main.id()] = _style(main, _marking(main, view.feature.id()))
    streets = next((layer for layer in ticked if layer.customProperty(STREETS_PROPERTY)), None)
    if streets is None and record:
        streets = input_layer(record, "NETWORK", project)
    if streets is not None and streets.project() is not None:
        beneath.insert(0, streets)
        styles[streets.id()] = _style(streets, QgsSingleSymbolRenderer(stroke("#c4c4c4", 0.18)))
    return PageLayers(
        main, own, beneath, styles, by_output.get("PATCHES"), by_output.get("CORRIDORS")
    )


def _marking(layer: QgsVectorLayer, feature_id: int) -> QgsFeatureRenderer:
    """The mark is part of the map, so it stays in place if the page is edited."""
    renderer = QgsRuleBasedRenderer.convertFromRenderer(layer.renderer())
    if renderer is None:  # such as a heat map
        return layer.renderer().clone()
    ring = marker("0,0,0,0", 5.2, "#000000")
    ring.symbolLayer(0).setStrokeWidth(1.1)
    ring.appendSymbolLayer(marker("0,0,0,0", 5.2, FOCUS_COLOUR).takeSymbolLayer(0))
    ring.symbolLayer(1).setStrokeWidth(0.65)
    inside = QgsGeometryGeneratorSymbolLayer.create(
        {"geometryModifier": "point_on_surface($geometry)", "SymbolType": "Marker"}
    )
    inside.setSubSymbol(ring)
    inside.setRenderingPass(99)
    symbol = QgsSymbol.defaultSymbol(layer.geometryType())
    symbol.changeSymbolLayer(0, inside)
    rule = QgsRuleBasedRenderer.Rule(symbol, 0, 0, f"$id = {feature_id}")
    renderer.rootRule().appendChild(rule)
    return renderer


def _style(layer: QgsMapLayer, renderer: QgsFeatureRenderer | None = None) -> str:
    style, document = QgsMapLayerStyle(), QDomDocument()
    style.readFromLayer(layer)
    if not isinstance(layer, QgsVectorLayer):
        return style.xmlData()
    document.setContent(style.xmlData())
    root = document.documentElement()
    root.setAttribute("labelsEnabled", "0")  # the page's own numbers are the only ones
    if renderer is not None:
        root.replaceChild(
            renderer.save(document, QgsReadWriteContext()), root.firstChildElement("renderer-v2")
        )
    return document.toString()

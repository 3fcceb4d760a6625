"""The first page: where to go, and how bad it is there."""

from __future__ import annotations

import functools
from dataclasses import dataclass

from qgis.core import QgsLayoutItemLegend, QgsPointXY, QgsPrintLayout, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QRectF

from ...lima_algorithms.support import tr
from ..findings.finding import Lead
from .figures import series_figure
from .page_blocks import (
    GAP,
    HEIGHT,
    LEFT,
    TEXT_SIZE,
    TOP,
    WIDTH,
    Block,
    drawn,
    figure_block,
    height_of,
    side_by_side,
    stack,
    text_block,
)
from .page_items import add_legend
from .page_layers import PageLayers, page_layers
from .page_leads import leads_of, list_blocks, number_on_map, other_parts
from .page_map import Window, add_map, add_scale_bar, window_on
from .texts import run_title
from .view import View

MOST_CAVEATS, MOST_CAVEAT_WORDS = 2, 50
FIRST_FORMAT_WITH_CAVEATS = 4
PANEL_WIDTH, PANEL_HEIGHT, LOWEST_MAP = 60, 44, 60  # mm
LONG_TITLE = 150  # letters
# Shares of the map's side. The whole of a longer corridor would come out no larger than on the map.
WIDEST_CLOSE_UP, PART_CLOSE_UP = 0.4, 0.15


@dataclass(frozen=True)
class Scene:
    view: View
    layers: PageLayers
    window: Window
    leads: list[Lead]

    @property
    def numbered(self) -> list[Lead]:
        return self.leads + other_parts(self.leads, self.view.finding, self.layers)


def head_blocks(view: View, layer: QgsVectorLayer) -> list[Block]:
    name, finding = run_title(layer, view.record), view.finding
    title = finding.headline if finding else name
    return [
        text_block("title", title, WIDTH, 11.5 if len(title) > LONG_TITLE else 13.5, bold=True),
        text_block("subject", name if finding else "", WIDTH, 9),
    ]


def draw_for_reader(
    layout: QgsPrintLayout, view: View, layer: QgsVectorLayer, project: QgsProject
) -> None:
    layers, leads = page_layers(view, layer, project), leads_of(view.finding, layer)
    scene = Scene(view, layers, window_on(layers.main, layers.own, project), leads)
    top = stack(layout, head_blocks(view, layer), LEFT, TOP, WIDTH)
    beneath = [
        *list_blocks(leads, view.finding.leads_title if view.finding else ""),
        text_block("caveats", _caveats(view), WIDTH, 8.5),
        text_block("pointer to details", tr("Details and method: page 2."), WIDTH, 7),
    ]
    room = TOP + HEIGHT - top - height_of(beneath)
    # The panels stand beside the map or under it, whichever leaves the map larger.
    height_if_under = min(room - PANEL_HEIGHT - 4 * GAP, WIDTH * scene.window.shape)
    height_if_beside = min(room, (WIDTH - PANEL_WIDTH - GAP) * scene.window.shape)
    is_beside = bool(leads) and height_if_beside > height_if_under
    blocks = (is_beside and _beside(layout, scene, room)) or _under(layout, scene, room)
    stack(layout, [*blocks, *beneath], LEFT, top, WIDTH)


def _caveats(view: View) -> str:
    finding, record = view.finding, view.record
    if finding is None or record is None:
        return ""
    every = finding.caveats if record.format >= FIRST_FORMAT_WITH_CAVEATS else finding.facts
    shown = every[:MOST_CAVEATS]
    while len(" ".join(shown).split()) > MOST_CAVEAT_WORDS:
        shown = shown[:-1]
    lines = [tr("Caution: {text}", text=text) for text in shown]
    return "\n".join(lines + [tr("Read the cautions on page 2.")] * (len(shown) < len(every)))


def _beside(layout: QgsPrintLayout, scene: Scene, room: float) -> list[Block]:
    """Nothing, if the panels do not fit in one column."""
    legend, width = _legend(layout, scene, PANEL_WIDTH), WIDTH - PANEL_WIDTH - GAP
    panels = [*_close_up(scene, PANEL_WIDTH), *_chart(scene, PANEL_WIDTH), _placing(legend)]
    needed = height_of(panels) - GAP
    if needed > room - GAP:
        layout.removeItem(legend)
        return []
    height = min(room - GAP, max(needed, 1.15 * width * scene.window.shape))
    return [side_by_side([([_map(scene, height)], width), (panels, PANEL_WIDTH)])]


def _under(layout: QgsPrintLayout, scene: Scene, room: float) -> list[Block]:
    chart, chart_width = _chart(scene, PANEL_WIDTH + 10), PANEL_WIDTH + 10
    near_width = PANEL_WIDTH + (-10 if chart else 45)
    panels = [(_close_up(scene, near_width), near_width), (chart, chart_width)]
    columns: list[tuple[list[Block], float]] = [panel for panel in panels if panel[0]]
    rest = WIDTH - sum(width + GAP for _, width in columns)
    row = side_by_side([*columns, ([_placing(_legend(layout, scene, rest))], rest)])
    height = min(room - row.height - 2 * GAP, 1.15 * WIDTH * scene.window.shape)
    return [_map(scene, max(height, LOWEST_MAP)), row]


def _map(scene: Scene, height: float) -> Block:
    def draw(layout: QgsPrintLayout, box: QRectF) -> None:
        frame = add_map(layout, "map", box, scene.layers, scene.window)
        bar = add_scale_bar(layout, "scale bar", frame, scene.window)
        number_on_map(frame, scene.numbered, scene.window, scene.layers.main, bar)

    return Block(height, draw)


def _close_up(scene: Scene, width: float) -> list[Block]:
    if not scene.leads:
        return []
    first, main = scene.leads[0], scene.layers.main
    window = scene.window.close_to(first.box, main)
    layers, numbered = scene.layers, scene.numbered
    is_corridor = bool(scene.view.finding and scene.view.finding.corridor_sentences)
    if is_corridor:
        layers, numbered = layers.with_only_corridor(first.number), [first]
    title = tr("Close-up of {number}", number=first.number)
    if is_corridor and window.side > WIDEST_CLOSE_UP * scene.window.side:
        window = scene.window.around(first.at, main, PART_CLOSE_UP)
        title = tr("Close-up of {number}, in part", number=first.number)

    def draw(layout: QgsPrintLayout, box: QRectF) -> None:
        frame = add_map(layout, "close-up", box, layers, window)
        bar = add_scale_bar(layout, "close-up scale bar", frame, window)
        places = window.placed([lead.at for lead in numbered], main).tolist()
        seen = [
            lead
            for lead, place in zip(numbered, places)
            if frame.extent().contains(QgsPointXY(*place))
        ]
        number_on_map(frame, seen, window, main, bar)

    return [
        text_block("close-up title", title, width, TEXT_SIZE, bold=True),
        Block(PANEL_HEIGHT, draw),
    ]


def _chart(scene: Scene, width: float) -> list[Block]:
    patches = scene.view.finding.patches if scene.view.finding and scene.leads else []
    first = next((patch for patch in patches if patch.number == scene.leads[0].number), None)
    if first is None or first.series is None:
        return []
    figure = drawn(functools.partial(series_figure, first.series, first.kind))
    if figure is None:
        return []
    title = tr("Number {number} over time", number=first.number)
    return [
        text_block("chart title", title, width, TEXT_SIZE, bold=True),
        figure_block("chart", figure, PANEL_HEIGHT),
    ]


def _legend(layout: QgsPrintLayout, scene: Scene, width: float) -> QgsLayoutItemLegend:
    patches_first = sorted(scene.layers.own, key=lambda layer: layer is scene.layers.main)
    return add_legend(layout, patches_first, width)


def _placing(legend: QgsLayoutItemLegend) -> Block:
    """A legend's height is known only once it is in the layout."""
    return Block(legend.rect().height(), lambda _, box: legend.attemptSetSceneRect(box))

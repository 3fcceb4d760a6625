"""One page for a report: a view's finding, map, tables and plot, and where they came from."""

from __future__ import annotations

from qgis.core import (
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsPrintLayout,
    QgsProject,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor

from .page_blocks import (
    GAP,
    caution_blocks,
    corridor_blocks,
    height_of,
    line_blocks,
    plot_blocks,
    stack,
    table_blocks,
    text_block,
)
from .page_items import add_item, add_legend
from .page_layers import PageLayers, page_layers
from .page_map import Window, add_scale_bar, window_on
from .texts import foot_text, run_title
from .view import View

# In mm, on A4 upright.
LEFT, TOP, WIDTH, HEIGHT = 15, 14, 180, 270
WIDE, NARROW = 102, 73  # two columns
BAR_WIDTH, BAR_HEIGHT = 52, 9
LOWEST_MAP, MOST_TEXT_HEIGHT = 70, 110
TALL = 1.3  # a map so much higher than wide stands beside the text


def make_page(view: View, project: QgsProject) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize("A4", QgsLayoutItemPage.Orientation.Portrait)
    if view.layer is None:
        return layout
    name, finding = run_title(view.layer, view.record), view.finding
    layout.setName(name)
    head = [
        text_block("title", finding.headline if finding else name, WIDTH, 13, bold=True),
        text_block("subject", name if finding else "", WIDTH, 9),
        *corridor_blocks(view),
    ]
    foot = [text_block("foot", foot_text(view.layer, view.record), WIDTH, 6.5)]
    top = stack(layout, head, LEFT, TOP, WIDTH)
    room = QRectF(LEFT, top, WIDTH, TOP + HEIGHT - top - height_of(foot))
    if view.has_map:
        layers = page_layers(view, view.layer, project)
        window = window_on(layers.main, layers.own, project)
        arrange = _side_by_side if window.shape > TALL else _map_on_top
        bottom = arrange(layout, view, layers, window, room)
    else:
        blocks = [*caution_blocks(view, WIDTH), *table_blocks(view), *plot_blocks(view, WIDTH)]
        blocks += line_blocks(view, WIDTH, room.height() - height_of(blocks))
        bottom = stack(layout, blocks, LEFT, top, WIDTH)
    stack(layout, foot, LEFT, bottom + GAP, WIDTH)
    return layout


def _map_on_top(
    layout: QgsPrintLayout, view: View, layers: PageLayers, window: Window, room: QRectF
) -> float:
    """Returns where it all ends."""
    left, right = [*caution_blocks(view, WIDE), *table_blocks(view)], plot_blocks(view, NARROW)
    most = MOST_TEXT_HEIGHT - height_of(corridor_blocks(view))
    if height_of(right) or not height_of(left):
        left += line_blocks(view, WIDE, most - height_of(left))
    else:
        right = line_blocks(view, NARROW, most)
    beneath = max(height_of(left), height_of(right)) + GAP
    top = _add_map(layout, layers, window, room.adjusted(0, 0, 0, -beneath)) + GAP
    return max(
        stack(layout, left, LEFT, top, WIDE),
        stack(layout, right, room.right() - NARROW, top, NARROW),
    )


def _side_by_side(
    layout: QgsPrintLayout, view: View, layers: PageLayers, window: Window, room: QRectF
) -> float:
    tables, cautions = table_blocks(view), caution_blocks(view, NARROW)
    plot, height = plot_blocks(view, NARROW), room.height() - height_of(tables) - GAP
    beside = [*cautions, *plot, *line_blocks(view, NARROW, height - height_of(cautions + plot))]
    top = max(
        _add_map(layout, layers, window, QRectF(LEFT, room.top(), WIDE, height)) + GAP,
        stack(layout, beside, room.right() - NARROW, room.top(), NARROW),
    )
    return stack(layout, tables, LEFT, top, WIDTH)


def _add_map(layout: QgsPrintLayout, layers: PageLayers, window: Window, room: QRectF) -> float:
    """With its legend and scale bar beneath it. Returns where they end."""
    frame = add_item(layout, QgsLayoutItemMap, "map", room)
    frame.setCrs(window.crs)
    frame.setLayers([*layers.own, *layers.beneath])
    frame.setKeepLayerSet(True)
    frame.setKeepLayerStyles(True)
    frame.setLayerStyleOverrides(layers.styles)
    frame.setFrameEnabled(True)
    frame.setFrameStrokeColor(QColor("#969696"))

    is_wide = room.width() > 3 * BAR_WIDTH  # otherwise the bar has a line of its own
    key_width, drop = room.width() - BAR_WIDTH * is_wide, 0 if is_wide else BAR_HEIGHT
    patches_first = sorted(layers.own, key=lambda layer: layer is layers.main)
    legend = add_legend(layout, frame, patches_first, key_width)
    key_height = max(legend.rect().height(), BAR_HEIGHT)
    most = room.height() - drop - key_height - GAP
    height = max(LOWEST_MAP, min(room.width() * window.shape, most))
    frame.attemptSetSceneRect(QRectF(LEFT, room.top(), room.width(), height))
    frame.zoomToExtent(window.extent)
    below = room.top() + height + GAP / 2
    legend.attemptSetSceneRect(QRectF(LEFT, below + drop, key_width, key_height))
    bar = QRectF(room.right() - BAR_WIDTH, below, BAR_WIDTH, BAR_HEIGHT)
    add_scale_bar(layout, frame, window, bar)
    return below + drop + key_height

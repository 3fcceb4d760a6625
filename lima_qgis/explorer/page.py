"""One page for a report: a view's finding, map, tables and plot, and where they came from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

from qgis.core import (
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsPrintLayout,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor

from ...lima_algorithms import LimaError
from ...lima_algorithms.support import tr
from ..running.finding import Listing
from . import page_items as items
from .content import content_of
from .page_layers import page_layers
from .page_map import add_scale_bar, window_on
from .texts import foot_text, run_title
from .view import View

# In mm, on A4 upright.
LEFT, TOP, WIDTH, HEIGHT, GAP = 15, 14, 180, 270, 2.5
TEXT_WIDTH, BAR_WIDTH, LOWEST_MAP = 102, 52, 70
MOST_TEXT_HEIGHT = 105  # a longer finding is set smaller
MOST_ROWS = 8
TEXT_SIZE = 8.0


@dataclass(frozen=True)
class _Block:
    height: float
    draw: Callable[[QRectF], None]


def make_page(view: View, project: QgsProject) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize("A4", QgsLayoutItemPage.Orientation.Portrait)
    if view.layer is None:
        return layout
    layout.setName(name := run_title(view.layer, view.record))
    finding = view.finding
    head = [
        _text(layout, "title", finding.headline if finding else name, WIDTH, 13, bold=True),
        _text(layout, "subject", name if finding else "", WIDTH, 9),
    ]
    foot = [_text(layout, "foot", foot_text(view.layer, view.record), WIDTH, 6.5)]
    beside = WIDTH - TEXT_WIDTH - 2 * GAP
    plot = _plot(layout, view, beside if view.has_map else WIDTH)
    text_width = TEXT_WIDTH if plot and view.has_map else WIDTH
    text = _finding(layout, view, text_width)

    top = _stack(head, LEFT, TOP, WIDTH)
    if view.has_map:
        room = TOP + HEIGHT - top - max(_height(text), _height(plot)) - _height(foot)
        top = _add_map(layout, view, view.layer, QRectF(LEFT, top, WIDTH, room - GAP)) + GAP
        below = _stack(plot, LEFT + WIDTH - beside, top, beside)
        top = max(below, _stack(text, LEFT, top, text_width))
    else:
        top = _stack([*plot, *text], LEFT, top, WIDTH)
    _stack(foot, LEFT, top + GAP, WIDTH)
    return layout


def _add_map(layout: QgsPrintLayout, view: View, main: QgsVectorLayer, room: QRectF) -> float:
    """With its legend and scale bar beneath it. Returns where they end."""
    layers = page_layers(view, main, layout.project())
    window = window_on([main, *(one for one in layers.own if one is not main)], layout.project())
    frame = items.add_item(layout, QgsLayoutItemMap, "map", room)
    frame.setCrs(window.crs)
    frame.setLayers([*layers.own, *layers.beneath])
    frame.setKeepLayerSet(True)
    frame.setKeepLayerStyles(True)
    frame.setLayerStyleOverrides(layers.styles)
    frame.setFrameEnabled(True)
    frame.setFrameStrokeColor(QColor("#969696"))
    patches_first = sorted(layers.own, key=lambda layer: layer is main)
    legend = items.add_legend(layout, frame, patches_first, WIDTH - BAR_WIDTH)
    key_height = max(legend.rect().height(), 8)
    natural = WIDTH * window.extent.height() / window.extent.width()
    height = max(LOWEST_MAP, min(natural, room.height() - key_height - GAP))
    frame.attemptSetSceneRect(QRectF(LEFT, room.top(), WIDTH, height))
    frame.zoomToExtent(window.extent)
    below = room.top() + height + GAP / 2
    legend.attemptSetSceneRect(QRectF(LEFT, below, WIDTH - BAR_WIDTH, key_height))
    add_scale_bar(layout, frame, window, QRectF(LEFT + WIDTH - BAR_WIDTH, below, BAR_WIDTH, 7))
    return below + key_height


def _finding(layout: QgsPrintLayout, view: View, width: float) -> list[_Block]:
    """Advice is for the analyst, and stays off the page."""
    finding = view.finding
    if finding is None:
        return []
    cautions = "\n".join(tr("Caution: {text}", text=text) for text in finding.facts)
    lines = [line for line in finding.lines if line != finding.headline]
    size, blocks = TEXT_SIZE, []
    while not blocks or (_height(blocks) > MOST_TEXT_HEIGHT and size > 5):
        blocks = [_text(layout, "cautions", cautions, width, size, bold=True)]
        for number, listing in enumerate(view.listings):
            count = finding.patch_count if finding.patches and not number else None
            most = MOST_ROWS if not number else MOST_ROWS // 2 + 1
            blocks += _table(layout, f"table {number + 1}", listing, most, count, size - 0.5)
        blocks.append(_text(layout, "finding", " ".join(lines), width, size))
        size -= 0.5
    return blocks


def _table(
    layout: QgsPrintLayout, name: str, listing: Listing, most: int, count: int | None, size: float
) -> list[_Block]:
    shown, title = replace(listing, rows=listing.rows[:most]), listing.title
    if count and count > most:
        title = tr(
            "{title}: the {most} strongest of {count:,}", title=title, most=most, count=count
        )
    heading = _text(layout, f"{name} title", title, TEXT_WIDTH, size + 0.5, bold=True)

    def draw(box: QRectF) -> None:
        heading.draw(QRectF(box.left(), box.top(), box.width(), heading.height))
        items.add_table(layout, name, box.adjusted(0, heading.height + 0.5, 0, 0), shown, size)

    return [_Block(heading.height + 0.5 + items.table_height(shown, size), draw)]


def _plot(layout: QgsPrintLayout, view: View, width: float) -> list[_Block]:
    content = content_of(view)
    if content.plot is None:
        return []
    try:
        figure = content.plot.draw()
    except LimaError:  # no matplotlib, as the dock says
        return []
    height = width * (0.3 + 0.8 * figure.get_figheight() / figure.get_figwidth())
    said = content.sentence if view.feature is not None or view.patch is not None else ""
    if view.feature is not None:
        said = tr("Ringed in yellow on the map. {sentence}", sentence=said)
    return [
        _text(layout, "plot title", content.plot.caption, width, TEXT_SIZE, bold=True),
        _Block(height, lambda box: items.add_figure(layout, "plot", box, figure)),
        _text(layout, "plot text", said, width, TEXT_SIZE - 0.5),
    ]


def _text(
    layout: QgsPrintLayout, name: str, text: str, width: float, size: float, *, bold: bool = False
) -> _Block:
    return _Block(
        items.text_height(text, width, size, bold=bold),
        lambda box: items.add_text(layout, name, box, text, size, bold=bold),
    )


def _height(blocks: list[_Block]) -> float:
    return sum(block.height + GAP for block in blocks if block.height)


def _stack(blocks: list[_Block], left: float, top: float, width: float) -> float:
    """Draw one under another. Returns where the next would start."""
    for block in blocks:
        if block.height:
            block.draw(QRectF(left, top, width, block.height))
            top += block.height + GAP
    return top

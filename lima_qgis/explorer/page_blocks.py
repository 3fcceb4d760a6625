"""The page's texts, tables and plot, as blocks whose heights are known before they are placed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

from qgis.core import QgsPrintLayout
from qgis.PyQt.QtCore import QRectF

from ...lima_algorithms import LimaError
from ...lima_algorithms.support import tr
from ..findings.finding import Listing
from . import page_items as items
from .content import content_of
from .view import View

GAP = 2.5  # mm
TEXT_SIZES = (8.0, 7.5, 7.0, 6.5, 6.0, 5.5, 5.0)  # a longer finding is set smaller
MOST_PATCHES, MOST_RANKED = 8, 5
HIGHEST_PLOT, HIGHEST_CAUTIONS = 110, 45


@dataclass(frozen=True)
class Block:
    height: float
    draw: Callable[[QgsPrintLayout, QRectF], None]


def height_of(blocks: list[Block]) -> float:
    return sum(block.height + GAP for block in blocks if block.height)


def stack(
    layout: QgsPrintLayout, blocks: list[Block], left: float, top: float, width: float
) -> float:
    """Draw one under another. Returns where the next would start."""
    for block in blocks:
        if block.height:
            block.draw(layout, QRectF(left, top, width, block.height))
            top += block.height + GAP
    return top


def text_block(name: str, text: str, width: float, size: float, *, bold: bool = False) -> Block:
    return Block(
        items.text_height(text, width, size, bold=bold),
        lambda layout, box: items.add_text(layout, name, box, text, size, bold=bold),
    )


def caution_blocks(view: View, width: float) -> list[Block]:
    facts = view.finding.facts if view.finding else []
    text = "\n".join(tr("Caution: {text}", text=fact) for fact in facts)
    return [_fitted("cautions", text, width, HIGHEST_CAUTIONS, bold=True)]


def line_blocks(view: View, width: float, most_height: float) -> list[Block]:
    """Blocks for the finding's lines. Advice is for the analyst, and stays off the page."""
    finding = view.finding
    lines = [line for line in finding.lines if line != finding.headline] if finding else []
    return [_fitted("finding", "\n".join(lines), width, most_height - GAP)]


def table_blocks(view: View) -> list[Block]:
    finding, blocks = view.finding, []
    if finding and finding.patches:
        listing, count = view.listings[view.patch_listing], finding.patch_count or 0
        if count > MOST_PATCHES:
            title = tr("The {most} strongest of {count:,} patches", most=MOST_PATCHES, count=count)
            listing = replace(listing, title=title, rows=listing.rows[:MOST_PATCHES])
        blocks.append(_table("patches", listing))
    if finding and (ranking := finding.ranking) and ranking.rows and not finding.corridor_sentences:
        blocks.append(_table("ranking", replace(ranking, rows=ranking.rows[:MOST_RANKED])))
    return blocks


def corridor_blocks(view: View) -> list[Block]:
    """Only significant ones: those that may be chance are not for publishing."""
    if not view.finding or not (listing := view.finding.corridors):
        return []
    if (count := len(view.finding.corridor_sentences)) > MOST_RANKED:
        listing = replace(listing, title=tr("The {most} strongest corridors", most=MOST_RANKED))
    rows = listing.rows[: min(count, MOST_RANKED)]
    return [_table("corridors", replace(listing, rows=rows))] if rows else []


def plot_blocks(view: View, width: float) -> list[Block]:
    content, size = content_of(view), TEXT_SIZES[0]
    said = content.sentence if view.feature is not None or view.patch is not None else ""
    if view.feature is not None:
        said = tr("Ringed in yellow on the map. {sentence}", sentence=said)
    below = text_block("plot text", said, width, size - 0.5)
    try:
        figure = content.plot.draw() if content.plot else None
    except LimaError:  # no matplotlib, as the dock says
        figure = None
    if content.plot is None or figure is None:
        return [
            text_block("plot title", content.heading * bool(said), width, size, bold=True),
            below,
        ]
    height = min(HIGHEST_PLOT, width * (0.3 + 0.8 * figure.get_figheight() / figure.get_figwidth()))
    return [
        text_block("plot title", content.plot.caption * view.has_map, width, size, bold=True),
        Block(height, lambda layout, box: items.add_figure(layout, "plot", box, figure)),
        below,
    ]


def _fitted(name: str, text: str, width: float, most: float, *, bold: bool = False) -> Block:
    blocks = [text_block(name, text, width, size, bold=bold) for size in TEXT_SIZES]
    return next((block for block in blocks if block.height <= most), blocks[-1])


def _table(name: str, listing: Listing) -> Block:
    size, above = TEXT_SIZES[0], 4.4

    def draw(layout: QgsPrintLayout, box: QRectF) -> None:
        line = QRectF(box.left(), box.top(), box.width(), above)
        items.add_text(layout, f"{name} title", line, listing.title, size, bold=True)
        items.add_table(layout, name, box.adjusted(0, above, 0, 0), listing, size - 0.5)

    return Block(above + items.table_height(listing, size - 0.5), draw)

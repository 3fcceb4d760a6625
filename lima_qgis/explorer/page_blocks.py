"""Texts, tables and plots, as blocks whose heights are known before they are placed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Callable

from qgis.core import QgsPrintLayout
from qgis.PyQt.QtCore import QRectF

from ...lima_algorithms import LimaError
from ..findings.finding import Listing
from . import page_items as items

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# In mm, on A4 upright.
LEFT, TOP, WIDTH, HEIGHT, GAP = 15, 14, 180, 270, 2.5
TEXT_SIZE = 8.0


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


def table_block(name: str, listing: Listing) -> Block:
    size, above = TEXT_SIZE - 1, 4.4

    def draw(layout: QgsPrintLayout, box: QRectF) -> None:
        line = QRectF(box.left(), box.top(), box.width(), above)
        items.add_text(layout, f"{name} title", line, listing.title, TEXT_SIZE, bold=True)
        items.add_table(layout, name, box.adjusted(0, above, 0, 0), listing, size)

    return Block(above + items.table_height(listing, size), draw)


def figure_block(name: str, figure: Figure, height: float) -> Block:
    return Block(height, lambda layout, box: items.add_figure(layout, name, box, figure))


def drawn(draw: Callable[[], Figure]) -> Figure | None:
    try:
        return draw()
    except LimaError:  # no matplotlib, as the dock says
        return None


def side_by_side(columns: list[tuple[list[Block], float]]) -> Block:
    """From each column's blocks and its width."""

    def draw(layout: QgsPrintLayout, box: QRectF) -> None:
        left = box.left()
        for blocks, width in columns:
            stack(layout, blocks, left, box.top(), width)
            left += width + GAP

    return Block(max(0, *(height_of(blocks) - GAP for blocks, _ in columns)), draw)

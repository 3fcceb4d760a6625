"""The second page: the cautions, tables, diagnostics and method."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsVectorLayer

from ...lima_algorithms.support import tr
from ..findings.finding import Finding, Listing
from .content import content_of
from .page_blocks import (
    GAP,
    HEIGHT,
    TEXT_SIZE,
    WIDTH,
    Block,
    drawn,
    figure_block,
    height_of,
    side_by_side,
    table_block,
    text_block,
)
from .texts import foot_text, run_title
from .view import View

ROWS = (40, 30, 20, 15, 10)  # of each table: the most that fit on the sheet
PLOT_WIDTH, HIGHEST_PLOT = 73, 110


def review_blocks(view: View, layer: QgsVectorLayer, head: list[Block]) -> list[Block]:
    """Advice is for the analyst, and stays off the page."""
    finding = view.finding
    title = tr("Details: {name}", name=run_title(layer, view.record))
    facts = finding.facts if finding else []
    cautions = "\n".join(tr("Caution: {text}", text=fact) for fact in facts)
    above = [
        *(head or [text_block("details title", title, WIDTH, 11, bold=True)]),
        text_block("cautions", cautions, WIDTH, TEXT_SIZE, bold=True),
    ]
    below = [*_diagnostics(view), text_block("foot", foot_text(layer, view.record), WIDTH, 7)]
    room = HEIGHT - height_of([*above, *below])
    choices = [_tables(finding, most) if finding else [] for most in ROWS]
    tables = next((blocks for blocks in choices if height_of(blocks) <= room), choices[-1])
    return [*above, *tables, *below]


def _tables(finding: Finding, most: int) -> list[Block]:
    """Of the corridors only the significant: those that may be chance are not for publishing."""
    cells, corridors = [row.cells for row in finding.patches], finding.corridors
    if corridors is not None:
        corridors = replace(corridors, rows=corridors.rows[: len(finding.corridor_sentences)])
    listings = {
        "corridors": corridors,
        "patches": Listing(tr("Patches"), finding.headings, cells, []),
        "junctions": finding.junctions,
        "ranking": finding.ranking,
    }
    blocks = []
    for name, listing in listings.items():
        if listing is None or not listing.rows:
            continue
        rows, title = listing.rows[:most], listing.title
        count = (name == "patches" and finding.patch_count) or len(listing.rows)
        if count > len(rows):
            title = tr(
                "{title}: the first {shown} of {count:,}", title=title, shown=len(rows), count=count
            )
        blocks.append(table_block(name, replace(listing, title=title, rows=rows)))
    return blocks


def _diagnostics(view: View) -> list[Block]:
    finding = view.finding
    text = "\n".join(line for line in finding.lines if line != finding.headline) if finding else ""
    plot = _plot(view, PLOT_WIDTH if view.has_map else WIDTH)
    if not view.has_map or not height_of(plot):
        return [*plot, text_block("finding", text, WIDTH, TEXT_SIZE - 0.5)]
    width = WIDTH - PLOT_WIDTH - GAP
    lines = text_block("finding", text, width, TEXT_SIZE - 0.5)
    return [side_by_side([([lines], width), (plot, PLOT_WIDTH)])]


def _plot(view: View, width: float) -> list[Block]:
    content, is_chosen = content_of(view), view.feature is not None or view.patch is not None
    if not is_chosen and view.finding and any(row.series for row in view.finding.patches):
        return []  # the first page has it
    said = content.sentence if is_chosen else ""
    if view.feature is not None:
        said = tr("Ringed in yellow on the map. {sentence}", sentence=said)
    below = text_block("plot text", said, width, TEXT_SIZE - 0.5)
    figure = drawn(content.plot.draw) if content.plot else None
    if content.plot is None or figure is None:
        heading = content.heading * bool(said)
        return [text_block("plot title", heading, width, TEXT_SIZE, bold=True), below]
    height = min(HIGHEST_PLOT, width * (0.3 + 0.8 * figure.get_figheight() / figure.get_figwidth()))
    return [
        text_block("plot title", content.plot.caption * view.has_map, width, TEXT_SIZE, bold=True),
        figure_block("plot", figure, height),
        below,
    ]

"""A run in print: a page for its reader, and one for whoever checks it."""

from __future__ import annotations

from pathlib import Path

from qgis.core import Qgis, QgsLayoutExporter, QgsLayoutItemPage, QgsPrintLayout, QgsProject

from ...lima_algorithms.support import tr
from .page_blocks import GAP, HEIGHT, LEFT, TOP, WIDTH, Block, stack
from .page_reader import draw_for_reader, head_blocks
from .page_reviewer import review_blocks
from .texts import run_title
from .view import View

UPRIGHT = QgsLayoutItemPage.Orientation.Portrait


def make_page(view: View, project: QgsProject) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize("A4", UPRIGHT)
    if view.layer is None:
        return layout
    layout.setName(run_title(view.layer, view.record))
    if view.has_map:
        draw_for_reader(layout, view, view.layer, project)
        _flow(layout, review_blocks(view, view.layer, []), _add_sheet(layout))
    else:
        _flow(layout, review_blocks(view, view.layer, head_blocks(view, view.layer)), TOP)
    return layout


def export_page(view: View, project: QgsProject, path: Path) -> None:
    """Raises OSError if it cannot."""
    layout, settings = make_page(view, project), QgsLayoutExporter.PdfExportSettings()
    settings.forceVectorOutput = True
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    settings.appendGeoreference = settings.exportMetadata = False
    outcome = QgsLayoutExporter(layout).exportToPdf(str(path), settings)
    if outcome != QgsLayoutExporter.ExportResult.Success:
        raise OSError(tr("QGIS could not export the page"))


def _add_sheet(layout: QgsPrintLayout) -> float:
    """Returns where its content starts."""
    sheet = QgsLayoutItemPage(layout)
    sheet.setPageSize("A4", UPRIGHT)
    layout.pageCollection().addPage(sheet)
    return sheet.pos().y() + TOP


def _flow(layout: QgsPrintLayout, blocks: list[Block], start: float) -> None:
    top = start
    for block in blocks:
        if top > start and top + block.height > start + HEIGHT + GAP:
            top = start = _add_sheet(layout)
        top = stack(layout, [block], LEFT, top, WIDTH)

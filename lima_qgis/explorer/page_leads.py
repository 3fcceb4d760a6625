"""The reader's list, and its numbers on the map."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

from qgis.core import (
    QgsGeometry,
    QgsLayoutItemMap,
    QgsLayoutItemPolyline,
    QgsPointXY,
    QgsPrintLayout,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QPolygonF

from ...lima_algorithms.plots import legend
from ...lima_algorithms.support import tr
from ..findings.finding import Finding, Lead, PatchRow
from ..reading.points import POLYGON
from ..writing.styles import stroke
from . import page_items as items
from .page_blocks import GAP, WIDTH, Block, text_block
from .page_layers import PageLayers
from .page_map import Window

MOST_LEADS = 10
BADGE_WIDTH, BADGE_HEIGHT = 5.2, 4.2
LIST_SIZE = 8.5
ROOMY = 14  # mm; a smaller place would be hidden by its number
DIRECTIONS = 12
LOW_INK = "#0b3c78"


def leads_of(finding: Finding | None, layer: QgsVectorLayer) -> list[Lead]:
    """An earlier release stored none, so its patches stand in."""
    if finding is None:
        return []
    return finding.leads or [
        Lead(row.number, "", row.sentence, "", row.side, _inside(row, layer), row.box)
        for row in finding.patches[:MOST_LEADS]
    ]


def other_parts(leads: list[Lead], finding: Finding | None, layers: PageLayers) -> list[Lead]:
    """Parts of a listed patch so large that without its number they would pass for another."""
    outlines, patches = layers.patches, finding.patches if finding else []
    if outlines is None or outlines.geometryType() != POLYGON:
        return []
    boxes, whole, parts = {row.number: row.box for row in patches}, layers.main.extent(), []
    least = (legend.NUMBERED_PART * max(whole.width(), whole.height())) ** 2
    for lead in (lead for lead in leads if boxes.get(lead.number) == lead.box):
        spot = QgsGeometry.fromPointXY(QgsPointXY(*lead.at))
        for patch in outlines.getFeatures(f"lima_patch = {int(lead.number)}"):
            for part in sorted(patch.geometry().asGeometryCollection(), key=spot.distance)[1:]:
                if part.area() >= least:
                    at, box = part.pointOnSurface().asPoint(), part.boundingBox()
                    corners = [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
                    parts.append(replace(lead, at=[at.x(), at.y()], box=corners))
    return parts


def list_blocks(leads: list[Lead], title: str) -> list[Block]:
    if not leads:
        return []
    texts = {name: [getattr(lead, name) for lead in leads] for name in ("place", "amount", "when")}
    texts = {name: column for name, column in texts.items() if any(column)}
    widths = _column_widths(texts)
    heights = [
        max(
            BADGE_HEIGHT,
            *(
                items.text_height(column[row], widths[name] - GAP, LIST_SIZE, bold=name == "place")
                for name, column in texts.items()
            ),
        )
        + 0.7
        for row in range(len(leads))
    ]

    def draw(layout: QgsPrintLayout, box: QRectF) -> None:
        top = box.top()
        for row, (lead, height) in enumerate(zip(leads, heights)):
            badge = QRectF(box.left(), top, BADGE_WIDTH, BADGE_HEIGHT)
            items.add_badge(layout, f"list {lead.number}", badge, lead.number, _ink(lead))
            left = badge.right() + GAP
            for name, column in texts.items():
                cell = QRectF(left, top + 0.3, widths[name] - GAP, height - 0.3)
                label = f"list {lead.number} {name}"
                items.add_text(layout, label, cell, column[row], LIST_SIZE, bold=name == "place")
                left += widths[name]
            top += height

    heading = text_block("list title", title or tr("Patches"), WIDTH, 10, bold=True)
    return [heading, Block(sum(heights), draw)]


def number_on_map(
    frame: QgsLayoutItemMap, leads: list[Lead], window: Window, layer: QgsVectorLayer, bar: QRectF
) -> None:
    """Placed here, because QGIS's labelling drops a number where two collide."""

    def on_paper(coordinates: list[float]) -> list[QPointF]:
        places = window.placed(coordinates, layer).tolist()
        return [frame.mapToScene(frame.mapToItemCoords(QPointF(*place))) for place in places]

    layout, room = frame.layout(), frame.mapRectToScene(frame.rect())
    spots = [on_paper(lead.at)[0] for lead in leads]
    areas = [QRectF(*on_paper(lead.box)).normalized() for lead in leads]
    are_roomy = [min(area.width(), area.height()) > ROOMY for area in areas]
    taken = [bar, *(_around(spot, 2.5, 2.5) for spot, roomy in zip(spots, are_roomy) if not roomy)]
    badges = []
    for lead, spot, is_roomy in zip(leads, spots, are_roomy):
        free = (
            box
            for box in _outwards(spot, 0 if is_roomy else 6, room.width() + room.height())
            if room.contains(box) and not any(map(box.intersects, taken))
        )
        badges.append(badge := next(free, _around(spot, BADGE_WIDTH, BADGE_HEIGHT)))
        taken.append(badge.adjusted(-0.8, -0.8, 0.8, 0.8))
        if not badge.contains(spot):
            _add_pointer(frame, lead, badge.center(), spot)
    for lead, badge in zip(leads, badges):  # over every pointer
        items.add_badge(layout, f"{frame.id()} badge {lead.number}", badge, lead.number, _ink(lead))


def _inside(patch: PatchRow, layer: QgsVectorLayer) -> list[float]:
    left, bottom, right, top = patch.box
    middle = [(left + right) / 2, (bottom + top) / 2]
    members = layer.getFeatures(f"lima_patch = {int(patch.number)}")
    points = (one.geometry().pointOnSurface().asPoint() for one in members if one.hasGeometry())
    places = ([point.x(), point.y()] for point in points)
    return min(places, key=lambda place: math.dist(place, middle), default=middle)


def _column_widths(texts: dict[str, list[str]]) -> dict[str, float]:
    """A narrow column keeps its lines whole, and the wide ones share the rest."""
    needed = {
        name: GAP
        + 1
        + max(items.text_width(one, LIST_SIZE, bold=name == "place") for one in column)
        for name, column in texts.items()
    }
    room = WIDTH - BADGE_WIDTH
    widths: dict[str, float] = {}
    for name in sorted(needed, key=needed.__getitem__):
        widths[name] = min(needed[name], room / (len(needed) - len(widths)))
        room -= widths[name]
    return widths


def _ink(lead: Lead) -> str:
    return LOW_INK if lead.side == "lower" else items.INK


def _around(middle: QPointF, width: float, height: float) -> QRectF:
    return QRectF(middle.x() - width / 2, middle.y() - height / 2, width, height)


def _outwards(spot: QPointF, nearest: int, farthest: float) -> Iterator[QRectF]:
    for reach, turn in itertools.product(range(nearest, int(farthest), 2), range(DIRECTIONS)):
        angle = 2 * math.pi * (turn - 2) / DIRECTIONS
        step = QPointF(reach * math.cos(angle), reach * math.sin(angle))
        yield _around(spot + step, BADGE_WIDTH, BADGE_HEIGHT)


def _add_pointer(frame: QgsLayoutItemMap, lead: Lead, start: QPointF, end: QPointF) -> None:
    line = QgsLayoutItemPolyline(QPolygonF([start, end]), frame.layout())
    symbol = stroke("#ffffff", 0.9)
    symbol.appendSymbolLayer(stroke(_ink(lead), 0.25).takeSymbolLayer(0))
    line.setSymbol(symbol)
    line.setId(f"{frame.id()} pointer {lead.number}")
    frame.layout().addLayoutItem(line)

"""The printed page."""

import html
import itertools
import re
from dataclasses import replace

import layers
import numpy as np
import pytest
import streets
from exploring import click, colours, loaded, press, printed, show
from layers import MARKS, MEMORY, XY, trees
from osgeo import gdal
from qgis.core import (
    QgsCoordinateTransform,
    QgsExpression,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsPointXY,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtTest import QTest

from lima.lima_qgis.explorer.page import make_page
from lima.lima_qgis.findings.finding import Lead


def spot_of(items, layer, place):
    frame = items["map"]
    on_map = QgsCoordinateTransform(layer.crs(), frame.crs(), layer.project()).transform(place)
    return frame.mapToScene(frame.mapToItemCoords(on_map.toQPointF()))


def box_of(item):
    return item.mapRectToScene(item.rect())


def picture(layout, page=0):
    return QgsLayoutExporter(layout).renderPageToImage(page, dpi=254)  # ten dots to the mm


def test_the_page_shows_the_docks_run_whatever_is_ticked(dock, project):
    given = project.addMapLayer(trees({"size": MARKS, "opposite": 20 - MARKS}))
    first = loaded(dock, layer=given, PATCHES=MEMORY)
    second = loaded(dock, layer=given, PATCHES=MEMORY, MARKS=["opposite"])
    show(dock, second["OUTPUT"])
    dock.choose(layer := first["OUTPUT"])
    assert not project.layerTreeRoot().findLayer(layer.id()).isVisible()
    layout, items = printed(dock)

    assert set(items["map"].layers()) == set(first.values()) - {first["RANGES"]}
    in_legend = [node.layer() for node in items["legend"].model().rootGroup().findLayers()]
    assert in_legend == [first["PATCHES"], layer]
    finding = dock.view.finding
    assert items["title"].text() == finding.headline
    assert items["subject"].text().startswith("size")
    table = items["patches"].multiFrame().tableContents()
    assert [[cell.content() for cell in row] for row in table] == [
        finding.headings,
        *(patch.cells for patch in finding.patches),
    ]
    for said in ("Layer: trees.", "Eckardt and Moradi", "seed 1"):
        assert said in items["foot"].text()

    hottest = max(layer.getFeatures("lima_side = 'upper'"), key=lambda one: one["lima_z"])
    spot = spot_of(items, layer, hottest.geometry().asPoint())
    for name in (name for name in items if name.startswith("map ")):  # its numbers
        items[name].setVisibility(False)
    colour = picture(layout).pixelColor((spot * 10).toPoint())
    assert colour.red() > colour.blue() + 50  # in the other run it is cold


@pytest.mark.parametrize("stretch", [(1, 1), (1, 3), (5, 1)], ids=["square", "tall", "wide"])
def test_nothing_overlaps_or_leaves_the_page(dock, stretch):
    given = trees({"size": [*MARKS[:-1].tolist(), 500.0]}, XY * stretch + layers.ORIGIN)
    loaded(dock, layer=given, PATCHES=MEMORY)
    press(dock, dock.next_button)
    layout, items = printed(dock)
    assert items["cautions"].text().startswith("Caution: The value 500 in row 90")
    assert "TRANSFORM" not in items["cautions"].text()
    on_maps = ("badge", "map pointer", "close-up pointer", "scale bar")
    boxes = {name: box_of(items[name]) for name in items if not any(w in name for w in on_maps)}
    assert layout.pageCollection().pageCount() == 2
    for name, box in boxes.items():
        paper = box_of(layout.pageCollection().page(items[name].page()))
        assert paper.adjusted(10, 10, -10, -10).contains(box), name
        inside = box.adjusted(0.1, 0.1, -0.1, -0.1)
        assert [other for other in boxes if boxes[other].intersects(inside)] == [name]


def test_the_plotted_point_is_marked_and_all_is_vectors(dock, tmp_path):
    layer = show(dock, loaded(dock, PATCHES=MEMORY)["OUTPUT"])
    before = colours(layer)
    feature = click(dock, '"lima_sig" = 1')
    layout, items = printed(dock)
    spot, page = spot_of(items, layer, feature.geometry().asPoint()), picture(layout)
    ring = page.pixelColor(((spot + QPointF(0, 2.6)) * 10).toPoint())
    assert min(ring.red(), ring.green()) > 150 + ring.blue()  # yellow, under a patch's tint
    assert items["plot title"].text() == dock.heading.text()
    assert colours(layer) == before
    plot, page = QRectF(items["plot"].pagePos(), items["plot"].rect().size()), picture(layout, 1)
    middle, across = int(10 * plot.center().y()), range(int(10 * plot.left()), page.width(), 5)
    spots = [(x, middle + down) for x in across for down in range(-100, 200, 20)]
    assert "#d4d4d4" in [page.pixelColor(*spot).name() for spot in spots]  # its envelope

    dock.save_page(str(tmp_path / "page.pdf"))
    written = (tmp_path / "page.pdf").read_bytes()
    assert written.startswith(b"%PDF")
    assert b"/Subtype /Image" not in written
    dock.save_page(str(tmp_path / "page.pdf" / "in a file.pdf"))
    assert "could not be saved" in dock.sentence.text()


def test_a_plot_stays_in_its_box(dock):
    """A funnel's limits rise far above its axes, and its legend is long."""
    people = np.geomspace(20, 5000, 90).round()
    cases = np.random.default_rng(0).poisson(people * MARKS / 500)
    given = trees({"cases": cases, "people": people})
    loaded(dock, layer=given, MARKS=["cases"], POPULATION="people", PATCHES=MEMORY)
    layout, items = printed(dock)
    box = QRectF(items["plot"].pagePos(), items["plot"].rect().size())
    for name in items.keys() - {"plot"}:
        items[name].setVisibility(False)
    page = QgsLayoutExporter(layout).renderPageToImage(1, dpi=25.4)
    spots = [QPointF(x, y) for x in range(page.width() - 1) for y in range(page.height() - 1)]
    inked = [spot for spot in spots if page.pixelColor(spot.toPoint()).name() != "#ffffff"]
    assert len(inked) > 500
    assert all(map(box.adjusted(-1, -1, 1, 1).contains, inked))


def test_the_slider_does_not_reach_the_page(dock):
    loaded(dock)
    QTest.keyClick(dock.slider, Qt.Key.Key_PageUp)
    (style,) = printed(dock)[1]["map"].layerStyleOverrides().values()
    assert "Nothing unusual at" not in style


@pytest.mark.parametrize("ellipsoid", ["NONE", "EPSG:7030"])
@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:4326", "EPSG:3857", "feet", None])
def test_the_scale_bar_is_round_and_true(dock, project, crs, ellipsoid):
    layer = trees(crs=None)
    if crs == "feet":
        layer = trees(xy=XY / 0.3048006 + (985_000, 200_000), crs="EPSG:2263")
    elif crs:
        layer = layers.reprojected(trees(), crs)
    project.setCrs(layer.crs())
    project.setEllipsoid(ellipsoid)
    layer = loaded(dock, layer=layer, PERMUTATIONS=39, PATTERN_TEST=False)["OUTPUT"]
    items = printed(dock)[1]
    bar = items["scale bar"]
    assert bar.unitLabel() == ("m" if crs else "layer units")
    labelled = round(bar.unitsPerSegment() / bar.mapUnitsPerScaleBarUnit(), 6)
    assert labelled in (25, 50)  # by the room that the fonts leave the map
    one, other = (
        spot_of(items, layer, QgsPointXY(feature.geometry().asPoint()))
        for feature in list(layer.getFeatures())[:2]
    )
    segment = bar.unitsPerSegment() * items["map"].mapUnitsToLayoutUnits()
    measured = labelled * np.hypot((one - other).x(), (one - other).y()) / segment
    assert measured == pytest.approx(np.hypot(*(XY[0] - XY[1])), rel=0.002)


def test_the_map_has_the_runs_streets_and_ignores_a_stray_point(dock, project, tmp_path):
    path = layers.saved(layers.line_layer(streets.grid(9, 50)), tmp_path / "streets.gpkg")
    lines = project.addMapLayer(layers.opened(path))
    project.layerTreeRoot().findLayer(lines.id()).setItemVisibilityChecked(False)
    given = trees({"size": [*MARKS.tolist(), 9.0]}, np.vstack([XY + layers.ORIGIN, (0, 0)]))
    loaded(dock, layer=given, NETWORK=lines)
    frame = printed(dock)[1]["map"]
    assert frame.layers()[-1] is lines
    assert 400 < frame.extent().height() < 500


def test_a_run_with_no_map_prints_its_plot(dock):
    loaded(dock, "global", FUNCTION=1)
    assert set(printed(dock)[1]) >= {"title", "plot", "foot"}
    assert "map" not in printed(dock)[1]


def drawn_labels(legend):
    """As QGIS draws them, after it has run any expression in them."""
    nodes = legend.model().rootGroup().findLayers()
    context = legend.createExpressionContext()
    entries = [entry for node in nodes for entry in legend.model().layerOriginalLegendNodes(node)]
    labels = (entry.data(Qt.ItemDataRole.DisplayRole) for entry in entries)
    return [QgsExpression.replaceExpressionText(label, context) for label in labels]


def test_a_users_text_is_never_run_as_an_expression(dock):
    sum_ = "[% 6*7000 %]"
    kinds = [sum_ if size > 5.5 else "ash" for size in MARKS]
    given = trees({f"{sum_} kind": kinds}, name=f"{sum_} trees")
    layer = loaded(dock, layer=given, MARKS=[f"{sum_} kind"], CATEGORY=sum_, PATCHES=MEMORY)[
        "OUTPUT"
    ]
    _layout, items = printed(dock)
    legend = "\n".join(drawn_labels(items["legend"]))
    labels = "\n".join(
        item.currentText() for item in items.values() if hasattr(item, "currentText")
    )
    context, tips = layer.createExpressionContext(), ""
    for feature in layer.getFeatures():
        context.setFeature(feature)
        tips += QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)
    for text in (legend, labels, html.unescape(tips)):
        assert sum_ in text.replace("\u2060", "")
        assert "42000" not in text


def page_with(dock, **changes):
    record = dock.view.record
    view = replace(dock.view, record=replace(record, finding=replace(record.finding, **changes)))
    layout = make_page(view, dock.project)
    return layout, {item.id(): item for item in layout.items() if hasattr(item, "id") and item.id()}


@pytest.mark.parametrize("corner", [(0, 0), (200, 200)])
def test_ten_leads_at_one_spot_all_keep_their_numbers(dock, corner):
    layer = loaded(dock, PATCHES=MEMORY)["OUTPUT"]
    at = np.add(layers.ORIGIN, corner).tolist()
    leads = [
        Lead(n, "Elm Street", "twice the usual", "", "upper", at, at * 2) for n in range(1, 11)
    ]
    _layout, items = page_with(dock, leads=leads)
    badges = [items[f"map badge {lead.number}"] for lead in leads]
    assert [badge.text() for badge in badges] == [str(lead.number) for lead in leads]
    assert all(box_of(items["map"]).contains(box_of(badge)) for badge in badges)
    for one, other in itertools.combinations([*badges, items["scale bar"]], 2):
        assert not box_of(one).intersects(box_of(other))
    spot = spot_of(items, layer, QgsPointXY(*at))
    for lead in leads:
        pointer = items[f"map pointer {lead.number}"]
        assert (pointer.mapToScene(pointer.nodes()[1]) - spot).manhattanLength() < 0.1
        assert items[f"list {lead.number} place"].text() == "Elm Street"
    assert items["close-up"].extent().contains(QgsPointXY(*at))
    assert items["close-up"].scale() < items["map"].scale() / 3


@pytest.mark.parametrize(("words", "shown"), [(5, 2), (25, 2), (40, 1), (90, 0)])
def test_the_first_page_has_under_100_words(dock, words, shown):
    loaded(dock, PATCHES=MEMORY)
    layout, items = page_with(dock, caveats=["word " * words] * 3)
    labels = [item for item in layout.items() if isinstance(item, QgsLayoutItemLabel)]
    text = " ".join(
        label.text()
        for label in labels
        if label.page() == 0 and not re.match(r"title|list|.*badge", label.id())
    )
    assert shown * words < len(text.split()) < 100
    assert items["caveats"].text().count("Caution:") == shown
    assert items["caveats"].text().endswith("Read the cautions on page 2.")


def test_a_finding_with_no_leads_lists_its_patches(dock):
    loaded(dock, PATCHES=MEMORY)
    _layout, items = page_with(dock, leads=[])
    assert dock.view.finding.patches
    for patch in dock.view.finding.patches:
        assert items[f"list {patch.number} amount"].text() == patch.sentence
        assert f"map badge {patch.number}" in items


def test_a_ticked_raster_is_the_base_map(dock, project, tmp_path):
    raster = gdal.GetDriverByName("GTiff").Create(path := str(tmp_path / "base.tif"), 8, 8, 3)
    raster.SetGeoTransform([layers.ORIGIN[0] - 500, 200, 0, layers.ORIGIN[1] + 1000, 0, -200])
    raster.GetRasterBand(2).Fill(255)
    del raster
    project.addMapLayer(QgsRasterLayer(path, "base")).setCrs(trees().crs())
    loaded(dock, PATCHES=MEMORY, PDF=str(tmp_path / "run.pdf"))
    layout, items = printed(dock)
    corner = box_of(items["map"]).topLeft() + QPointF(1, 1)
    assert picture(layout).pixelColor((corner * 10).toPoint()).name() == "#00ff00"
    assert b"/Subtype /Image" in (tmp_path / "run.pdf").read_bytes()

"""Events and changes go through the same dock and page as any run."""

import layers
import numpy as np
import pytest
from exploring import LEFT, click, loaded, press, printed, show
from layers import MEMORY, ORIGIN, XY, trees
from numpy.testing import assert_allclose
from qgis.PyQt.QtTest import QTest

YEARS = [f"y{year}" for year in range(2011, 2023)]


def click_row(dock, row):
    item = dock.patches.topLevelItem(row)
    QTest.mouseClick(dock.patches.viewport(), LEFT, pos=dock.patches.visualItemRect(item).center())


@pytest.fixture
def events(dock):
    random = np.random.default_rng(0)
    places = np.vstack([random.uniform(0, 1000, (500, 2)), random.normal(300, 70, (300, 2))])
    given = trees({"id": np.arange(800)}, places + ORIGIN)
    return show(dock, loaded(dock, "events", given, SIZE=70, PATCHES=MEMORY)["OUTPUT"])


@pytest.fixture
def changes(dock):
    values = np.random.default_rng(0).normal(10, 1, (90, 12))
    values[np.hypot(*(XY - 70).T) < 110, 9:] += 6
    values[np.hypot(*(XY - 330).T) < 110, 3:6] += 5
    given = trees(dict(zip(YEARS, values.T)))
    return show(dock, loaded(dock, "changes", given, MARKS=YEARS, PATCHES=MEMORY)["OUTPUT"])


def test_the_ranked_cells_are_listed_found_and_printed(dock, events):
    assert not dock.slider.isVisible()
    QTest.mouseClick(dock.tabs, LEFT, pos=dock.tabs.tabRect(1).center())
    for rank in (1, 2):
        press(dock, dock.next_button)
        cell = next(events.getFeatures(f"lima_rank = {rank}"))
        assert dock.patches.currentItem().text(0) == str(rank)
        middle = dock.canvas.mapSettings().mapToLayerCoordinates(events, dock.canvas.center())
        assert cell.geometry().contains(middle)
    items = printed(dock)[1]
    assert items["ranking"].multiFrame().tableContents()[1][0].content() == "1"
    assert {"patches", "map", "legend", "scale bar", "foot"} <= items.keys()


def test_a_picked_cell_gives_its_counts_and_its_patch(dock, events):
    cell = click(dock, "lima_patch = 1")
    assert dock.sentence.text() == dock.view.finding.patches[0].sentence
    counted = events.attributeDisplayName(events.fields().lookupField("lima_n"))
    assert f"{counted}: {cell['lima_n']:g}\n" in dock.details.text()
    click(dock, "lima_patch IS NULL")
    assert dock.sentence.text() == "It is in no patch."


def test_a_patch_of_change_is_plotted_with_its_window_shaded(dock, changes):
    windows = set()
    for row in range(2):
        click_row(dock, row)
        members = [
            [feature[year] for year in YEARS]
            for feature in changes.getFeatures(f"lima_patch = {row + 1}")
        ]
        axes = dock.plot.figure.axes[0]
        lines = {line.get_label(): line.get_ydata() for line in axes.lines}
        assert_allclose(lines["Observed"], layers.floats(members).mean(axis=0), rtol=1e-3)
        (shade,) = axes.patches
        span = shade.get_path().transformed(shade.get_patch_transform()).get_extents()
        windows.add((span.x0 + 0.5, span.x1 - 0.5))
    assert windows == {(9, 11), (3, 5)}
    items = printed(dock)[1]
    assert items["plot title"].text().startswith("Patch 2,")
    assert items["plot text"].text() == dock.view.finding.patches[1].sentence

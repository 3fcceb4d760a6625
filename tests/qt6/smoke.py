"""Builds and drives the menu and the dock on real PyQt6: `make test-qt6`.

Its name keeps it out of the other suites, which must never load the stand-ins.
"""

import json
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest
import qt6_stand_ins as stand_ins
from PyQt6.QtCore import QT_VERSION_STR, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QDialog, QLabel, QLineEdit, QScrollArea, QVBoxLayout

stand_ins.install()

from qgis.core import QgsProject  # noqa: E402

from lima.lima_algorithms import local_test  # noqa: E402
from lima.lima_algorithms.plots import Envelope  # noqa: E402
from lima.lima_qgis.common.settings import Settings  # noqa: E402
from lima.lima_qgis.desktop import dialogs, menu  # noqa: E402
from lima.lima_qgis.explorer import dock as explorer  # noqa: E402
from lima.lima_qgis.explorer import evidence, fetching, page_items  # noqa: E402
from lima.lima_qgis.findings.finding import Finding, Listing, PatchRow, Remedy, Series  # noqa: E402
from lima.lima_qgis.kinds import Noun  # noqa: E402
from lima.lima_qgis.running.record import RECORD, Record  # noqa: E402

APPLICATION, LEFT = QApplication(["smoke"]), Qt.MouseButton.LeftButton
XY = np.random.default_rng(1).uniform(0, 400, (90, 2))
MARKS = np.random.default_rng(2).normal(5, 0.5, 90) + 3 * (np.hypot(*(XY - 70).T) < 90)
RESULT = local_test(XY, MARKS, permutations=99)
SERIES = Series(["2020", "2021", "2022", "2023"], [3, 4, 9, 8], [4, 4, 4, 4], 2, 3, "cases")
REMEDY = Remedy("One value is far out.", "Use ranks", {"TRANSFORM": 1})


def output(name, features, series=None, ranking=None):
    patches = [
        PatchRow(n, "upper", "new", 9, 0.01, [0, 0, 1, 1], [str(n), "new"], f"Patch {n}.", series)
        for n in (1, 2)
    ]
    finding = Finding(
        "2 patches stand out.",
        [],
        [REMEDY.about],
        patches,
        headings=["Patch", "Kind"],
        remedies=[REMEDY],
        title=name,
        ranking=ranking,
    )
    settings = Settings(marks=["size"], max_distance=RESULT.max_distance)
    noun = Noun("point", "points")
    record = Record("local", settings, "m", {}, output="OUTPUT", finding=finding, noun=noun)
    layer = stand_ins.QgsVectorLayer(name, features, json.dumps(RECORD.write(record)))
    return QgsProject.instance().addMapLayer(layer)


def points_with_tests():
    fields = {"lima_p": 0.01, "lima_q": 0.02, "lima_sig": 1, "lima_class": "High-High"}
    return [stand_ins.Feature(lima_id=n, lima_note=None, **fields) for n in range(1, 91)]


class Finder:
    """The core's own result, as no layer can be read here."""

    def __init__(self, *_):
        self.all_ranges = lambda _log: RESULT.ranges

    def find(self, _feature, _log):
        row = RESULT.ranges.point[0]
        ranges = RESULT.ranges[RESULT.ranges.point == row]
        return evidence.Evidence(Envelope.of_row(RESULT.r, RESULT, row, ranges))


@pytest.fixture
def desktop(monkeypatch):
    escaped = []
    monkeypatch.setattr(sys, "excepthook", lambda _kind, error, _trace: escaped.append(error))
    QgsProject.instance.return_value = stand_ins.Project()
    monkeypatch.setattr(fetching, "EvidenceFinder", Finder)
    for drawn_by_qgis in ("Highlights", "bring_into_view", "show_distance", "zoom_to"):
        monkeypatch.setattr(explorer, drawn_by_qgis, MagicMock())
    monkeypatch.setattr(menu.resources, "icon", menu.resources.QIcon)
    desktop = menu.Desktop(stand_ins.Interface())
    yield desktop
    desktop.remove()
    if escaped:
        raise escaped[0]


def settle(dock):
    QTest.qWait(30)
    while dock.worker.is_busy:
        QTest.qWait(10)


def press(dock, button):
    assert button.isVisible()
    QTest.mouseClick(button, LEFT)
    settle(dock)


def inked(widget):
    """How many of a sample of its pixels are dark."""
    image = widget.grab().toImage()
    spots = [(x, y) for x in range(image.width()) for y in range(0, image.height(), 4)]
    return sum(image.pixelColor(*spot).lightness() < 100 for spot in spots)


def test_it_is_qt_6():
    assert QT_VERSION_STR.startswith("6.")
    assert "PyQt5" not in sys.modules


def test_the_menu_opens_a_dialog_at_the_setting_that_is_missing(desktop):
    dialog, area, field, label = QDialog(), QScrollArea(), QLineEdit(), QLabel()
    page = QLabel(minimumHeight=3000)
    QVBoxLayout(dialog).addWidget(area)
    area.setWidget(page)
    field.setParent(page)
    field.move(0, 2900)
    wrapper = SimpleNamespace(wrappedWidget=lambda: field, wrappedLabel=lambda: label)
    dialog.mainWidget = lambda: SimpleNamespace(wrappers={"POPULATION": wrapper})
    dialog.messageBar = MagicMock()
    sys.modules["processing"].createAlgorithmDialog.return_value = dialog
    for _ in range(2):
        desktop.menu.hide()
        desktop.menu.popup(desktop.iface.mainWindow().pos())
    (counts,) = (one for one in desktop.menu.actions() if one.text().startswith("Counts ("))
    QTest.mouseClick(desktop.menu, LEFT, pos=desktop.menu.actionGeometry(counts).center())
    QTest.qWait(300)
    assert desktop.dialogs == [dialog]
    assert dialog.width() > min(dialogs.ROOMY.width(), dialog.screen().size().width()) - 100
    assert not field.visibleRegion().isEmpty()


def test_points_are_stepped_through_plotted_and_saved(desktop, tmp_path):
    output("size", points_with_tests())
    dock = desktop.explore()
    settle(dock)
    assert (dock.sentence.text().strip(), dock.position.text()) == (
        "2 patches stand out.",
        "90 flagged",
    )
    press(dock, dock.recompute_button)
    dock.activateWindow()
    dock.slider.setFocus()
    QTest.keyClick(dock.slider, Qt.Key.Key_PageUp)
    assert dock.distance.text().startswith("At ")
    press(dock, dock.next_button)
    assert dock.distance.text() == "All distances"
    assert dock.heading.text().startswith("Point 1")
    assert inked(dock.plot) > 100
    dock.save_plot(str(tmp_path / "plot.svg"))
    assert 'id="observed"' in (tmp_path / "plot.svg").read_text()
    press(dock, dock.run_button)
    assert dock.heading.text() == "size"


def test_tables_and_remedies_answer_clicks(desktop):
    dock, asked = desktop.explore(), []
    dock.again_asked.disconnect()
    dock.again_asked.connect(asked.append)
    cells = Listing("Cells", ["Rank", "Events", "Ratio"], [["1", "9", "3.2"]], [[0, 0, 1, 1]])
    output("cases", [stand_ins.Feature(lima_id=1, lima_patch=1)], SERIES, cells)
    settle(dock)
    second = dock.patches.visualItemRect(dock.patches.topLevelItem(1)).center()
    QTest.mouseClick(dock.patches.viewport(), LEFT, pos=second)
    assert (dock.sentence.text(), dock.position.text()) == ("Patch 2.", "2 of 2")
    assert inked(dock.plot) > 100
    QTest.mouseClick(dock.tabs, LEFT, pos=dock.tabs.tabRect(1).center())
    assert dock.patches.topLevelItem(0).text(2) == "3.2"
    press(dock, dock.caution_remedies.buttons[0])
    press(dock, dock.again_button)
    assert asked == [REMEDY, None]


def test_the_pages_text_is_measured():
    one_line = page_items.text_height("word", 100, 10)
    assert 3.5 < one_line < 5.5
    assert page_items.text_height("word " * 100, 100, 10) > 6 * one_line

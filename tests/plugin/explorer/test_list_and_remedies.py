import csv

import pytest
from exploring import loaded, press
from layers import MEMORY
from osgeo import ogr
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from lima.lima_qgis.explorer.content import Content
from lima.lima_qgis.explorer.list_export import write_list
from lima.lima_qgis.findings.finding import Listing, Remedy

LISTING = Listing(
    "Cells: top",
    ["Place", "Code", "Events", "p"],
    [["São João, 5", "007", "1,234", "0.005"], ["=1+1", "12", "8", ""]],
    [],
)


@pytest.fixture
def set_locale():
    before = QLocale()
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(before)


@pytest.mark.parametrize(("name", "mark", "p"), [("en_US", ",", "0.005"), ("de_DE", ";", "0,005")])
def test_a_csv_file_is_as_excel_reads_it(name, mark, p, set_locale, tmp_path):
    set_locale(name)
    write_list(LISTING, tmp_path / "list.csv")
    raw = (tmp_path / "list.csv").read_bytes()
    assert raw.startswith(b"\xef\xbb\xbfPlace")
    assert list(csv.reader(raw.decode("utf-8-sig").split("\r\n")[:-1], delimiter=mark)) == [
        LISTING.headings,
        ["São João, 5", "007", "1234", p],
        ["'=1+1", "12", "8", ""],
    ]


def test_a_workbook_holds_numbers_as_numbers(tmp_path):
    write_list(LISTING, tmp_path / "list.xlsx")
    book = ogr.Open(str(tmp_path / "list.xlsx"))
    assert [row.items() for row in book.GetLayer(0)] == [
        {"Place": "São João, 5", "Code": "007", "Events": 1234, "p": 0.005},
        {"Place": "=1+1", "Code": "12", "Events": 8, "p": None},
    ]


def test_the_whole_list_is_copied_and_saved(dock, tmp_path):
    loaded(dock, PATCHES=MEMORY)
    listing = dock.view.listings[0]
    QTest.keyClick(dock.patches, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    copied = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
    assert copied[0] == listing.headings
    assert [row[:3] for row in copied[1:]] == [row[:3] for row in listing.rows]
    dock.save_list(str(tmp_path / "list.xlsx"))
    book = ogr.Open(str(tmp_path / "list.xlsx"))
    assert book.GetLayer(0).GetFeatureCount() == len(listing.rows) > 1
    (tmp_path / "taken.csv").mkdir()
    dock.save_list(str(tmp_path / "taken.csv"))
    assert "could not be saved" in dock.sentence.text()


def test_two_remedies_show_and_the_rest_unfold(dock):
    remedies = [Remedy(about, label, {}) for about, label in ("ca", "hb", "hc", "hd")]
    dock._draw_texts(Content("", "", ["c"], ["h"], remedies))
    buttons = [*dock.caution_remedies.buttons, *dock.hint_remedies.buttons]
    assert [button.text() for button in buttons if button.isVisible()] == ["a…", "b…"]
    assert not dock.caution_remedies.more_button.isVisible()
    press(dock, dock.hint_remedies.more_button)
    assert all(button.isVisible() for button in buttons)

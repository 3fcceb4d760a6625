"""A list of the dock as a table for a spreadsheet: on the clipboard, or as a CSV or XLSX file."""

from __future__ import annotations

import csv
import io
import re
from pathlib import Path
from typing import Union

from osgeo import gdal, ogr
from qgis.PyQt.QtCore import QLocale

from ...lima_algorithms.support import tr
from ..findings.finding import Listing
from ..writing.formats import FORMULA

Cell = Union[str, float]
NUMBER = re.compile(r"-?(0|[1-9]\d{0,2}(,\d{3})+|[1-9]\d{0,14})(\.\d+)?")  # 007 is a code
SIGNED_FIGURE = re.compile(r"[-+][\d.,]+%?")


def as_clipboard_text(listing: Listing) -> str:
    return _delimited(listing, "\t", "\n")


def write_list(listing: Listing, path: Path) -> None:
    if path.suffix.lower() == ".xlsx":
        _write_workbook(listing, path)
        return
    # Excel needs the byte order mark, and splits at semicolons where the comma is the decimal mark.
    delimiter = ";" if _decimal_mark() == "," else ","
    path.write_bytes(_delimited(listing, delimiter, "\r\n").encode("utf-8-sig"))


def _columns(listing: Listing) -> list[list[Cell]]:
    """A column of figures loses its thousands separators and becomes numbers."""
    return [
        [float(cell.replace(",", "")) if cell else "" for cell in column]
        if all(NUMBER.fullmatch(cell) for cell in column if cell)
        else list(column)
        for column in zip(*listing.rows)
    ]


def _delimited(listing: Listing, delimiter: str, line_end: str) -> str:
    text = io.StringIO()
    rows = [listing.headings, *zip(*_columns(listing))]
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end)
    writer.writerows([_as_text(cell) for cell in row] for row in rows)
    return text.getvalue()


def _as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}".replace(".", _decimal_mark())
    would_run = FORMULA.match(cell) and not SIGNED_FIGURE.fullmatch(cell)
    return f"'{cell}" if would_run else cell


def _decimal_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def _write_workbook(listing: Listing, path: Path) -> None:
    driver, columns = ogr.GetDriverByName("XLSX"), _columns(listing)
    if driver is None:
        raise OSError(tr("this QGIS cannot write XLSX"))
    try:
        book = driver.CreateDataSource(str(path))
        if book is None:
            raise OSError(gdal.GetLastErrorMsg())
        sheet = book.CreateLayer(re.sub(r"\W+", " ", listing.title)[:31], geom_type=ogr.wkbNone)
        for heading, column in zip(listing.headings, columns):
            has_numbers = any(isinstance(cell, float) for cell in column)
            sheet.CreateField(ogr.FieldDefn(heading, ogr.OFTReal if has_numbers else ogr.OFTString))
        for cells in zip(*columns):
            row = ogr.Feature(sheet.GetLayerDefn())
            for index, cell in enumerate(cells):
                if cell != "":
                    row.SetField(index, cell)
            sheet.CreateFeature(row)
        del sheet, book  # the file is written as it closes
    except RuntimeError as error:  # if another plugin has turned GDAL's exceptions on
        raise OSError(str(error)) from None

"""Every format gets every row and field, whatever the fields are called."""

import re
from datetime import date, datetime

import layers
import numpy as np
import pytest
from layers import MARKS, as_dialog, expected, local, table_in, trees
from qgis.core import QgsProcessingException

from lima.lima_qgis.reading.times import as_plain
from lima.lima_qgis.running.record import read_record
from lima.lima_qgis.writing import formats
from lima.lima_qgis.writing.tables import Column, Table

CLEAN = expected().p.tolist()
AWKWARD = {
    "a repeated fid": {"fid": [7] * 90, "size": MARKS},
    "a falling FID": {"FID": list(range(90, 0, -1)), "size": MARKS},
    "a fid after the value": {"size": MARKS, "fid": list(range(1, 91)), "age": [3] * 90},
    "a fid of 64 bits": {"fid": list(range(2**62, 2**62 + 90)), "size": MARKS},
    "the columns' own names": {"size": MARKS, "geom": ["a"] * 90, "lima_geom": ["b"] * 90},
    "SQLite's own names": {"size": MARKS, "geometry": ["a"] * 90},
}
WAYS = {
    "path": lambda folder: folder / "out.gpkg",
    "table": lambda folder: table_in(folder / "out.gpkg", "lima"),
    "dialog's path": lambda folder: as_dialog(folder / "out.gpkg"),
    "dialog's table": lambda folder: as_dialog(table_in(folder / "out.gpkg", "lima")),
    "sqlite": lambda folder: folder / "out.sqlite",
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("case", AWKWARD)
def test_fields_named_as_a_formats_own_columns_are_kept(case, way, tmp_path):
    layer = local(trees(AWKWARD[case]), OUTPUT=WAYS[way](tmp_path)).layer()
    assert layers.column(layer, "lima_p") == CLEAN
    for name, values in AWKWARD[case].items():
        assert layers.column(layer, name) == list(values)
    assert read_record(layer).mark_fields == ["size"]


@pytest.mark.parametrize("ending", ["csv", "xlsx", "ods"])
@pytest.mark.parametrize("patches", ["patches.gpkg", "out.shp"])
def test_an_output_as_a_plain_table_leaves_the_others_styled(ending, patches, tmp_path):
    outcome = local(trees(), OUTPUT=tmp_path / f"out.{ending}", PATCHES=tmp_path / patches)
    assert "Traceback" not in outcome.warned
    assert "OUTPUT is a plain table" in outcome.log
    assert layers.floats(outcome.column("lima_p")).tolist() == CLEAN
    usual = local(trees(), PATCHES=layers.MEMORY).layer("PATCHES")
    saved = outcome.layer("PATCHES")
    assert saved.renderer().type() == usual.renderer().type() != "singleSymbol"


@pytest.mark.parametrize("ending", ["csv", "xlsx", "ods"])
def test_every_output_may_be_a_plain_table_even_an_empty_one(ending, tmp_path):
    names = ("OUTPUT", "PATCHES", "RANGES", "ZONES")
    files = {name: tmp_path / f"{name}.{ending}" for name in names}
    noise = np.random.default_rng(1).normal(9, size=90)
    outcome = local(trees({"size": noise}), CORRECTION=1, REFINE=0, PERMUTATIONS=1999, **files)
    assert outcome["SIGNIFICANT"] == 0
    assert "Traceback" not in outcome.warned
    assert outcome.layer().featureCount() == 90


def test_more_rows_than_a_sheet_holds_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "MOST_SPREADSHEET_ROWS", 89)
    with pytest.raises(QgsProcessingException, match=r"90 rows do not fit a sheet.*GeoPackage"):
        local(trees(), OUTPUT=tmp_path / "out.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_whole_number_beyond_32_bits_gets_a_field_of_64():
    table = Table([Column("n", int, "", np.array([np.nan, 5e9]))])
    layer = layers.make_layer("None", [])
    layer.dataProvider().addAttributes(table.fields())
    layer.updateFields()
    assert layer.dataProvider().addFeatures(list(table.features()))[0]
    assert layers.column(layer, "n") == [None, 5_000_000_000]


@pytest.mark.usefixtures("every_zone")
@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson", "csv", "xlsx"])
def test_dates_and_times_are_kept(ending, tmp_path):
    moments = np.array(["2026-03-29T02:30:00", "NaT"], dtype="datetime64[s]")
    table = Table([Column("day", date, "", moments), Column("hour", datetime, "", moments)])
    day, hour = (column.plain(slice(None)) * 45 for column in table.columns)
    given = trees({"size": MARKS, "day": day, "hour": hour})
    layer = local(given, OUTPUT=tmp_path / f"out.{ending}").layer()
    for name, wanted in (("day", "20260329"), ("hour", "202603290230")):
        first, second = layers.column(layer, name)[:2]
        assert re.sub(r"\D", "", as_plain(first)).startswith(wanted)
        assert not second

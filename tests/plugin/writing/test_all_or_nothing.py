"""A run that does not finish leaves every earlier file and table as it was."""

import contextlib
import os
import shutil
import sqlite3
import subprocess

import layers
import numpy as np
import pytest
from layers import CURVES, MARKS, XY, Feedback, local, table_in, trees
from osgeo import ogr
from qgis.core import QgsProcessingException

from lima.lima_qgis.running.record import read_record
from lima.lima_qgis.writing import formats, report
from lima.lima_qgis.writing.staging import whole_file

ANALYSES = {
    "local": {"MARKS": ["size"], "PATTERN_TEST": False, "STEPS": 8},
    "events": {"SIZE": 100},
    "changes": {"MARKS": ["t1", "t2", "t3", "t4"]},
}


def analyse(name, **parameters):
    layer = trees({"size": MARKS, **{f"t{n + 1}": CURVES[:, n] for n in range(4)}})
    return layers.run(name, INPUT=layer, PERMUTATIONS=99, **ANALYSES[name], **parameters)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def cancelling_at(percent):
    feedback = Feedback()
    feedback.progressChanged.connect(lambda done: done >= percent and feedback.cancel())
    return feedback


@pytest.mark.parametrize("name", ANALYSES)
def test_cancel_at_every_whole_percent(name, tmp_path):
    outputs = {"OUTPUT": tmp_path / "o.shp", "PATCHES": table_in(tmp_path / "p.gpkg", "patches")}
    analyse(name, **outputs)
    before, percent = contents(tmp_path), 0
    while percent <= 100:
        feedback = cancelling_at(percent)
        with pytest.raises(QgsProcessingException, match=r"^Cancelled\. Nothing was written\.$"):
            analyse(name, SEED=2, feedback=feedback, **outputs)
        assert contents(tmp_path) == before, percent
        percent = max(percent, int(feedback.progress())) + 1  # those between stop at the same place


@pytest.mark.parametrize("name", ANALYSES)
def test_a_report_that_fails(name, tmp_path, monkeypatch):
    outputs = {"OUTPUT": tmp_path / "o.gpkg", "PATCHES": tmp_path / "p.geojson"}
    analyse(name, **outputs)
    (tmp_path / "r.html").write_text("earlier")
    before = contents(tmp_path)
    monkeypatch.setattr(report, "run_report", lambda *_: 1 / 0)
    with pytest.raises(QgsProcessingException, match="ZeroDivision"):
        analyse(name, SEED=2, REPORT=tmp_path / "r.html", **outputs)
    assert contents(tmp_path) == before


@pytest.fixture
def small_disk(tmp_path):
    mount = ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", tmp_path]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("This user may not mount a small disk")
    yield tmp_path
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


def fill(disk, leaving):
    (disk / "filler").write_bytes(b"")
    (disk / "filler").write_bytes(bytes(shutil.disk_usage(disk).free - leaving))


def bulky():
    """About 270 kB that do not compress."""
    random = np.random.default_rng(1)
    texts = {f"n{n}": [random.bytes(100).hex() for _ in XY] for n in range(15)}
    return trees({"size": MARKS, **texts})


@pytest.mark.parametrize(
    "ending", ["geojson", "csv", "gml", "fgb", "xlsx", "ods", "gpkg", "shp", "table"]
)
def test_a_full_disk(ending, small_disk):
    output = (
        table_in(small_disk / "o.gpkg", "t") if ending == "table" else small_disk / f"o.{ending}"
    )
    layer = bulky()
    local(layer, OUTPUT=output)
    # With the last, a staged table fits and its copy does not.
    for room in (0, 100_000, *[560_000] * (ending == "table")):
        fill(small_disk, room)
        before = contents(small_disk)
        wanted = table_in(small_disk / "o.gpkg", "new") if room > 100_000 else output
        with pytest.raises(QgsProcessingException, match=r"OUTPUT.*Free some space.*Nothing was"):
            local(layer, SEED=2, OUTPUT=wanted)
        assert contents(small_disk) == before


def test_a_lone_file_on_a_full_disk(small_disk):
    (small_disk / "plot.png").write_text("earlier")
    fill(small_disk, 8192)
    before = contents(small_disk)
    with pytest.raises(OSError, match="No space"), whole_file(small_disk / "plot.png") as staged:
        staged.write_text("cut short without a word")
    assert contents(small_disk) == before


@pytest.mark.parametrize("ending", formats.LAST_BYTES)
def test_a_text_file_that_lacks_its_end_is_noticed(ending, tmp_path):
    path = tmp_path / f"o{ending}"
    local(trees(), OUTPUT=path)
    path.write_bytes(path.read_bytes()[:-3])
    assert formats.is_cut_short(path)


@pytest.mark.parametrize("locked", ["o.shx", "r.csv"])
def test_a_lock_half_way_puts_everything_back(locked, tmp_path, monkeypatch):
    outputs = {"OUTPUT": tmp_path / "o.shp", "RANGES": tmp_path / "r.csv"}
    outputs["PATCHES"] = table_in(tmp_path / "p.gpkg", "patches")
    local(trees(), **outputs)
    before, replace, refused = contents(tmp_path), os.replace, []

    def refuse_like_windows(source, target):
        if target == tmp_path / locked and not refused:
            refused.append(target)
            raise PermissionError(13, "The file is being used by another process")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refuse_like_windows)
    with pytest.raises(QgsProcessingException, match=rf"{locked} could not be.*Nothing was"):
        local(trees(), SEED=2, **outputs)
    assert contents(tmp_path) == before


def test_a_table_is_replaced_whole_beside_an_open_input(tmp_path):
    path = tmp_path / "all.gpkg"
    layer = layers.opened(layers.saved(trees(), path, "trees"))
    for seed in (1, 2):
        outcome = local(layer, SEED=seed, OUTPUT=table_in(path, "Out put"))
    assert outcome["OUTPUT"] == f"{path}|layername=Out put"
    assert outcome.column("lima_p") == layers.expected(seed=2).p.tolist()
    assert (outcome.layer().crs(), read_record(outcome.layer()).settings.seed) == (layer.crs(), 2)
    with contextlib.closing(sqlite3.connect(path)) as database:
        assert database.execute('SELECT count(*) FROM "rtree_Out put_geom"').fetchone() == (90,)
    assert not list(tmp_path.glob(".*"))


def test_tables_on_a_server_are_replaced_together_or_not_at_all(database):
    outputs = {"OUTPUT": database.address("out"), "RANGES": database.address("ranges", "")}
    local(trees(), **outputs)

    def state():
        return database.tables(), database.sql("SELECT lima_p FROM out ORDER BY lima_id")

    before = state()
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        local(trees(), SEED=2, feedback=cancelling_at(100), **outputs)
    assert state() == before
    database.sql("CREATE VIEW mine AS SELECT * FROM ranges")
    with pytest.raises(QgsProcessingException, match=r"depend on it.*Nothing was written"):
        local(trees(), SEED=2, **outputs)
    assert state() == before
    database.sql("DROP VIEW mine")
    local(trees(), SEED=2, **outputs)
    assert state()[0] == before[0]
    assert state()[1] != before[1]


def test_tables_in_spatialite_are_replaced_only_by_a_finished_run(tmp_path):
    path = tmp_path / "s.sqlite"
    ogr.GetDriverByName("SQLite").CreateDataSource(str(path), ["SPATIALITE=YES"])
    outputs = {"OUTPUT": f"spatialite://dbname='{path}' table=\"o\" (geom)"}
    outputs["RANGES"] = table_in(path, "r")
    local(trees(), **outputs)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        local(trees(), SEED=2, feedback=cancelling_at(100), **outputs)
    assert contents(tmp_path) == before
    local(trees(), SEED=2, **outputs)
    written = layers.opened(f"{path}|layername=o")
    assert layers.column(written, "lima_p") == layers.expected(seed=2).p.tolist()

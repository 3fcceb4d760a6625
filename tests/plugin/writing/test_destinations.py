import contextlib
import os
import sqlite3

import layers
import pytest
from layers import Feedback, expected, local, trees
from qgis.core import QgsDataProvider, QgsProcessingException

from lima.lima_qgis.running.record import read_record
from lima.lima_qgis.writing.persistence import PermanenceKeeper


def test_a_layer_name_in_the_destination_writes_that_table(tmp_path):
    other = layers.saved(trees(), tmp_path / "o'1.gpkg", "kept")
    for _ in range(2):
        local(trees(), OUTPUT=f"{tmp_path}/o'1.gpkg|layername=lima")
    assert (
        layers.column(layers.opened(f"{tmp_path}/o'1.gpkg|layername=lima"), "lima_p")
        == expected().p.tolist()
    )
    assert layers.opened(other).featureCount() == 90


def test_a_format_that_cannot_hold_a_table_is_named_before_the_analysis(tmp_path):
    feedback = Feedback()
    with pytest.raises(QgsProcessingException, match=r"RANGES is a table.*FlatGeobuf"):
        local(trees(), RANGES=tmp_path / "r.fgb", feedback=feedback)
    assert (feedback.steps, list(tmp_path.iterdir())) == ([], [])


@pytest.mark.parametrize("lock", ["database", "windows"])
def test_a_locked_destination_is_refused_and_nothing_is_lost(lock, tmp_path, monkeypatch):
    outputs = {"OUTPUT": tmp_path / "o.shp", "RANGES": tmp_path / "r.gpkg"}
    local(trees(), **outputs)
    before, feedback = (tmp_path / "o.dbf").read_bytes(), Feedback()

    def refuse_like_windows(path, _):
        if path.name == "r.gpkg":
            raise PermissionError(13, "The file is being used by another process")

    with contextlib.closing(sqlite3.connect(outputs["RANGES"])) as database:
        if lock == "database":
            database.execute("BEGIN IMMEDIATE")
        else:
            monkeypatch.setattr(os, "rename", refuse_like_windows)
        with pytest.raises(QgsProcessingException, match=r"RANGES cannot replace.*locked"):
            local(trees(), SEED=2, feedback=feedback, **outputs)
    assert (feedback.steps, (tmp_path / "o.dbf").read_bytes()) == ([], before)


def test_a_temporary_output_made_permanent_keeps_its_style_and_settings(project, tmp_path):
    layer, keeper = project.addMapLayer(local(trees()).layer()), PermanenceKeeper()
    keeper.watch(layer)
    keeper.watch(layer)
    path = layers.saved(layer, tmp_path / "kept.gpkg")
    layer.setDataSource(
        path, layer.name(), "ogr", QgsDataProvider.ProviderOptions()
    )  # as QGIS does
    reopened = layers.opened(path)
    assert reopened.renderer().type() == "RuleRenderer"
    assert read_record(reopened) == read_record(layer)

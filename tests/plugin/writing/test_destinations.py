import contextlib
import os
import sqlite3

import layers
import pytest
from layers import Feedback, expected, local, trees
from qgis.core import QgsDataProvider, QgsProcessingException

from lima.lima_qgis.common.fields import new_field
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


@pytest.mark.parametrize("layer", ["", "|layername=trees", "|layerid=0"])
def test_a_shapefile_given_as_its_folder_is_not_replaced(layer, tmp_path):
    path = layers.saved(trees(), tmp_path / "trees.shp")
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        local(f"{tmp_path}{layer}", OUTPUT=path)
    for _ in range(2):
        source = layers.opened(f"{tmp_path}|layername=trees")
        assert local(source, OUTPUT=tmp_path / "other.shp").layer().featureCount() == 90


@pytest.mark.parametrize("condition", ["1", "ST_MinX(geom) > 0"])
def test_a_table_behind_a_view_is_not_replaced(condition, tmp_path):
    path = tmp_path / "all.gpkg"
    layers.saved(trees(), path, "trees")
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(
            f"CREATE VIEW near AS SELECT * FROM trees WHERE {condition};"
            "CREATE VIEW seen AS SELECT * FROM near;"
            "INSERT INTO gpkg_contents (table_name, data_type, srs_id) "
            "SELECT 'seen', data_type, srs_id FROM gpkg_contents;"
            "INSERT INTO gpkg_geometry_columns SELECT 'seen', column_name, geometry_type_name, "
            "srs_id, z, m FROM gpkg_geometry_columns"
        )
    view = layers.opened(f"{path}|layername=seen")
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        local(view, OUTPUT=layers.table_in(path, "Trees"))
    assert local(view, OUTPUT=layers.table_in(path, "other")).layer().featureCount() == 90


def test_no_result_of_an_earlier_analysis_is_carried_over():
    columns = {f"t{n}": layers.CURVES[:, n] for n in range(4)}
    first = local(trees({"size": layers.MARKS, "lima_pop": layers.MARKS, **columns})).layer()
    second = layers.run("changes", INPUT=first, MARKS=list(columns), PERMUTATIONS=99).layer()
    ours = [name for name in second.fields().names() if name.startswith("lima_")]
    assert ours == [
        "lima_pop",
        "lima_id",
        "lima_patch",
        "lima_stat",
        "lima_note",
        "lima_n",
        "lima_e",
    ]
    assert "lima_stat" not in local(second).layer().fields().names()


def test_a_formula_in_a_csv_file_is_kept_and_warned_of(tmp_path):
    texts = {"sum": ["=1+1"] * 90, "depth": ["-1.5", "-"] * 45, "handle": ["a", "@b"] * 45}
    outcome = local(trees({"size": layers.MARKS, **texts}), OUTPUT=tmp_path / "o.csv")
    assert "as a formula, in these fields: sum, handle." in outcome.warned
    assert outcome.column("sum") == texts["sum"]


def test_too_many_fields_are_refused_before_the_analysis(tmp_path):
    wide, feedback = trees({"size": layers.MARKS}), Feedback()
    wide.dataProvider().addAttributes([new_field(f"f{n}", int) for n in range(2999)])
    wide.updateFields()
    with pytest.raises(QgsProcessingException, match=r"^The input has 3,000 fields.*most 1,978 "):
        local(wide, OUTPUT=tmp_path / "o.gpkg", feedback=feedback)
    assert (feedback.steps, list(tmp_path.iterdir())) == ([], [])

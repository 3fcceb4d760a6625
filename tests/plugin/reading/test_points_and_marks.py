"""Messy point layers give the clean layer's result, or a message."""

import functools
import json
import re
from urllib.parse import quote

import layers
import numpy as np
import processing
import pytest
from layers import MARKS, ORIGIN, XY, expected, local, make_layer, trees, wkt_points
from numpy.testing import assert_array_equal
from qgis.core import (
    QgsApplication,
    QgsField,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from qgis.PyQt.QtCore import QVariant

from lima.lima_qgis.reading.numbers import to_numbers
from lima.lima_qgis.running.record import read_record

CLEAN = expected().p.tolist()
PLACES = (XY + ORIGIN).tolist()


def test_empty_marks_and_geometries_are_as_if_deleted():
    odd = ["Point (500010 5200010)"] * 3 + [None, "Point EMPTY"]
    marks = [None, np.nan, np.inf, 5.0, 5.0, *MARKS.tolist()]
    outcome = local(make_layer("Point", odd + wkt_points(PLACES), {"size": marks}))
    assert outcome.column("lima_p") == [None] * 5 + CLEAN
    assert outcome.column("lima_note")[:6] == ["Empty mark"] * 3 + ["No geometry"] * 2 + [None]
    assert set(outcome.column("lima_class")[:5]) == {"Not tested"}
    assert set(outcome.column("lima_sig")[:5] + outcome.column("lima_q")[:5]) == {None}
    assert outcome.feedback.warnings == [
        f"Not tested: 5 of {len(marks)} points. Empty mark: 3; No geometry: 2."
    ]


@pytest.mark.parametrize("crs", ["EPSG:4326", layers.UTM])
@pytest.mark.parametrize("place", [(1, 2), (-5e8, 7e9)], ids=["far", "impossible"])
@pytest.mark.parametrize("curve", [[np.nan] * 4, [5, 5, np.nan, 5]], ids=["empty", "incomplete"])
def test_a_row_that_takes_no_part_may_be_anywhere(crs, place, curve, tmp_path):
    points = layers.reprojected(trees(), crs).getFeatures()
    places = [*(list(point.geometry().asPoint()) for point in points), (0, 0)]
    curves, names = np.vstack([layers.CURVES, [9] * 4, curve]), ["t1", "t2", "t3", "t4"]
    with_row, without = (
        local(
            trees(dict(zip(names, curves.T)), xy, crs=crs), MARKS=names, REPORT=tmp_path / "r.html"
        )
        for xy in ([*places, place], places)
    )
    assert with_row.column("lima_p") == [*without.column("lima_p"), None]
    assert "empty" in with_row.column("lima_note")[-1].lower()
    assert with_row.feedback.infos[0] == without.feedback.infos[0]


def test_a_point_with_no_neighbour_stays_with_its_reason():
    outcome = local(trees({"size": [*MARKS.tolist(), 5.0]}, [*PLACES, ORIGIN + 9000]))
    assert outcome.column("lima_note")[-1] == "No neighbour within the largest distance"
    assert outcome.column("lima_nn")[-1] == 0


def test_numbers_stored_as_text():
    texts = [f" {mark:g} ".replace(".", ",") for mark in MARKS] + ["NA", ""]
    outcome = local(trees({"size": texts}, PLACES + PLACES[:2]))
    assert outcome.column("lima_p") == [*CLEAN, None, None]
    assert outcome.column("size")[: len(XY)] == texts[: len(XY)]


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        (["12,5", " 7 ", "NA", "", None, "1e3", "−2"], [12.5, 7, np.nan, np.nan, np.nan, 1000, -2]),
        (["1.234", "7"], [1.234, 7]),
        (["1,234", "12,5"], [1.234, 12.5]),
        (["1,234", "12.5"], [1234, 12.5]),
        (["1.234", "1.234,5"], [1234, 1234.5]),
        (["1 234,5", "1\u00a0000", "1'000"], [1234.5, 1000, 1000]),
        (["１２．５"], [12.5]),
        (["0,123", "1,000"], [0.123, 1]),
    ],
)
def test_ways_of_writing_numbers(texts, numbers):
    assert_array_equal(to_numbers(texts, "size", "trees"), numbers)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("oak", "“size” of “trees”: Every point has the same category"),
        ("12 cm", "“12 cm”"),
        ("1,234", "could mean 1234 or 1.234"),
    ],
)
def test_one_word_units_and_doubtful_numbers_are_refused(value, message):
    with pytest.raises(QgsProcessingException, match=message):
        local(trees({"size": [value] * len(XY)}))


@pytest.mark.parametrize(
    ("other", "warned"), [("980", True), ("2.500", False), ("0.980", False), ("980,5", False)]
)
def test_a_dot_that_may_separate_thousands_is_warned_of(other, warned):
    outcome = local(trees({"size": ["1.020", "1.340", other] * 30}))
    assert ("“size” holds “1.020”, and its dot is read as a decimal" in outcome.warned) == warned


def test_a_no_data_code_is_warned_of():
    outcome = local(trees({"size": np.where(np.arange(len(XY)) < 3, -9999, MARKS)}), FUNCTION=1)
    assert re.search(r"“size” holds -9999, which looks like a no-data code.*: 3\.", outcome.warned)


@pytest.mark.parametrize(
    ("encoding", "separator", "options"),
    [
        ("utf-8-sig", ",", ""),
        ("utf-8-sig", ";", "&decimalPoint=,"),
        ("cp1252", ";", "&decimalPoint=,&encoding=windows-1252"),
        ("cp1252", ";", "&decimalPoint=,&encoding=windows-1252&detectTypes=no"),
    ],
)
def test_csv_files(encoding, separator, options, tmp_path):
    rows = [["größe", "x", "y"]] + [
        map(str, (m, x, y)) for m, (x, y) in zip(MARKS.tolist(), PLACES)
    ]
    text = "\r\n".join(separator.join(row) for row in rows)
    path = tmp_path / "bäume.csv"
    path.write_bytes((text.replace(".", ",") if separator == ";" else text).encode(encoding))
    uri = f"{path.as_uri()}?delimiter={separator}&xField=x&yField=y&crs={layers.UTM}{options}"
    layer = QgsVectorLayer(uri, "bäume", "delimitedtext")
    outcome = local(layer, MARKS=["größe"])
    assert outcome.column("lima_p") == CLEAN
    assert not outcome.warned
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        local(layer, MARKS=["größe"], OUTPUT=path)


@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_a_spreadsheet(ending, tmp_path):
    x, y = np.transpose(PLACES)
    path = layers.saved(
        layers.table(x=x, y=y, size=[f"{m:g}".replace(".", ",") for m in MARKS]),
        tmp_path / f"trees.{ending}",
    )
    parameters = {
        "INPUT": path,
        "XFIELD": "x",
        "YFIELD": "y",
        "TARGET_CRS": layers.UTM,
        "OUTPUT": layers.MEMORY,
    }
    points = processing.run("native:createpointslayerfromtable", parameters)["OUTPUT"]
    assert local(points).column("lima_p") == CLEAN


@pytest.mark.parametrize(
    ("kind", "shape"),
    [
        ("MultiPoint", "MultiPoint (({} {}))"),
        ("PointZM", "PointZM ({} {} 700 3)"),
        ("MultiPointZ", "MultiPointZ (({} {} 9))"),
    ],
)
def test_single_part_multipoints_and_z_and_m(kind, shape):
    layer = make_layer(kind, [shape.format(*place) for place in PLACES], {"size": MARKS})
    output = local(layer).layer()
    assert layers.column(output, "lima_p") == CLEAN
    assert output.getFeature(1).geometry().asWkt() == layer.getFeature(1).geometry().asWkt()


def test_a_true_multipoint_is_not_tested():
    shapes = ["MultiPoint (({} {}))".format(*place) for place in PLACES]
    shapes.append("MultiPoint ((500001 5200001), (500002 5200002))")
    outcome = local(make_layer("MultiPoint", shapes, {"size": [*MARKS.tolist(), 5.0]}))
    assert outcome.column("lima_p") == [*CLEAN, None]
    assert "Multipart to singleparts" in outcome.column("lima_note")[-1]


def test_coincident_points_are_neighbours():
    places = np.repeat(XY[:30] * 100 + ORIGIN, 3, axis=0)
    outcome = local(trees({"size": np.arange(90.0)}, places), MAX_DISTANCE=1)
    assert set(outcome.column("lima_nn")) == {2}
    assert outcome["TESTED"] == 90


def test_selected_and_filtered_features(project):
    layer = project.addMapLayer(trees({"size": MARKS, "row": range(len(XY))}))
    wanted = expected(XY[20:], MARKS[20:]).p.tolist()
    layer.selectByExpression('"row" >= 20')
    assert local(QgsProcessingFeatureSourceDefinition(layer.id(), True)).column("lima_p") == wanted
    layer.setSubsetString('"row" >= 20')
    assert local(layer).column("lima_p") == wanted


def test_joined_and_virtual_fields(project, tmp_path):
    rows = list(range(len(XY)))
    layer, other = trees({"row": rows}), layers.table(row=rows[::-1], size=MARKS[::-1])
    project.addMapLayers([layer, other])
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(other)
    join.setJoinFieldName("row")
    join.setTargetFieldName("row")
    layer.addJoin(join)
    layer.addExpressionField('"rows_size" * 2', QgsField("twice", QVariant.Double))
    for field in ("rows_size", "twice"):
        outcome = local(layer, MARKS=[field], OUTPUT=tmp_path / f"{field}.gpkg")
        assert outcome.column("lima_p") == CLEAN
        assert_array_equal(outcome.column("twice"), MARKS * 2)


@pytest.mark.parametrize(
    "fids",
    [[7] * len(XY), list(range(len(XY), 0, -1)), list(range(5, 5 + len(XY))), ["a"] * len(XY)],
    ids=["repeated", "falling", "fit", "text"],
)
def test_any_fid_keeps_its_rows_order_and_values(fids, tmp_path):
    layer = trees({"fid": fids, "size": MARKS})
    first = local(layer, OUTPUT=tmp_path / "first.gpkg")
    second = local(first["OUTPUT"], OUTPUT=tmp_path / "second.gpkg")
    as_table = local(layer, OUTPUT=layers.table_in(tmp_path / "first.gpkg", "again"))
    for outcome in (first, second, as_table):
        assert outcome.column("lima_p") == CLEAN
        assert outcome.column("fid") == fids


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_non_ascii_names_and_paths(ending, tmp_path):
    folder = tmp_path / "森 林's"
    folder.mkdir()
    source = layers.saved(
        trees({"größe": MARKS, "art": ["Föhre"] * len(XY)}), folder / f"bäume.{ending}"
    )
    outcome = local(source, MARKS=["größe"], OUTPUT=folder / f"结果.{ending}")
    assert outcome.column("lima_p") == CLEAN
    assert outcome.column("art")[0] == "Föhre"
    assert outcome.layer().renderer().type() == "RuleRenderer"


def test_running_again_replaces_the_lima_fields():
    first = local(trees({"size": MARKS, "LIMA_P": MARKS, "lima_beans": MARKS}), FUNCTION=1).layer()
    second = local(first).layer()
    assert second.fields().names() == first.fields().names()
    assert second.fields().names()[:3] == ["size", "lima_beans", "lima_id"]
    assert layers.column(second, "lima_p") == CLEAN


@pytest.mark.parametrize("as_table", [False, True])
def test_field_names_that_a_geopackage_cannot_take(as_table, tmp_path):
    layer = trees({"Size": MARKS[::-1], "size": MARKS, "size_2": MARKS * 2, "geom": MARKS * 3})
    path = tmp_path / "out.gpkg"
    outcome = local(layer, OUTPUT=layers.table_in(path, "points") if as_table else path)
    assert "renamed: size to size_3." in outcome.warned
    assert outcome.column("lima_p") == CLEAN
    assert read_record(outcome.layer()).mark_fields == ["size_3"]
    for field, values in (("Size", MARKS[::-1]), ("size_3", MARKS), ("geom", MARKS * 3)):
        assert_array_equal(outcome.column(field), values)


@pytest.mark.parametrize("ending", [None, "gpkg", "shp", "geojson", "csv"])
@pytest.mark.parametrize("value", [{"art": "Föhre"}, [1, {"a": 2}]], ids=["object", "mixed list"])
def test_json_attributes_are_kept(ending, value, tmp_path):
    features = [
        {
            "type": "Feature",
            "properties": {"size": mark, "tags": value},
            "geometry": {"type": "Point", "coordinates": place},
        }
        for mark, place in zip(MARKS.tolist(), PLACES)
    ]
    crs = {"type": "name", "properties": {"name": layers.UTM}}
    path = tmp_path / "trees.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    outcome = local(path, OUTPUT=tmp_path / f"out.{ending}" if ending else layers.MEMORY)
    kept = [json.loads(one) if isinstance(one, str) else one for one in outcome.column("tags")]
    assert kept == [value] * len(XY)
    assert "could not be written" not in outcome.warned


def test_flatgeobuf_keeps_the_order(tmp_path):
    assert local(trees(), OUTPUT=tmp_path / "out.fgb").column("lima_p") == CLEAN


@pytest.mark.parametrize("kind", ["query", "embedded", "vrt"])
def test_a_file_behind_an_input_is_never_overwritten(kind, project, tmp_path):
    path, view = layers.saved(trees(), tmp_path / "t.gpkg"), tmp_path / "view.vrt"
    if kind == "vrt":
        source = '<SrcDataSource relativeToVRT="1">t.gpkg</SrcDataSource>'
        view.write_text(
            f'<OGRVRTDataSource><OGRVRTLayer name="t">{source}</OGRVRTLayer></OGRVRTDataSource>'
        )
        layer = layers.opened(view)
    elif kind == "query":
        project.addMapLayer(layers.opened(path))
        layer = QgsVectorLayer("?query=select * from t", "view", "virtual")
    else:
        layer = QgsVectorLayer(f"?layer=ogr:{quote(path, safe='')}:t", "view", "virtual")
    assert local(layer).column("lima_p") == CLEAN
    with pytest.raises(QgsProcessingException, match="OUTPUT would overwrite the input"):
        local(layer, OUTPUT=path)
    assert_array_equal(layers.column(layers.opened(path), "size"), MARKS)


def test_a_models_last_step_does_not_overwrite_its_input(tmp_path):
    path = layers.saved(trees(), tmp_path / "t.gpkg")
    outputs = dict.fromkeys(["global:Function", "local:Points", "local:Ranges"], layers.MEMORY)
    given = {"INPUT": path, "MARKS": ["size"], "extract:Significant": path, **outputs}
    with pytest.raises(QgsProcessingException, match="Significant would overwrite the input"):
        layers.run("paperworkflow", **given)
    model, feedback = (
        QgsApplication.processingRegistry().algorithmById("lima:paperworkflow"),
        layers.Feedback(),
    )
    assert not model.run(given, QgsProcessingContext(), feedback)[1]  # which checks no parameter
    assert "would overwrite the input" in feedback.warnings[0]
    assert_array_equal(layers.column(layers.opened(path), "size"), MARKS)


@pytest.mark.parametrize(
    ("source", "output", "target"),
    [
        ("t.gpkg", "OUTPUT", "t.gpkg"),
        ("t.gpkg", "OUTPUT", "t"),
        ("t.gpkg", "REPORT", "t.gpkg"),
        ("t.shp", "RANGES", "t.dbf"),
        ("t.shp", "OUTPUT", "./t.shp"),
    ],
)
def test_an_input_is_never_overwritten(source, output, target, tmp_path, project):
    layer = project.addMapLayer(layers.opened(layers.saved(trees(), tmp_path / source)))
    layer.selectAll()
    for given in (layer, layer.source(), QgsProcessingFeatureSourceDefinition(layer.id(), True)):
        with pytest.raises(QgsProcessingException, match=f"{output} would overwrite the input"):
            local(given, **{output: f"{tmp_path}/{target}"})
    assert_array_equal(layers.column(layers.opened(tmp_path / source), "size"), MARKS)


def test_other_tables_of_the_inputs_geopackage_may_be_written(tmp_path):
    path = tmp_path / "all.gpkg"
    source = layers.saved(trees(), path, "trees")
    into = functools.partial(layers.table_in, path)
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        local(source, OUTPUT=into("TREES"))
    for _ in range(2):
        outcome = local(source, OUTPUT=into("points"), RANGES=into("ranges"))
    assert outcome.column("lima_p") == CLEAN
    assert outcome.layer().renderer().type() == "RuleRenderer"
    assert_array_equal(layers.column(layers.opened(source), "size"), MARKS)
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        local(str(path), OUTPUT=into("trees"))

"""What QGIS loses or misreads in a CSV file is reported, and a sound file raises no alarm."""

import layers
import pytest
from cases import CASES
from layers import MARKS, ORIGIN, XY, expected, local, run, trees
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsVectorLayer

CLEAN = expected().p.tolist()
POINTS = f"xField=x&yField=y&crs={layers.UTM}"
SERIES = ["id,time,value,note", "1,1,2,a", "1,2,3,b", "2,1,4,c", "2,2,5,d"]


def rows(separator=",", name="Föhre"):
    values = zip(*(XY + ORIGIN).T.tolist(), MARKS.tolist(), [name] * len(XY))
    return [separator.join(map(str, row)) for row in [("x", "y", "size", "name"), *values]]


@pytest.fixture
def load(tmp_path):
    def loaded(lines, options=POINTS, encoding="utf-8"):
        """With no options, the path, which GDAL reads."""
        path = tmp_path / "bäume #1.csv"
        path.write_bytes("\r\n".join(lines).encode(encoding))
        if options is None:
            return path
        return QgsVectorLayer(f"{path.as_uri()}?{options}", "trees", "delimitedtext")

    return loaded


def widen(table):
    names = {"ID_FIELD": "id", "TABLE_ID_FIELD": "id", "TIME_FIELD": "time", "VALUE_FIELD": "value"}
    return run("seriestofields", INPUT=trees({"id": [1, 2]}, XY[:2]), TABLE=table, **names)


@pytest.mark.parametrize(
    ("lines", "options", "encoding"),
    [
        (rows(name='"two\r\nlines, ""quoted"""'), "", "utf-8"),
        (rows(name='"a" '), "", "utf-8"),
        (rows(name=' "a, b"'), "", "utf-8"),
        (rows(name='"' + "long " * 30_000 + '"'), "", "utf-8"),
        (rows(name='"a \\" b"'), "&escape=%5C", "utf-8"),
        (rows(name='"open'), "&quote=", "utf-8"),
        (rows(name="'a, b'"), "&quote='&escape='", "utf-8"),
        ([*rows()[:9], "", ",,,", *rows()[9:], ",,,", ""], "", "utf-8-sig"),
        ([rows()[0], *(f"{row}," for row in rows()[1:])], "", "utf-8"),
        (["Plot 7", "", *rows()], "&skipLines=2", "utf-8"),
        (rows("\t"), "&delimiter=%5Ct&encoding=UTF-16", "utf-16"),
        ([*rows(";")[:9], *rows("|")[9:]], "&delimiter=;|", "utf-8"),
        (rows("   "), "&type=whitespace", "utf-8"),
        (rows("::"), "&type=regexp&delimiter=::", "utf-8"),
    ],
    ids=range(14),
)
def test_a_sound_file_raises_no_alarm(load, lines, options, encoding):
    outcome = local(load(lines, POINTS + options, encoding))
    assert outcome.column("lima_p") == CLEAN
    assert not outcome.warned


def test_a_file_with_no_header(load):
    layer = load(rows()[1:], f"useHeader=no&xField=field_1&yField=field_2&crs={layers.UTM}")
    outcome = local(layer, MARKS=["field_3"])
    assert outcome.column("lima_p") == CLEAN
    assert not outcome.warned


@pytest.mark.parametrize("separator", ",;\t")
def test_a_sound_table_raises_no_alarm(load, separator):
    lines = [line.replace(",", separator) for line in SERIES]
    outcome = widen(load([*lines[:2], "", lines[2][:-1] + '"x,\r\ny;"', *lines[3:], ""], None))
    assert outcome.column("t002") == [3, 5]
    assert not outcome.warned


@pytest.mark.parametrize(
    ("row", "lost"),
    [
        ("NA,NA,5,a", 1),
        ("500010,,5,a", 1),
        ('"500010,5",5200010,5,a', 1),
        ('500010,5200010,5,12" pine', 1),
        ('500010,5200010,5,"pine', 31),
    ],
)
def test_lost_points_are_counted(load, row, lost):
    outcome = local(load([*rows()[:61], row, *rows()[61:]]))
    assert outcome.layer().featureCount() == 91 - lost
    assert f"did not load: {lost} of 91, the first near line 62." in outcome.warned


@pytest.mark.parametrize("extra", [[], ["NA,NA,5,a"]])
def test_a_filter_or_selection_neither_hides_nor_fakes_a_loss(load, project, extra):
    layer = project.addMapLayer(load(rows() + extra))
    layer.selectByExpression('"size" > 4.5')
    selected = local(QgsProcessingFeatureSourceDefinition(layer.id(), True))
    layer.setSubsetString('"size" > 4.5')
    for outcome in (selected, local(layer)):
        assert outcome.layer().featureCount() == (MARKS > 4.5).sum()
        assert outcome.warned.count("did not load") == len(extra)
        assert outcome.warned.count("did not load: 1 of 91") == len(extra)


@pytest.mark.parametrize("options", [None, "geomType=none"])
def test_lost_rows_of_a_series_are_counted(load, options):
    outcome = widen(load([*SERIES[:3], '2,1,4,"c', SERIES[4]], options))
    assert "of 4, the first near line 4." in outcome.warned


def test_lost_streets_are_counted(load):
    lines = ["wkt;name", "LINESTRING (500000 5200000, 500400 5200400);a", "LINESTRING (5;b"]
    streets = load(lines, f"delimiter=;&wktField=wkt&crs={layers.UTM}")
    assert "did not load: 1 of 2" in run("checknetwork", NETWORK=streets).warned


def test_decimal_commas_that_qgis_was_not_told_of(load):
    layer = load([row.replace(".", ",") for row in rows(";")], POINTS + "&delimiter=;")
    with pytest.raises(QgsProcessingException, match=r"did not load: 90 of 90.*decimal separator"):
        local(layer)


def test_a_decimal_comma_that_splits_a_value(load):
    outcome = local(load([*rows(), "500010,5200010,5,3,oak"]))
    assert "more values than field names: 1, the first at line 92" in outcome.warned


def test_thousands_that_qgis_took_for_decimals(load):
    sizes = ["size", *["1.020", "980,5", "1.340"] * 30]
    lines = [f"{row.rsplit(';', 2)[0]};".replace(".", ",") + n for row, n in zip(rows(";"), sizes)]
    outcome = local(load(lines, POINTS + "&delimiter=;&decimalPoint=,"))
    assert "“size” holds “1.020”, and its dot is read as a decimal point" in outcome.warned


def test_a_legacy_code_page_read_as_utf8(load):
    outcome = local(load(rows(), encoding="cp1252"))
    assert outcome.column("lima_p") == CLEAN
    assert "garbled letters: 90. It was read in the wrong encoding" in outcome.warned


@pytest.mark.parametrize(
    ("above", "encoding", "message"),
    [
        ([], "utf-16", "is in UTF-16. Save it as UTF-8"),
        (["Survey 7"], "utf-8", "just one field name, “Survey 7”"),
        (["Survey,,,"], "utf-8", "just one field name, “Survey”"),
        (["sep=,"], "utf-8", "just one field name, “sep=”"),
    ],
)
def test_a_refusal_names_the_fault_in_the_file(load, above, encoding, message):
    with pytest.raises(QgsProcessingException, match=message):
        local(load(above + rows(), encoding=encoding))
    with pytest.raises(QgsProcessingException, match=message):
        widen(load(above + SERIES, "geomType=none", encoding))
    assert widen(load(above + SERIES, None, encoding)).column("t002") == [3, 5]  # as a plain path


def test_a_file_that_qgis_cannot_open_is_not_called_missing(tmp_path):
    (tmp_path / "trees.gpkg").write_text("Survey")
    with pytest.raises(QgsProcessingException, match=r"trees.gpkg exists, but"):
        local(tmp_path / "trees.gpkg")


def test_a_layer_given_as_a_uri_is_named_after_its_file(load):
    with pytest.raises(QgsProcessingException, match="“bäume #1” has no field"):
        local(f"delimitedtext://{load(rows()).source()}", MARKS=["height"])


def test_the_wrong_separator(load):
    with pytest.raises(QgsProcessingException, match=r"“x;y;size;name”.*the right separator"):
        local(load(rows(";")))


def test_the_case_of_mixed_line_ends(tmp_path):
    even = tmp_path / "even.csv"
    even.write_text((CASES / "line_ends.csv").read_text())
    outcome = local(CASES / "line_ends.csv", MARKS=["value"])
    assert outcome["TESTED"] == 60
    assert outcome.column("lima_p") == local(even, MARKS=["value"]).column("lima_p")


@pytest.mark.parametrize("encoding", ["utf-8", "windows-1252", "utf-16"])
@pytest.mark.parametrize("ends", [("\n", "\r"), ("\r", "\n"), ("\r\n", "\n"), ("\n", "\r\n")])
def test_no_row_is_lost_to_mixed_line_ends(load, ends, encoding):
    text = ends[0].join(rows()[:40]) + ends[0] + ends[1].join(rows()[40:])
    layer = load([text], f"{POINTS}&encoding={encoding}", encoding)
    for given in (layer, load([text], None, encoding)):
        outcome = local(given)
        assert outcome.column("lima_p") == CLEAN
        assert (outcome.column("name"), outcome.warned) == (["Föhre"] * 90, "")


def test_a_file_with_mixed_line_ends_is_still_known_as_the_input(load):
    lines = [*rows()[:40], "\n".join(rows()[40:])]
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        local(load(lines, None), OUTPUT=load(lines, None))


def test_a_selection_cannot_be_read_again_so_the_line_ends_are_named(load, project):
    layer = project.addMapLayer(load([*rows()[:60], "\n".join(rows()[60:])]))
    layer.selectAll()
    outcome = local(QgsProcessingFeatureSourceDefinition(layer.id(), True))
    assert "did not load: 30 of 90" in outcome.warned
    assert "end in different ways" in outcome.warned


def test_one_stray_byte_is_reported_and_garbles_no_other_row(load):
    path = load(rows(), None)
    path.write_bytes(path.read_bytes().replace("ö".encode(), "ö".encode("windows-1252"), 1))
    outcome = local(path)
    assert outcome.column("name")[1:] == ["Föhre"] * 89
    assert "garbled letters: 1." in outcome.warned


def test_one_nul_does_not_make_a_file_utf16(load):
    assert local(load([rows()[0], rows()[1] + "\0", *rows()[2:]], None)).column("lima_p") == CLEAN


def test_a_file_of_field_names_alone_is_said_to_have_no_rows(load):
    with pytest.raises(QgsProcessingException, match="has no rows of values"):
        local(load(rows()[:1], None))

"""Values and layers as they come: yes and no, money, dates, plain CSV paths, unsaved edits."""

import re

import layers
import numpy as np
import pytest
from cases import CASES
from layers import (
    MARKS,
    MEMORY,
    ORIGIN,
    XY,
    expected,
    floats,
    local,
    reprojected,
    run,
    table,
    trees,
)
from numpy.testing import assert_allclose
from qgis.core import (
    QgsGeometry,
    QgsProcessingException,
    QgsVectorLayer,
    QgsVectorLayerUtils,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from lima.lima_qgis.reading.quantities import holds_words, read_quantity

CLEAN = expected().p.tolist()
SERIES = {
    "INPUT": CASES / "stations.geojson",
    "ID_FIELD": "station",
    "TABLE_ID_FIELD": "station",
    "TIME_FIELD": "t",
}


@pytest.mark.usefixtures("every_zone")
@pytest.mark.parametrize(
    ("values", "numbers", "unit"),
    [
        (["Yes", " no", "Y", "NA"], [1, 0, 1, np.nan], ""),
        (["TRUE", "False", "1"], [1, 0, 1], ""),
        ([True, False, None], [1, 0, np.nan], ""),
        (["$3,280.00", "-$5", "($1,200)", "7"], [3280, -5, -1200, 7], "$"),
        (["£3,280", "£12"], [3280, 12], "£"),
        (["1.234,50 €", "€ 12"], [1234.5, 12], "€"),
        (["CHF 1'200.50", "CHF 3"], [1200.5, 3], "CHF"),
        (["33%", "12,5 %", "0"], [33, 12.5, 0], "%"),
        (["00:32:30", "26:00:00", "1 day, 0:01:00", ""], [32.5, 1560, 1441, np.nan], "minutes"),
        (["PT1H30M", "45 min", "1h 5m", "30s"], [90, 45, 65, 0.5], "minutes"),
        ([QTime(0, 32, 30), QTime(2, 0)], [32.5, 120], "minutes"),
        (["1970-01-03", "1970-01-01 12:00"], [2, 0.5], "days"),
        (["14/1/70", "2/1/70"], [13, 1], "days"),
        ([QDate(1970, 1, 3), None], [2, np.nan], "days"),
        ([QDateTime(QDate(1970, 1, 2), QTime(6, 0))], [1.25], "days"),
    ],
    ids=str,
)
def test_ways_of_holding_a_value(values, numbers, unit):
    quantity = read_quantity(values, "v", "t")
    assert_allclose(quantity.values, numbers)
    assert (quantity.unit, holds_words(values)) == (unit, False)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["$3", "€4"], "both “.3” and “€4”"),
        (["33%", "0.4"], "both “33%” and “0.4”"),
        (["32:10", "1:02:03"], "both “32:10” and “1:02:03”"),
        (["0:32:10", "45"], "both “0:32:10” and “45”"),
        (["01/02/2020", "03/04/2020"], "“01/02/2020”, which is ambiguous.*to_date"),
        (["18-04-30", "18-05-01"], "the year could be first or last"),
        (["$3", "free"], "“free”, which is not a number"),
    ],
)
def test_what_is_ambiguous_is_refused_by_name(values, message):
    with pytest.raises(
        QgsProcessingException, match=f"“v” of “t” holds {'.*' * ('year' in message)}{message}"
    ):
        read_quantity(values, "v", "t")


@pytest.mark.parametrize(
    ("file", "field", "said", "first"),
    [
        ("yes_no.csv", "fatal", "yes or no", 1),
        ("yes_no.csv", "injured", "yes or no", 1),
        ("calls.csv", "reported", "in days since the earliest", None),
        ("calls.csv", "response", "durations, in minutes", 32 + 1 / 6),
        ("calls.csv", "price", "amounts in $", 3280),
        ("calls.csv", "cover", "33% is 33", 33),
        ("species.csv", "species", "as categories", None),
    ],
)
def test_the_log_says_how_a_field_was_read(file, field, said, first):
    outcome = local(CASES / file, MARKS=[field])
    assert re.search(f"“{field}” read .*{re.escape(said)}", outcome.log)
    if first is not None:
        assert read_quantity(outcome.column(field), "", "").values[0] == pytest.approx(first)
    if file == "yes_no.csv":
        assert outcome.column("lima_p") == local(CASES / file, MARKS=["as01"]).column("lima_p")


def test_numbers_with_a_few_stray_words_are_no_categories_unless_asked():
    values = [*np.round(MARKS[:-2]).astype(str).tolist(), "dead", "dead"]
    with pytest.raises(QgsProcessingException, match=r"“dead”, which is not a number.*KIND"):
        local(trees({"size": values}))
    assert (
        local(trees({"size": values}), KIND=1).column("lima_p")
        == expected(marks=values, kind="category").p.tolist()
    )


def test_an_hour_run_as_a_number_is_warned_of_and_clock_times_can_be_cyclic():
    hours = np.arange(90) % 24
    layer = trees(
        {"hour": hours, "hours_worked": hours, "at": [f"2020-03-{h + 1:02} {h}:00" for h in hours]}
    )
    assert "(KIND) to “Cyclic" in local(layer, MARKS=["hour"]).warned
    assert not local(layer, MARKS=["hours_worked"]).warned
    assert (
        local(layer, MARKS=["at"], KIND=4).column("lima_p")
        == expected(marks=hours, kind="cyclic").p.tolist()
    )


@pytest.mark.parametrize(
    ("header", "separator", "mark", "encoding", "above"),
    [
        ("x y size", ",", ".", "utf-8", ""),
        ("Easting Northing size", ";", ",", "cp1252", "Bäume 2020\r\n\r\n"),
        ("X_COORD Y_COORD size", "\t", ",", "utf-16", ""),
        ("POINT_X POINT_Y size", "|", ".", "utf-8-sig", "Survey||\r\n"),
        ("x y size", ";", ".", "utf-16-le", "sep=;\r\n"),
        ("x(m) y(m) size", ",", ".", "utf-8", "Survey, plot 7\r\n"),
    ],
)
def test_a_plain_csv_path(header, separator, mark, encoding, above, tmp_path):
    rows = [
        [*(str(v).replace(".", mark) for v in (*xy, size)), "Föhre"]
        for xy, size in zip((XY + ORIGIN).tolist(), MARKS.tolist())
    ]
    path = tmp_path / "bäume #1.csv"
    path.write_bytes(
        (above + "\r\n".join(map(separator.join, [[*header.split(), "Art"], *rows]))).encode(
            encoding
        )
    )
    outcome = local(path)
    assert (outcome.column("lima_p"), set(outcome.column("Art")), outcome.warned) == (
        CLEAN,
        {"Föhre"},
        "",
    )
    assert not outcome.layer().crs().isValid()
    assert f"x in “{header.split()[0]}”" in outcome.log


def test_columns_named_longitude_and_latitude_are_degrees(tmp_path):
    places = [
        feature.geometry().asPoint() for feature in reprojected(trees(), "EPSG:4326").getFeatures()
    ]
    rows = (f"{place.y()},{place.x()},{size}" for place, size in zip(places, MARKS))
    (tmp_path / "t.csv").write_text("\n".join(["Lat,Lon,size", *rows]))
    assert local(tmp_path / "t.csv")["USED_MAX_DISTANCE"] == expected().max_distance


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        ("semicolons.csv", "", "The separator of semicolons.csv is a semicolon"),
        ("title.csv", "", "title.csv has a title above its field names, which are on line 3"),
        ("decimal_comma.csv", "&delimiter=;", "The decimal mark of decimal_comma.csv is a comma"),
    ],
)
@pytest.mark.parametrize("as_layer", [False, True])
def test_wrong_delimited_text_options_are_named_first(file, options, message, as_layer):
    uri = f"{(CASES / file).as_uri()}?xField=x&yField=y&crs={layers.UTM}{options}"
    with pytest.raises(
        QgsProcessingException, match=f"^(Unable to execute algorithm\n)?{message}"
    ) as error:
        local(
            QgsVectorLayer(uri, "t", "delimitedtext") if as_layer else f"delimitedtext://{uri}",
            MARKS=["v"],
        )
    assert "not found" not in str(error.value)


@pytest.mark.parametrize(
    ("file", "times"),
    [("monthly.csv", "0,30,61,92"), ("excel_us.csv", "0,11"), ("nbsp.csv", "1,2")],
)
def test_series_as_they_come(file, times):
    outcome = run("seriestofields", TABLE=CASES / file, VALUE_FIELD="v", **SERIES)
    assert (outcome["TIMES"], outcome["UNMATCHED_IDS"]) == (times, 0)


def test_rows_are_counted_when_there_is_no_value():
    rows = table(
        station=["North Gate", "North\u00a0Gate\u200b", "Harbour"], t=["Nov-18", "Nov-18", "Jan-19"]
    )
    outcome = run("seriestofields", TABLE=rows, **SERIES)
    assert (outcome.column("t001"), outcome.column("t002"), outcome["TIMES"]) == (
        [2, 0],
        [0, 1],
        "0,61",
    )
    assert run("seriestofields", TABLE=CASES / "visits.csv", **SERIES).column("t001") == [2, 2]


@pytest.mark.parametrize("output", [MEMORY, "out.gpkg"])
def test_unsaved_edits_take_part(output, tmp_path):
    layer = layers.opened(
        layers.saved(trees({"size": MARKS[:-2]}, XY[:-2] + ORIGIN), tmp_path / "t.gpkg")
    )
    layer.startEditing()
    for shape, size in zip(layers.wkt_points(XY[-2:] + ORIGIN), MARKS[-2:].tolist()):
        layer.addFeature(
            QgsVectorLayerUtils.createFeature(layer, QgsGeometry.fromWkt(shape), {1: size})
        )
    assert (
        local(layer, OUTPUT=output if output == MEMORY else tmp_path / output).column("lima_p")
        == CLEAN
    )
    layer.rollBack()


@pytest.mark.parametrize(
    ("name", "typed"),
    [("MAX_DISTANCE", "150,5"), ("MAX_DISTANCE", "500 m"), ("MAX_SNAP", "5m"), ("ALPHA", "5%")],
)
def test_a_number_that_is_not_one_is_quoted(name, typed):
    with pytest.raises(QgsProcessingException, match=f"{name}. is “{typed}”"):
        local(trees(), **{name: typed})


def test_the_cases_that_misled():
    merged = local(CASES / "vehicles.csv", MARKS=["cost"], SAME_PLACE=1)
    clean = local(CASES / "crashes.csv", MARKS=["cost"])
    assert (
        merged.column("lima_p") == floats(clean.column("lima_p"))[merged.column("crash")].tolist()
    )
    assert (merged["TESTED"], merged["SIGNIFICANT"]) == (clean["TESTED"], clean["SIGNIFICANT"])
    assert re.search(
        r"Caution: \d+ of \d+ rows share.*SAME_PLACE",
        local(CASES / "vehicles.csv", MARKS=["cost"]).log,
    )
    assert "stays within a plot" in local(CASES / "plots.csv", MARKS=["dbh"]).log
    assert (
        local(CASES / "wards.geojson", MARKS=["rate"]).layer().geometryType()
        == QgsWkbTypes.GeometryType.PolygonGeometry
    )
    with pytest.raises(QgsProcessingException, match=r"needs a value.*lima:events"):
        local(CASES / "bare_events.csv", MARKS=["n"])

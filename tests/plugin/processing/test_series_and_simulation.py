import layers
import numpy as np
import pytest
import streets
from layers import CURVES, MEMORY, ORIGIN, XY, expected, run, table, trees
from numpy.testing import assert_allclose, assert_array_equal
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

import lima_algorithms as lima

NAMES = {"ID_FIELD": "id", "TABLE_ID_FIELD": "id", "TIME_FIELD": "time", "VALUE_FIELD": "value"}


def widen(rows, ids=(1, 2), **parameters):
    stations = trees({"id": ids}, XY[: len(ids)] + ORIGIN)
    return run("seriestofields", INPUT=stations, TABLE=rows, **NAMES, **parameters)


def series(outcome):
    return [list(row) for row in zip(*map(outcome.column, outcome["FIELDS"].split(";")))]


@pytest.mark.usefixtures("every_zone")
@pytest.mark.parametrize(
    ("times", "axis"),
    [
        ([10, 2, 1], "1,2,10"),
        (["10", "2,5", " 1"], "1,2.5,10"),
        ([QDate(2018, 5, 1), QDate(2018, 4, 30), QDate(2018, 4, 28)], "0,2,3"),
        ([QDateTime(QDate(2018, 3, 25), QTime(h, 0)) for h in (18, 6, 0)], "0,0.25,0.75"),
        (["2018-05-01", "2018-04-30T12:00:00Z", "2018-04-30 02:00+02:00"], "0,0.5,1"),
        (["01/05/2018", "30/04/2018", "28/4/2018"], "0,2,3"),
        (["05/01/2018 6:00 PM", "04/30/2018 12:00 AM", "4/28/2018"], "0,2,3.75"),
        (["1.5.2018", "30.04.2018", "28.04.2018"], "0,2,3"),
        (["May 1, 2018", "30 Apr 2018", "28-April-2018"], "0,2,3"),
        ([20180501, 20180430, 20180428], "0,2,3"),
        (["2018-03", "2018-02", "2018-01"], "0,31,59"),
        (["18:00", "9:00", "06:00"], "0,0.125,0.5"),
    ],
    ids=str,
)
def test_times_sort_by_value(times, axis):
    outcome = widen(table(id=[1, 1, 1], time=times, value=[3.0, 2.0, 1.0]))
    assert series(outcome) == [[1, 2, 3], [None] * 3]
    assert (outcome["FIELDS"], outcome["TIMES"]) == ("t001;t002;t003", axis)


def test_an_ambiguous_date_is_refused_until_the_order_is_given():
    rows = table(id=[1, 1], time=["01/02/2018", "02/01/2018"], value=[1.0, 2.0])
    with pytest.raises(
        QgsProcessingException, match=r"“time” of “rows” holds “01/02/2018”.*DATE_ORDER"
    ):
        widen(rows)
    assert series(widen(rows, DATE_ORDER=1))[0] == [2, 1]
    assert series(widen(rows, DATE_ORDER=2))[0] == [1, 2]
    assert widen(rows, DATE_ORDER=1).layer().attributeAlias(1) == "2018-01-02"


@pytest.mark.parametrize(
    "times",
    [["2018-02-30", "2018-01-01"], ["1/2/8", "1/3/8"], ["soon", "3"], ["30/1/2018", "1/30/2018"]],
)
def test_unreadable_times_are_refused(times):
    with pytest.raises(QgsProcessingException, match="cannot be read as a time"):
        widen(table(id=[1, 1], time=times, value=[1.0, 2.0]))


def test_repeats_are_combined_and_strays_are_counted():
    rows = table(
        id=["001", " 1", "1.0", "1", "2", "8", "9", None],
        time=[1, 1, 1, 2, 2, 3, 3, 1],
        value=["1", "2,0", "NA", "5", "6", "7", "8", "9"],
    )
    mean = widen(rows, (1, 2, 3))
    assert series(mean) == [[1.5, 5], [None, 6], [None, None]]
    assert (mean["UNMATCHED_IDS"], mean["UNMATCHED_POINTS"]) == (2, 1)
    assert "match no point: 2, such as “8”" in mean.warned
    assert "not used: 2" in mean.warned
    assert series(widen(rows, (1, 2, 3), AGGREGATE=1, FILL_ZERO=True)) == [
        [3, 5],
        [0, 6],
        [None, None],
    ]


def test_no_matching_id_is_an_error_and_nothing_is_written(tmp_path):
    with pytest.raises(
        QgsProcessingException, match=r"No id in field “id”.*such as “a”.*such as “1”"
    ):
        widen(table(id=["a"], time=[1], value=[1.0]), OUTPUT=tmp_path / "out.gpkg")
    assert not list(tmp_path.iterdir())


def test_existing_fields_are_kept():
    rows = table(id=[1], time=[1], value=[4.0])
    again = run("seriestofields", INPUT=widen(rows).layer(), TABLE=rows, **NAMES)
    assert again.layer().fields().names() == ["id", "t001", "ta001"]


def test_a_spreadsheets_csv(tmp_path):
    path, text = (
        tmp_path / "rows.csv",
        "id;time;value\r\nZürich;30.04.2018;1,5\r\nZürich;01.05.2018;2\r\n",
    )
    path.write_bytes(text.encode("utf-8-sig"))
    assert series(widen(path, ["Zürich"])) == [[1.5, 2]]
    assert series(widen(path, ["Zu\u0308rich"])) == [[1.5, 2]]  # as macOS spells it
    path = tmp_path / "legacy.csv"
    path.write_bytes(text.encode("cp1252"))
    outcome = widen(path, ["Zürich"])
    assert series(outcome) == [[1.5, 2]]
    assert "legacy.csv is read as windows-1252" in outcome.log
    layer = layers.opened(path)
    layer.setProviderEncoding("windows-1252")
    assert series(widen(layer, ["Zürich"])) == [[1.5, 2]]


def test_the_series_model_feeds_fields_and_times_to_the_analysis():
    ids, days, grid = np.arange(len(XY)), [1, 2, 9, 10], streets.grid(9, 50)
    times = [f"2018-04-{day:02}" for day in days] * len(XY)
    rows = table(id=np.repeat(ids, 4)[::-1], time=times[::-1], value=CURVES.ravel()[::-1])
    outcome = run(
        "seriesonnetwork", INPUT=trees({"id": ids}), TABLE=rows, NETWORK=layers.line_layer(grid),
        **NAMES, **{"local:Points": MEMORY, "local:Ranges": MEMORY},
    )  # fmt: skip
    core = expected(XY, CURVES, network=lima.Network.from_lines(grid), times=days, permutations=999)
    assert_array_equal(outcome.column("lima_p", "local:Points"), core.p)


@pytest.mark.parametrize(("number", "scenario"), list(enumerate(["I", "II", "III", "IV"])))
def test_simulation_in_an_extent(number, scenario):
    extent = f"500000,500400,5200000,5200200 [{layers.UTM}]"
    outcome = run("simulate", SCENARIO=number, EXTENT=extent, SEED=4)
    made = lima.simulate(scenario, extent=(0, 0, 400, 200), seed=4)
    assert outcome.layer().crs().authid() == layers.UTM
    assert_allclose(outcome.column("mark"), made.marks)
    assert_array_equal(outcome.column("planted"), made.planted)
    places = [list(feature.geometry().asPoint()) for feature in outcome.layer().getFeatures()]
    assert_allclose(places - ORIGIN, made.points, atol=1e-6)


def test_simulated_curves_on_a_network_in_degrees():
    lines = layers.reprojected(layers.line_layer(streets.grid(9, 50)), "EPSG:4326")
    points = run("simulate", SCENARIO=1, NETWORK=lines, TIME_STEPS=3, POINTS=200).layer()
    assert points.fields().names() == ["t001", "t002", "t003", "planted"]
    snaps = run("checknetwork", NETWORK=lines, INPUT=points, SNAPS=MEMORY)
    assert max(snaps.column("lima_snap", "SNAPS")) < 1e-6


def test_simulation_fills_the_unit_square_by_default():
    extent = run("simulate").layer().extent()
    assert_allclose([extent.xMinimum(), extent.width(), extent.height()], [0, 1, 1], atol=0.03)

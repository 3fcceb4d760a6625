"""Cyclic values as people hold them: clock times, bearings, names, and codes beyond the cycle."""

import shutil

import layers
import numpy as np
import pytest
from cases import CASES, read_case
from layers import MEMORY, XY, expected, local, trees
from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsProject, QgsVectorLayer

import lima_algorithms as lima
from lima.lima_qgis.common.log import Log
from lima.lima_qgis.explorer.evidence import EvidenceFinder
from lima.lima_qgis.explorer.snapshots import Remains
from lima.lima_qgis.running.record import read_record

CYCLIC = {"KIND": 4, "PERMUTATIONS": 199}
STEP = (XY[:, 0] // 17).astype(int)  # 0 to 23, from west to east


def cyclic(values, **parameters):
    return local(trees({"size": values}), KIND=4, **parameters)


def core(values, period=24):
    p = expected(marks=values, kind="cyclic", period=period).p
    return [None if np.isnan(one) else one for one in p]


def replayed(layer):
    """The first point, tested again as the explorer does. It raises if the p-value differs."""
    record = read_record(layer)
    finder = EvidenceFinder(Remains.of(layer, record, QgsProject.instance()), record)
    return finder.find(next(layer.getFeatures('"lima_p" > 0')), Log(QgsProcessingFeedback()))


def test_hhmm_gives_the_patch_at_midnight():
    outcome = local(CASES / "hhmm.csv", MARKS=["time_of_day"], PATCHES=MEMORY, **CYCLIC)
    xy, rows = read_case("hhmm.csv")
    hours = rows["time_of_day"] // 100 + rows["time_of_day"] % 100 / 60
    patches = lima.patch_test(xy, hours, kind="cyclic", permutations=199)
    assert [number or 0 for number in outcome.column("lima_patch")] == patches.patch.tolist()
    assert outcome.column("points", "PATCHES")[0] >= 21
    assert abs((outcome.column("mean", "PATCHES")[0] + 12) % 24 - 12) < 0.5
    assert "read as clock times" in outcome.log
    assert "(KIND) to “Cyclic" in local(CASES / "hhmm.csv", MARKS=["time_of_day"]).warned


@pytest.mark.parametrize(
    "write",
    [lambda h: 100 * h + 30, lambda h: f"{h:02}30", lambda h: 10_000 * h + 3000, "{}:30".format],
)
def test_ways_of_writing_a_clock_time(write):
    assert cyclic([write(hour) for hour in STEP.tolist()]).column("lima_p") == core(STEP + 0.5)


def test_bearings_with_no_period_are_refused_naming_360():
    with pytest.raises(QgsProcessingException, match=r"outside a cycle of 24.*PERIOD.*may be 360"):
        local(CASES / "bearing.csv", MARKS=["bearing"], **CYCLIC)


@pytest.mark.parametrize(("top", "period"), [(31, 31), (365, 366), (1439, 1440)])
def test_other_long_cycles_are_named_too(top, period):
    with pytest.raises(QgsProcessingException, match=f"may be {period};"):
        cyclic(np.linspace(1, top, 90).astype(int))


def test_99_is_no_hour():
    outcome = local(CASES / "hour_99.csv", MARKS=["hour"], PATCHES=MEMORY, **CYCLIC)
    is_code = read_case("hour_99.csv")[1]["hour"] == 99
    assert [kind == "Not tested" for kind in outcome.column("lima_class")] == is_code.tolist()
    assert outcome.layer("PATCHES").featureCount() == 0
    assert "Caution: Not tested, because “hour” holds a value outside" in outcome.log
    assert "such as “99”: 27 of 300 rows" in outcome.log


@pytest.mark.parametrize(
    ("values", "period", "code"),
    [(STEP, 24, -1), (STEP * 15, 360, -1), (STEP * 15, 360, 999), (STEP * 100, 24, 9999)],
)
def test_a_code_equals_an_empty_value(values, period, code):
    coded = np.arange(90) % 9 == 0
    outcome = cyclic(np.where(coded, code, values), PERIOD=period)
    assert outcome.column("lima_p") == core(np.where(coded, np.nan, STEP * period / 24), period)


@pytest.mark.parametrize(
    ("values", "period"),
    [(STEP + 1, 24), (STEP * 15 + 15, 360), (STEP * 15 - 180, 360), (STEP * 15, 180)],
    ids=["24 is 0", "360 is 0", "signed", "axes"],
)
def test_what_belongs_to_the_cycle_is_kept_without_a_word(values, period):
    outcome = cyclic(values, PERIOD=period)
    assert (outcome.column("lima_p"), outcome.warned) == (core(values, period), "")


def test_a_chosen_period_wraps_with_a_caution_and_a_forgotten_one_is_noticed():
    assert "are wrapped round it" in cyclic(STEP, PERIOD=7).warned
    assert "(PERIOD) to 12" in cyclic(STEP // 2 + 1).warned


def test_compass_points_give_the_result_of_their_bearings():
    named = local(CASES / "compass.csv", MARKS=["wind"], KIND=4)
    bearings = local(CASES / "compass.csv", MARKS=["bearing"], KIND=4, PERIOD=360)
    assert named.column("lima_p") == bearings.column("lima_p")
    assert read_record(named.layer()).settings.period == 360


@pytest.mark.parametrize(
    ("names", "period", "first"),
    [
        ("North,north-east,East,South East,SOUTH,Southwest,W,nw", 360, 0),
        ("N,NO,O,SO,S,SW,W,NW", 360, 0),
        ("N,NE,E,SE,S,SO,O,NO", 360, 0),
        ("NB,Eastbound,S/B,WB", 360, 0),
        ("Monday,TUES,Wed.,Thurs,fri,Sa,Sunday", 7, 0),
        ("lundi,mardi,mercredi,jeudi,vendredi,samedi,dimanche", 7, 0),
        ("Jan,February,MAR,Apr,May,June,Jul,Aug,Sept,Oct,Nov,Dec", 12, 1),
        ("Januar,Februar,März,April,Mai,Juni,Juli,August,September,Oktober,November,Dez", 12, 1),
    ],
)
def test_names_in_a_cycle(names, period, first):
    names = names.split(",")
    number = STEP * len(names) // 24
    words = [*(names[n] for n in number[:-1]), "Unknown"]
    values = [*(first + number[:-1] * period / len(names)), np.nan]
    outcome = cyclic(words)
    assert outcome.column("lima_p") == core(values, period)
    assert "such as “Unknown”: 1 of 90" in outcome.warned


def test_other_words_are_no_cycle():
    with pytest.raises(QgsProcessingException, match="“oak”, which is not a number"):
        cyclic(["oak", "ash", "may"] * 30)


@pytest.mark.usefixtures("every_zone")
@pytest.mark.parametrize("typed", [False, True])
def test_the_hour_is_as_written_and_replays_from_a_file(typed, tmp_path):
    path = CASES / "offset.csv"
    uri = f"{path.as_uri()}?xField=x&yField=y&crs={layers.UTM}&detectTypes={'yes' * typed or 'no'}"
    layer = QgsVectorLayer(uri, "calls", "delimitedtext")
    outcome = local(layer, MARKS=["when"], KIND=4, OUTPUT=tmp_path / "out.gpkg")
    xy, rows = read_case("offset.csv")
    hours = [int(when[11:13]) + int(when[14:16]) / 60 for when in rows["when"]]
    as_written = expected(xy, np.round(hours, 6), kind="cyclic")
    assert outcome.column("lima_p") == as_written.p.tolist()
    angle = hours[0] * np.pi / 12
    assert replayed(outcome.layer()).own_marks == pytest.approx(
        [np.cos(angle), np.sin(angle)], abs=1e-6
    )


@pytest.mark.parametrize("name", ["hhmm", "offset", "withheld", "covariate"])
def test_outputs_of_earlier_readings_still_replay(name, tmp_path):
    path = shutil.copy(CASES.parent / "reference" / "format_2_readings.gpkg", tmp_path)
    assert replayed(layers.opened(f"{path}|layername={name}")).own_marks is not None

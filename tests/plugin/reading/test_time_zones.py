"""One answer, whatever the computer's time zone, for times in the hour that it skips."""

import re
from datetime import datetime, timedelta

import layers
import numpy as np
import pytest
from layers import ORIGIN, XY, run
from osgeo import gdal
from qgis.core import QgsFeatureRequest, QgsVectorLayer

from lima.lima_qgis.reading.times import as_plain, read_times

SKIPPED = {
    "America/New_York": datetime(2021, 3, 14, 2),
    "Europe/Berlin": datetime(2021, 3, 28, 2),
    "America/Sao_Paulo": datetime(2017, 10, 15, 0),
}
SOURCES = ["csv", "gpkg", "geojson", "sqlite", "memory", "postgres"]


def stamps_around(skipped):
    """Each of 72 hours, and 18 more in the skipped one. One is empty."""
    start = skipped.replace(hour=0) - timedelta(days=1)
    moments = [start + timedelta(hours=hour, minutes=30) for hour in range(72)]
    moments += [skipped + timedelta(minutes=3 * step) for step in range(17)]
    return [*map(str, moments), ""]


@pytest.fixture(params=SOURCES)
def load(request, tmp_path):
    """Stores the stamps with no help from Qt, and gives a function that opens them."""
    kind = request.param
    database = request.getfixturevalue("database") if kind == "postgres" else None

    def stored(stamps):
        rows = list(zip(*(XY + ORIGIN).T.tolist(), stamps))
        path = tmp_path / "calls.csv"
        path.write_text("x,y,at\n" + "".join(f"{x},{y},{at}\n" for x, y, at in rows))
        if kind == "csv":
            uri = f"{path.as_uri()}?xField=x&yField=y&crs={layers.UTM}"
            return lambda: QgsVectorLayer(uri, "calls", "delimitedtext")
        if database:
            values = ", ".join(
                f"('{at}', 'SRID=32632;POINT({x} {y})')".replace("''", "NULL") for x, y, at in rows
            )
            database.sql(
                "CREATE TABLE calls (id serial PRIMARY KEY, at timestamp, "
                f"geom geometry(Point, 32632)); INSERT INTO calls (at, geom) VALUES {values}"
            )
            return lambda: database.layer("calls")
        options = ["AUTODETECT_TYPE=YES", "X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y"]
        copy = path.with_suffix(".gpkg" if kind == "memory" else f".{kind}")
        table = gdal.OpenEx(str(path), gdal.OF_VECTOR, open_options=options)
        gdal.VectorTranslate(str(copy), table, dstSRS=layers.UTM, reproject=False)
        if kind == "memory":
            return lambda: layers.opened(copy).materialize(QgsFeatureRequest())
        return lambda: layers.opened(copy)

    return stored


def rows_of(layer):
    """By the clock: a time that summer time skips is written with an offset, or it is lost."""
    rows = (map(as_plain, feature.attributes()) for feature in layer.getFeatures())
    return [[re.sub(r"(?<=\.000)[+-]\d\d:\d\d$", "", str(cell)) for cell in row] for row in rows]


@pytest.mark.parametrize("zone", SKIPPED)
def test_events_are_counted_in_the_same_periods(load, set_zone, zone):
    open_layer, outcomes = load(stamps_around(SKIPPED[zone])), []
    for name in ("UTC", zone):
        set_zone(name)
        outcome = run("changes", INPUT=open_layer(), TIME_FIELD="at", PERMUTATIONS=99)
        outcomes.append((rows_of(outcome.layer()), outcome.warned))
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize("output", ["memory", "out.gpkg"])
@pytest.mark.parametrize("zone", SKIPPED)
def test_hours_of_the_day_are_tested_and_kept_as_written(load, set_zone, zone, output, tmp_path):
    stamps = stamps_around(SKIPPED[zone])
    open_layer = load(stamps)
    set_zone(zone)
    destination = layers.MEMORY if output == "memory" else tmp_path / output
    outcome = layers.local(open_layer(), MARKS=["at"], KIND=4, OUTPUT=destination)
    days = read_times(stamps, None, "", "").values
    core = layers.expected(marks=np.round(days * 24, 6) % 24, kind="cyclic", period=24)
    np.testing.assert_allclose(layers.floats(outcome.column("lima_p")), core.p)
    np.testing.assert_array_equal(read_times(outcome.column("at"), None, "", "").values, days)


@pytest.mark.parametrize("load", ["gpkg"], indirect=True)
@pytest.mark.parametrize("zone", SKIPPED)
def test_a_database_gets_the_times_as_written(load, set_zone, zone, database):
    stamps = stamps_around(SKIPPED[zone])
    open_layer = load(stamps)
    set_zone(zone)
    layers.local(open_layer(), MARKS=["x"], OUTPUT=database.address("out"))
    set_zone("UTC")
    written = read_times(layers.column(database.layer("out"), "at"), None, "", "").values
    np.testing.assert_array_equal(
        np.sort(written), np.sort(read_times(stamps, None, "", "").values)
    )

"""Inputs from, and outputs to, a real PostGIS server."""

import layers
import numpy as np
import pytest
import streets
from layers import MARKS, MEMORY, Feedback, as_dialog, expected, local, run, trees
from postgis import PASSWORDS
from qgis.core import QgsProcessingException, QgsVectorLayer

from lima.lima_qgis.running.record import read_record

OUTPUTS = ("OUTPUT", "PATCHES", "RANGES", "CURVES", "ZONES")


def rows(layer, names):
    return [[feature[name] for name in names] for feature in layer.getFeatures()]


def assert_same(saved, wanted, output):
    fields = wanted.fields().names()
    assert rows(saved, fields) == rows(wanted, fields) != []
    assert read_record(saved).output == output
    if wanted.isSpatial():
        assert saved.crs() == wanted.crs()
        assert saved.renderer().dump() == wanted.renderer().dump()


def test_every_output_is_as_in_memory_and_opens_styled(database):
    lines = layers.line_layer(streets.grid(9, 50))
    usual = local(trees(), NETWORK=lines, STEPS=5, **dict.fromkeys(OUTPUTS, MEMORY))
    inputs = database.load(trees(), "pines"), database.load(lines, "streets")
    tables = {name: as_dialog(database.address(name.title())) for name in OUTPUTS}
    for _ in range(2):  # the second run replaces the tables and their styles
        outcome = local(inputs[0], NETWORK=inputs[1], STEPS=5, **tables)
    assert outcome.warned == usual.warned
    for name in OUTPUTS:
        wanted = usual.layer(name)
        saved = database.layer(name.title(), "geom" if wanted.isSpatial() else "")
        assert_same(saved, wanted, name)
    assert database.sql("SELECT count(*)::int FROM layer_styles") == [[len(OUTPUTS)]]


def test_the_other_algorithms_read_and_write_tables(database):
    points = database.load(trees(), "pines")
    lines = database.load(layers.line_layer(streets.grid(9, 50)), "streets")
    run("global", INPUT=points, MARKS=["size"], PERMUTATIONS=99, OUTPUT=database.address("curve"))
    assert read_record(database.layer("curve", "")).algorithm == "global"
    tables = {name: database.address(name.lower()) for name in ("OUTPUT", "ISSUES", "SNAPS")}
    run("checknetwork", NETWORK=lines, INPUT=points, **tables)
    assert database.layer("snaps").featureCount() == 90
    pieces = database.layer("output")
    assert pieces.renderer().type() == "RuleRenderer"


@pytest.mark.parametrize("algorithm", ["events", "changes"])
def test_events_and_changes_are_as_in_memory_and_open_styled(algorithm, database):
    rng = np.random.default_rng(2)
    places = np.vstack([rng.uniform(0, 400, (500, 2)), rng.normal(100, 12, (80, 2))])
    days = np.datetime64("2026-01-01") + np.r_[rng.integers(0, 40, 500), rng.integers(35, 40, 80)]
    events = trees({"day": days.astype(str)}, places + layers.ORIGIN)
    given = {
        "PERMUTATIONS": 99,
        "POISSON": True,
        **({"TIME_FIELD": "day"} if algorithm == "changes" else {}),
    }
    usual = run(algorithm, INPUT=events, PATCHES=MEMORY, **given)
    tables = {name: database.address(name) for name in ("OUTPUT", "PATCHES")}
    run(algorithm, INPUT=database.load(events, "calls"), **tables, **given)
    for name in tables:
        assert_same(database.layer(name), usual.layer(name), name)


def test_fields_named_as_the_key_or_the_geometry_are_kept(database):
    columns = {"size": MARKS, "id": [7] * 90, "geom": ["a"] * 90}
    keyed = database.address("out").replace(" table=", " key='id' table=")
    source = local(trees(columns), OUTPUT=keyed)["OUTPUT"].removeprefix("postgres://")
    saved = QgsVectorLayer(source, "", "postgres")
    assert layers.column(saved, "lima_p") == expected().p.tolist()
    assert rows(saved, ["id", "geom"]) == [[7, "a"]] * 90


def _through_gdal(database):
    login = f"host=127.0.0.1 port={database.port} user=plain password={PASSWORDS['plain']}"
    return QgsVectorLayer(f"PG:dbname=forest {login}|layername=pines", "pines", "ogr")


def _behind_a_virtual_layer(database, project):
    project.addMapLayer(database.layer("pines"))
    return QgsVectorLayer("?query=SELECT * FROM pines", "query", "virtual")


def _behind_a_view(database):
    database.sql("CREATE VIEW tall AS SELECT * FROM pines")
    return database.address("tall").replace(" table=", " key='id' table=")


INPUTS = {
    "layer": lambda database, _: database.layer("pines"),
    "address": lambda database, _: database.address("pines"),
    "other name and user": lambda database, _: database.layer(
        "pines", host="localhost", user="spaced"
    ),
    "no schema": lambda database, _: database.layer("pines", schema=""),
    "filter": lambda database, _: database.layer("pines", sql="size > 4"),
    "query": lambda database, _: database.layer("(SELECT * FROM pines)", schema=""),
    "view": lambda database, _: _behind_a_view(database),
    "gdal": lambda database, _: _through_gdal(database),
    "virtual": _behind_a_virtual_layer,
}


@pytest.mark.parametrize("way", INPUTS)
def test_an_output_never_replaces_its_input(way, database, project):
    database.load(trees(), "pines")
    points, feedback = INPUTS[way](database, project), Feedback()
    for name, destination in (
        ("OUTPUT", database.address("pines")),
        ("RANGES", f"postgis:{database.uri('pines', '', schema='')}"),
    ):
        with pytest.raises(QgsProcessingException, match=f"{name} would overwrite the input"):
            local(points, feedback=feedback, **{name: destination})
    assert not feedback.steps
    assert layers.column(database.layer("pines"), "size") == MARKS.tolist()


def test_a_table_of_the_same_name_in_another_schema_is_no_input(database):
    database.sql("CREATE SCHEMA IF NOT EXISTS results")
    local(database.load(trees(), "pines"), OUTPUT=database.address("pines", schema="results"))
    assert database.layer("pines", schema="results").featureCount() == 90


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (lambda database: database.address("out", host="localhost"), "would both be written"),
        (lambda database: database.address("r", schema="nowhere"), '"nowhere" does not exist'),
        (lambda database: database.address("r").replace("Qz7", "no"), "cannot be reached"),
    ],
)
def test_a_bad_destination_is_refused_before_the_analysis(other, cause, database):
    feedback = Feedback()
    with pytest.raises(QgsProcessingException, match=cause):
        local(trees(), OUTPUT=database.address("out"), RANGES=other(database), feedback=feedback)
    assert (feedback.steps, database.tables()) == ([], set())


def test_a_run_that_fails_leaves_no_table(database):
    database.load(trees(), "held")
    database.sql("CREATE VIEW holder AS SELECT * FROM held")
    with pytest.raises(QgsProcessingException, match=r"(?s)RANGES could not be written.*depend"):
        local(trees(), OUTPUT=database.address("out"), RANGES=database.address("held"))
    assert database.tables() == {"held"}

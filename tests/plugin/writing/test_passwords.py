"""No output, sidecar, report or log holds a password or a token, however it was passed in."""

import base64
import re
import subprocess
import sys
import zipfile
from urllib.parse import quote

import layers
import pytest
import streets
from layers import MEMORY, Feedback, local, run, trees
from postgis import HOST, PASSWORDS, SECRETS
from qgis.core import (
    QgsApplication,
    QgsAuthMethodConfig,
    QgsDataProvider,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from lima.lima_qgis.writing.loading import relate_outputs
from lima.lima_qgis.writing.persistence import PermanenceKeeper

TOKEN = SECRETS[0]
SERIES = {f"t{number}": values for number, values in enumerate(layers.CURVES.T, 1)}
FIELDS = {"size": layers.MARKS, "year": [2020, 2021, 2022] * 30, **SERIES}
DATA = {"pines": lambda: trees(FIELDS), "streets": lambda: layers.line_layer(streets.grid(9, 50))}


def everything_in(folder):
    for path in (path for path in folder.rglob("*") if path.is_file()):
        content = path.read_bytes()
        yield path.name, path.name.encode() + content
        for embedded in re.findall(rb"base64,([\w+/=]+)", content):
            yield path.name, base64.b64decode(embedded)
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                yield from ((path.name, archive.read(name)) for name in archive.namelist())


def leaks(folder, feedback, database, results=()):
    """Where a secret is, in any encoding."""
    # Processing itself echoes the results, which must be whole for a next step to open them.
    said = [line for lines in vars(feedback).values() for line in lines]
    log = [line for line in said if not line.startswith("Results: {")]
    found = [*everything_in(folder), ("log", repr(log).encode())]
    for table in database.tables():
        found.append((table, repr(database.sql(f'SELECT t::text FROM "{table}" t')).encode()))
    for layer in (one for one in results if isinstance(one, QgsVectorLayer)):
        style = QDomDocument()
        layer.exportNamedStyle(style)
        about = layer.name(), layer.metadata().abstract(), *layer.metadata().history()
        found.append((layer.name(), repr([style.toString(), *about]).encode()))
    needles = [one.lower().encode(code) for one in SECRETS for code in ("utf-8", "utf-16-le")]
    return {name for name, content in found if any(one in content.lower() for one in needles)}


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    """The host and port of a web server with the layers, also in a folder named by the token."""
    folder = tmp_path_factory.mktemp("web")
    (folder / TOKEN).mkdir()
    for name, make in DATA.items():
        for place in (folder, folder / TOKEN):
            layers.saved(make(), place / f"{name}.geojson")
    command = [sys.executable, "-u", "-m", "http.server", "0", "--bind", HOST, "-d", folder]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    with server, pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", HOST)
        try:
            yield f"{HOST}:{re.search(r'port ([0-9]+)', server.stdout.readline())[1]}"
        finally:
            server.terminate()


def named_by_source(source, provider):
    return QgsVectorLayer(source, source, provider)


def with_stored_login(database, name):
    """QGIS's password manager puts the login in place of the id whenever it is asked to."""
    manager, login = QgsApplication.authManager(), QgsAuthMethodConfig("Basic")
    assert manager.setMasterPassword(SECRETS[1], True)
    login.setName(name)
    login.setConfigMap({"username": "plain", "password": PASSWORDS["plain"]})
    assert manager.storeAuthenticationConfig(login)[0]
    server = f"dbname=forest host={HOST} port={database.port} authcfg={login.id()}"
    return f'postgres://{server} table="public"."{name}" (geom)'


def gdal_source(database, name):
    login = f"host={HOST} port={database.port} user=plain password={PASSWORDS['plain']}"
    return f"PG:dbname=forest {login}|layername={name}"


WAYS = {
    "password": lambda name, database, _: database.layer(name),
    "password with a space": lambda name, database, _: database.layer(name, user="spaced"),
    "address": lambda name, database, _: database.address(name, user="spaced"),
    "named by its source": lambda name, database, _: named_by_source(
        database.uri(name, user="spaced"), "postgres"
    ),
    "stored login": lambda name, database, _: with_stored_login(database, name),
    "filter": lambda name, database, _: database.layer(name, sql=f"'{TOKEN}' <> ''"),
    "query": lambda name, database, _: database.address(
        f"(SELECT * FROM {name} WHERE '{TOKEN}' <> '')", schema=""
    ),
    "gdal": lambda name, database, _: named_by_source(gdal_source(database, name), "ogr"),
    "virtual layer": lambda name, database, _: named_by_source(
        f"?layer=postgres:{quote(database.uri(name), safe='')}:t:UTF-8", "virtual"
    ),
    "token": lambda name, _, web: QgsVectorLayer(
        f"http://{web}/{name}.geojson?key={TOKEN}", f"{name}.geojson?key={TOKEN}", "ogr"
    ),
    "token in the path": lambda name, _, web: named_by_source(
        f"/vsicurl/http://{web}/{TOKEN}/{name}.geojson", "ogr"
    ),
    "web login": lambda name, _, web: named_by_source(
        f"http://reader:{TOKEN}@{web}/{name}.geojson", "ogr"
    ),
}


@pytest.fixture
def loaded(database):
    for name, make in DATA.items():
        database.load(make(), name)
    return database


@pytest.mark.parametrize("way", WAYS)
def test_no_way_of_giving_an_input_leaks(way, loaded, web, project, tmp_path):
    given = [WAYS[way](name, loaded, web) for name in DATA]
    project.addMapLayers([one for one in given if isinstance(one, QgsVectorLayer)])
    files = {"OUTPUT": "o.gpkg", "PATCHES": "p.shp", "RANGES": "r.xlsx", "REPORT": "r.html"}
    outputs = {name: tmp_path / file for name, file in files.items()}
    outcome = local(given[0], NETWORK=given[1], STEPS=4, ZONES=MEMORY, **outputs)
    assert outcome["TESTED"] == 90
    assert not leaks(tmp_path, outcome.feedback, loaded, outcome.values())


RUNS = {
    "local": {"MARKS": ["size"], "STEPS": 4, **layers.QUICK},
    "global": {"MARKS": ["size"], "PERMUTATIONS": 99},
    "events": {"PERMUTATIONS": 99},
    "changes": {"MARKS": ["t1", "t2", "t3", "t4"], "PERMUTATIONS": 99},
    "seriestofields": {
        "ID_FIELD": "id",
        "TABLE_ID_FIELD": "id",
        "TIME_FIELD": "year",
        "VALUE_FIELD": "size",
    },
    "checknetwork": {},
    "simulate": {},
}


def test_every_algorithm_is_searched(provider):
    names = {algorithm.name() for algorithm in provider.provider.algorithms()}
    assert names - {"paperworkflow", "seriesonnetwork", "weeklycheck"} == set(RUNS)


@pytest.mark.parametrize("algorithm", RUNS)
def test_no_algorithm_leaks_a_destination(algorithm, loaded, provider, tmp_path):
    """The main output is the file that people send on; all the others go to the database."""
    definitions = provider.provider.algorithm(algorithm).parameterDefinitions()
    offered = {
        "INPUT": loaded.address("pines", user="spaced"),
        "NETWORK": loaded.address("streets", user="spaced"),
        "TABLE": loaded.address("pines", user="spaced"),
        **{
            one.name(): loaded.address(one.name(), user="spaced")
            for one in definitions
            if one.type() == "sink"
        },
        "OUTPUT": tmp_path / "out.gpkg",
        "REPORT": tmp_path / "report.html",
        "PDF": tmp_path / "page.pdf",
    }
    if "ID_FIELD" not in RUNS[algorithm]:  # a table is refused without its key
        del offered["TABLE"]
    parameters = {one.name(): offered[one.name()] for one in definitions if one.name() in offered}
    outcome = run(algorithm, **{**parameters, **RUNS[algorithm]})
    assert outcome.layer().featureCount()
    assert not leaks(tmp_path, outcome.feedback, loaded)


def test_no_refusal_leaks(loaded, web, tmp_path):
    loaded.sql("CREATE VIEW holder AS SELECT * FROM streets")
    absent, feedback = loaded.address("absent", user="spaced"), Feedback()
    for parameters in (
        {"INPUT": absent},
        {"INPUT": QgsProcessingFeatureSourceDefinition(absent)},
        {"INPUT": f"http://{web}/absent.geojson?key={TOKEN}"},
        {"INPUT": loaded.address("pines"), "MARKS": ["absent"]},
        {"INPUT": loaded.address("pines"), "OUTPUT": loaded.address("pines", user="spaced")},
        {"OUTPUT": loaded.address("out", schema="absent", user="spaced")},
        {"OUTPUT": loaded.address("out").replace(TOKEN, SECRETS[1])},
        {"OUTPUT": loaded.address("streets", user="spaced")},
        {"OUTPUT": f"/vsicurl/http://{web}/{TOKEN}/out.gpkg"},
    ):
        with pytest.raises(QgsProcessingException) as error:
            local(trees(), feedback=feedback, **parameters)
        feedback.warnings.append(str(error.value))
        assert not leaks(tmp_path, feedback, loaded), feedback.warnings


def test_no_shipped_model_leaks(loaded, tmp_path):
    outputs = {"local:Points": tmp_path / "o.gpkg", "local:Ranges": loaded.address("ranges")}
    outputs.update({"global:Function": MEMORY, "extract:Significant": tmp_path / "s.shp"})
    pines, feedback = loaded.address("pines", user="spaced"), Feedback()
    assert run("paperworkflow", INPUT=pines, MARKS="size", **outputs).layer("local:Points")
    with pytest.raises(QgsProcessingException) as error:
        run("paperworkflow", feedback, INPUT=loaded.address("absent"), MARKS="size", **outputs)
    feedback.warnings.append(str(error.value))
    assert not leaks(tmp_path, feedback, loaded)


def test_an_output_made_permanent_does_not_take_its_relations_logins(loaded, project, tmp_path):
    outcome = local(trees(), RANGES=loaded.address("ranges", user="spaced"))
    layer, keeper = project.addMapLayer(outcome.layer()), PermanenceKeeper()
    project.addMapLayer(loaded.layer("ranges", "", user="spaced"))
    relate_outputs(project)
    assert project.relationManager().relations()
    keeper.watch(layer)
    path = layers.saved(layer, tmp_path / "kept.gpkg")
    layer.setDataSource(path, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    reopened = layers.opened(path)
    assert reopened.renderer().dump() == layer.renderer().dump()
    assert not leaks(tmp_path, outcome.feedback, loaded)


def test_the_search_finds_a_secret_wherever_it_is(database, tmp_path):
    feedback, secret = Feedback(), trees({"note": [SECRETS[2]] * 90}, name=TOKEN)
    feedback.pushInfo(TOKEN)
    database.load(secret, "notes")
    for file in ("a.gpkg", "b.xlsx"):
        layers.saved(secret, tmp_path / file)
    (tmp_path / "c.html").write_bytes(b"base64," + base64.b64encode(TOKEN.encode("utf-16")))
    places = {"a.gpkg", "b.xlsx", "c.html", "log", "notes", TOKEN}
    assert leaks(tmp_path, feedback, database, [secret]) == places

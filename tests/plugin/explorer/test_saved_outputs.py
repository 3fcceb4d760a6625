"""The dock on outputs in a database, in odd files, and of releases that stored a password."""

import json
import shutil

import layers
import processing
import pytest
import streets
from exploring import assert_plot_shows, click, settle, show
from layers import MARKS, MEMORY, as_dialog, local, table_in, trees
from postgis import SECRETS
from qgis.core import QgsLayoutItemLabel
from qgis.PyQt.QtWidgets import QLabel

from lima.lima_qgis.explorer.page import make_page
from lima.lima_qgis.running.record import PROPERTY, read_record

SIGNIFICANT = '"lima_sig" = 1'


def test_an_output_in_postgis_finds_its_network_and_its_tables(dock, database):
    lines = database.load(layers.line_layer(streets.grid(9, 50)), "streets")
    tables = {name: database.address(name.lower(), user="spaced") for name in ("OUTPUT", "CURVES")}
    local(database.load(trees(), "pines"), NETWORK=lines, STEPS=8, **tables)
    curves = database.layer("curves", "")
    show(dock, database.layer("output"))  # alone in the project
    click(dock, SIGNIFICANT)
    assert dock.view.evidence.zones
    assert_plot_shows(dock, curves)

    database.sql("UPDATE output SET size = 1 WHERE lima_id = 1")
    dock.project.removeAllMapLayers()
    show(dock, database.layer("output"))
    click(dock, SIGNIFICANT)
    assert "from the run's table of curves" in dock.view.evidence.caveat
    assert_plot_shows(dock, curves)


def test_outputs_in_postgis_are_loaded_styled_and_related(dock, database, project):
    tables = {name: database.address(name.lower()) for name in ("OUTPUT", "PATCHES", "RANGES")}
    processing.runAndLoadResults(
        "lima:local", {"INPUT": trees(), "MARKS": ["size"], **layers.QUICK, **tables}
    )
    settle(dock)
    assert dock.layer.providerType() == "postgres"
    assert dock.layer.renderer().type() == "RuleRenderer"
    assert (project.count(), len(project.relationManager().relations())) == (3, 1)


def assert_no_secret_is_shown(dock):
    """A PDF holds its letters as glyphs, so the page is read before it is printed."""
    page = make_page(dock.view, dock.project)
    on_page = [item.text() for item in page.items() if isinstance(item, QgsLayoutItemLabel)]
    said = " ".join([*on_page, *(label.text() for label in dock.findChildren(QLabel))])
    assert on_page
    assert not [secret for secret in SECRETS if secret in said]


def test_the_page_does_not_name_a_layer_by_its_address(dock, database, project):
    points = project.addMapLayer(database.load(trees(), "pines"))
    lines = project.addMapLayer(database.load(layers.line_layer(streets.grid(9, 50)), "streets"))
    for layer in (points, lines):
        layer.setName(layer.source())
    show(dock, local(points, NETWORK=lines, STEPS=8).layer())
    dock.canvas.setLayers([dock.layer, points, lines])
    assert_no_secret_is_shown(dock)


def test_an_old_record_with_a_password_still_opens(dock, database, tmp_path):
    path = shutil.copy(layers.ROOT / "tests" / "reference" / "format_2.gpkg", tmp_path)
    layer = layers.opened(f"{path}|layername=fair")
    stored = json.loads(layer.customProperty(PROPERTY))
    stored["sources"] = {
        "curves": ["ogr", database.address("curves", "")],
        "network": ["postgres", f"dbname='forest' user='u' {SECRETS[2]}' table=\"streets\""],
    }
    layer.setMetadata(type(layer.metadata())())
    layer.setCustomProperty(PROPERTY, json.dumps(stored))
    assert read_record(layer).sources == stored["sources"]
    show(dock, layer)
    click(dock, f'{SIGNIFICANT} AND "lima_id" > 4')  # the first four share their places
    assert not dock.view.evidence.caveat
    assert_no_secret_is_shown(dock)


@pytest.mark.parametrize("first", [1, 2**62], ids=["small", "64 bits"])
@pytest.mark.parametrize("order", [1, -1], ids=["before", "after"])
def test_a_fid_beside_the_value(dock, first, order, tmp_path):
    columns = dict([("fid", list(range(first, first + 90))), ("size", MARKS)][::order])
    output = as_dialog(table_in(tmp_path / "out.gpkg", "lima"))
    outcome = local(trees(columns), OUTPUT=output, CURVES=MEMORY)
    show(dock, outcome.layer())
    click(dock, SIGNIFICANT)
    assert not dock.view.evidence.caveat
    assert_plot_shows(dock, outcome.layer("CURVES"))


def test_an_output_with_no_geometry_does_not_trouble_the_dock(dock, project, tmp_path):
    given = {"INPUT": trees(), "MARKS": ["size"], "PATCHES": MEMORY, **layers.QUICK}
    feedback = layers.Feedback()
    parameters = {**given, "OUTPUT": str(tmp_path / "out.csv")}
    processing.runAndLoadResults("lima:local", parameters, feedback=feedback)
    settle(dock)
    assert project.count() >= 2
    assert not [line for line in feedback.warnings if "Traceback" in line]

import layers
import pytest
from layers import trees
from qgis.core import QgsVectorLayer

from lima.lima_qgis.common import addresses

TABLE = "dbname='forest' host=db.example port=5432"
SOURCES = [
    ("postgres", f"{TABLE} user='u' password='a Qz7' table=\"public\".\"t\" (geom)", "db.example"),
    ("postgres", f'{TABLE} password=Qz7 sslpassword=Qz7 table="t"', '"t"'),
    ("postgres", f'{TABLE} authcfg=abc1234 table="t"', "authcfg=abc1234"),
    ("postgres", f"{TABLE} table=\"t\" (geom) sql=decrypt(a, 'Qz7') > 1", '"t"'),
    ("postgres", f"{TABLE} table=\"(SELECT * FROM dblink('Qz7'))\" (geom)", "forest"),
    ("postgres", "dbname='postgresql://u:Qz7@db.example/forest' table=\"t\"", '"t"'),
    ("mssql", 'service=\'Driver=x;PWD=Qz7\' table="dbo"."t"', '"t"'),
    ("ogr", "PG:dbname=forest password=Qz7|layername=t", ""),
    ("ogr", "MySQL:forest,user=u,password=Qz7", ""),
    ("ogr", "OCI:u/Qz7@forest", ""),
    ("ogr", "/data/t.gpkg|layername=t|option:KEY=Qz7", "/data/t.gpkg|layername=t"),
    ("ogr", "/vsicurl/https://u:Qz7@maps.example/t.geojson", "https://maps.example"),
    ("ogr", "/vsicurl/https://Qz7:a/b@maps.example/t.geojson", ""),
    ("ogr", "/vsicurl?header.Authorization=Qz7&url=https%3A%2F%2Fmaps.example", ""),
    ("ogr", "https://maps.example/Qz7/t.geojson?key=Qz7", "https://maps.example"),
    ("WFS", "typename='t' url='https://maps.example/wfs?k=Qz7' password='Qz7'", "maps.example"),
    ("arcgisfeatureserver", "url='https://maps.example/0' http-header:token='Qz7'", "maps.example"),
    ("virtual", "?layer=postgres:password%3DQz7:t:UTF-8", ""),
    ("delimitedtext", "file:///data/t.csv?type=csv&key=Qz7&xField=x", "t.csv?type=csv&xField=x"),
    ("a provider of the future", "Qz7", ""),
]


@pytest.mark.parametrize(("provider", "source", "kept"), SOURCES)
def test_only_the_parts_known_to_be_safe_are_kept(provider, source, kept):
    safe = addresses.safe_source(provider, source)
    assert "qz7" not in safe.lower()
    assert kept in safe
    assert addresses.safe_source(provider, safe) == safe


def test_a_layer_is_found_in_its_project_or_opened_from_its_file(project, tmp_path):
    temporary, other = project.addMapLayers([trees(), trees()])
    assert addresses.find_layer(addresses.layer_address(other), project) is other
    assert addresses.find_layer(addresses.layer_address(temporary), project) is temporary

    file = layers.opened(layers.saved(trees(), tmp_path / "a=b@c.gpkg", "pines"))
    file.setSubsetString("fid <= 10")
    address = addresses.layer_address(file)
    found = addresses.find_layer(address, project)
    assert (found.name(), found.featureCount(), found.project()) == ("pines", 10, None)
    assert addresses.find_layer(address, project) is not project.addMapLayer(found)
    assert addresses.find_layer(address, project) is found


def test_a_text_file_is_opened_as_it_was(project, tmp_path):
    (tmp_path / "my trees.csv").write_text("e;n\n1,5;2\n")
    options = "type=csv&delimiter=;&decimalPoint=,&xField=e&yField=n"
    text = QgsVectorLayer(f"{(tmp_path / 'my trees.csv').as_uri()}?{options}", "", "delimitedtext")
    found = addresses.reopen(addresses.layer_address(text), project)
    assert next(found.getFeatures()).geometry().asPoint().x() == 1.5


def test_a_table_is_opened_only_through_a_connection_that_the_project_has(database, project):
    address = addresses.layer_address(database.load(trees(), "pines"))
    with_password = ["postgres", database.uri("pines")]
    assert addresses.reopen(address, project) is None
    assert addresses.reopen(with_password, project) is None
    database.load(trees(), "oaks")
    project.addMapLayer(database.layer("oaks", user="spaced"))
    for one in (address, with_password, addresses.sink_address(database.address("pines"))):
        assert addresses.reopen(one, project).featureCount() == 90
    filtered = addresses.layer_address(database.layer("pines", sql="size > 5"))
    assert addresses.find_layer(filtered, project) is None  # rather than all its rows


def test_a_message_is_cut_where_an_address_begins():
    message = "Loading of the layer dbname='forest' password='Qz7' failed"
    assert addresses.before_any_address(message) == "Loading of the layer …"
    assert addresses.before_any_address("No space left.") == "No space left."

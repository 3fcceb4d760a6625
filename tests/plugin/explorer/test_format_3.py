"""What release 1.2.0 saved, for each algorithm that stores a record."""

import layers
import numpy as np
import pytest
from exploring import assert_plot_shows, click, saved_tables, show
from layers import MEMORY, floats
from numpy.testing import assert_allclose
from qgis.core import QgsFeatureRequest

from lima.lima_qgis.running.record import read_record


@pytest.mark.parametrize(
    ("algorithm", "name"),
    [("local", "given_age"), ("local", "counts"), ("events", "hexagons"), ("changes", "weekly")],
)
def test_the_finding_opens_with_its_patches(dock, algorithm, name, tmp_path):
    table = saved_tables(3, algorithm, tmp_path)
    record, patches = read_record(show(dock, table(name))), table(f"{name}_patches")
    assert (record.format, record.plugin_version, record.algorithm) == (3, "1.2.0", algorithm)
    assert record.finding.headline in dock.sentence.text()
    assert [row.p for row in record.finding.patches] == layers.column(patches, "p") != []
    assert read_record(patches).run == record.run


@pytest.mark.parametrize("name", ["given_age", "counts"])
def test_each_point_replays(dock, name, tmp_path):
    table = saved_tables(3, "local", tmp_path)
    show(dock, table(name))
    for condition in ('"lima_sig" = 1', '"lima_p" > 0.5'):
        click(dock, condition)
        assert not dock.view.evidence.caveat
        assert_plot_shows(dock, table(f"{name}_curves"))


def test_it_is_the_stored_strata_that_replay(dock, tmp_path):
    layer = saved_tables(3, "local", tmp_path)("given_age")
    index = layer.fields().indexOf("lima_strat")
    layer.dataProvider().changeAttributeValues(
        {one.id(): {index: 1} for one in layer.getFeatures()}
    )
    show(dock, layer)
    click(dock, '"lima_p" > 0.5')
    assert "no longer gives its stored p-value" in dock.sentence.text()


def test_only_an_old_output_keeps_the_old_rule_for_codes(tmp_path):
    layer = saved_tables(3, "local", tmp_path)("given_age")
    record = read_record(layer)
    again = layers.run("local", INPUT=layer.materialize(QgsFeatureRequest()), **record.parameters)
    assert record.settings.old_codes
    assert not read_record(again.layer()).settings.old_codes


def test_the_stored_parameters_and_seed_give_the_same(tmp_path):
    table = saved_tables(3, "local", tmp_path)
    layer = table("counts").materialize(QgsFeatureRequest())
    parameters = read_record(table("counts")).parameters
    again = layers.run("local", INPUT=layer, PATCHES=MEMORY, **parameters)
    assert again.column("lima_p") == layers.column(layer, "lima_p")
    for field in ("p", "p_extra"):
        assert again.column(field, "PATCHES") == layers.column(table("counts_patches"), field)
    assert again.column("p_poisson", "PATCHES") == [0.01]  # 1.2.0 stored a wrong 1
    # The test of counts has changed: it sheds two places that had fewer deaths than expected.
    now, then = (
        floats(again.column("lima_patch")) > 0,
        floats(layers.column(layer, "lima_patch")) > 0,
    )
    deaths, expected = (floats(layers.column(layer, name)) for name in ("deaths", "lima_e"))
    assert np.flatnonzero(now != then).tolist() == [18, 62]
    assert (deaths < expected)[now != then].all()
    assert again.column("observed", "PATCHES") == [deaths[now].sum()] == [628]

    curve = saved_tables(3, "global", tmp_path)("counts")
    overall = layers.run("global", INPUT=layer, **read_record(curve).parameters)
    for field in ("observed", "lower", "upper"):
        assert_allclose(floats(overall.column(field)), floats(layers.column(curve, field)))


def test_a_patch_of_change_keeps_its_series(tmp_path):
    series = read_record(saved_tables(3, "changes", tmp_path)("weekly")).finding.patches[0].series
    assert (series.start, series.end, len(series.labels)) == (7, 9, 10)
    assert min(series.observed[7:]) > max(series.observed[:7])

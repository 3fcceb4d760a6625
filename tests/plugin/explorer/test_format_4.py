"""What release 1.3.0 saved."""

import layers
import pytest
from exploring import assert_plot_shows, click, saved_tables, show

from lima.lima_qgis.running.record import read_record


@pytest.mark.parametrize(
    ("algorithm", "name"),
    [("local", "given_age"), ("local", "counts"), ("events", "hexagons"), ("changes", "weekly")],
)
def test_the_finding_opens_with_its_list(dock, algorithm, name, tmp_path):
    table = saved_tables(4, algorithm, tmp_path)
    record, patches = read_record(show(dock, table(name))), table(f"{name}_patches")
    assert (record.format, record.plugin_version, record.algorithm) == (4, "1.3.0", algorithm)
    assert record.finding.headline in dock.sentence.text()
    assert [lead.number for lead in record.finding.leads] == layers.column(patches, "lima_patch")
    assert record.finding.leads[0].place


@pytest.mark.parametrize("name", ["given_age", "counts", "dense"])
def test_each_point_replays(dock, name, tmp_path):
    table = saved_tables(4, "local", tmp_path)
    show(dock, table(name))
    for condition in ('"lima_sig" = 1', '"lima_p" > 0.5'):
        click(dock, condition)
        assert not dock.view.evidence.caveat
        assert_plot_shows(dock, table(f"{name}_curves"))

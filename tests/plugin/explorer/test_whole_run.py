"""The dock as the home of a result: its finding, patches, slider and layout."""

import threading
import time

import layers
import numpy as np
import pytest
from exploring import LEFT, click, colours, loaded, press, settle, show
from layers import CURVES, MARKS, MEMORY, expected, floats, local, run, table, trees
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingOutputLayerDefinition
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from lima.lima_qgis.explorer import evidence, fetching
from lima.lima_qgis.running.record import read_record
from lima_algorithms.plots.palette import CLASS_COLOURS


def test_a_runs_layers_are_named_grouped_and_ordered(dock, project):
    given = project.addMapLayer(trees())
    for _ in range(2):
        loaded(dock, layer=given, PATCHES=MEMORY)
    nodes = project.layerTreeRoot().children()
    assert [(node.name(), node.isVisible()) for node in nodes] == [
        ("LIMA: size: high or low (2)", True),
        ("LIMA: size: high or low", False),
        ("trees", False),
    ]
    assert [node.name() for node in nodes[1].children()] == [
        "size: patches",
        "size: high or low",
        "size: unusual distances",
    ]
    assert dock.layer is nodes[0].children()[1].layer()
    named = QgsProcessingOutputLayerDefinition(MEMORY, project)
    named.destinationName = "Mine"
    assert loaded(dock, OUTPUT=named)["OUTPUT"].name() == "Mine"


def test_the_finding_and_a_click_on_a_patch(dock):
    made = loaded(dock, PATCHES=MEMORY)
    show(dock, made["OUTPUT"])
    assert dock.heading.text() == "size: high or low"
    assert "It is the first of 2 patches." in dock.sentence.text()
    assert "Pattern test: p = " in dock.details.text()
    patches = list(made["PATCHES"].getFeatures())
    assert dock.patches.topLevelItemCount() == len(patches) > 1
    for row, patch in enumerate(patches):
        item = dock.patches.topLevelItem(row)
        assert (item.text(2), float(item.text(5))) == (str(patch["points"]), patch["p"])
        QTest.mouseClick(
            dock.patches.viewport(), LEFT, pos=dock.patches.visualItemRect(item).center()
        )
        box = dock.canvas.mapSettings().layerExtentToOutputExtent(
            made["PATCHES"], patch.geometry().boundingBox()
        )
        assert box.contains(dock.canvas.center())
        assert box.area() < dock.canvas.extent().area() < 5 * box.area()


@pytest.mark.parametrize("is_kept", [True, False], ids=["from the table", "worked out again"])
def test_the_slider_recolours_the_map_by_the_stored_ranges(dock, project, is_kept):
    made = loaded(dock) if is_kept else local(trees(), RANGES=MEMORY)
    layer, ranges = show(dock, made["OUTPUT"]), list(made["RANGES"].getFeatures())
    if not is_kept:
        assert not dock.slider.isEnabled()
        press(dock, dock.recompute_button)
    whole, seen = colours(layer), set()
    for step in range(5, 51, 5):
        QTest.keyClick(dock.slider, Qt.Key.Key_PageUp)
        at = step / 50 * read_record(layer).settings.max_distance
        sides = {
            row["lima_id"]: row["side"] for row in ranges if row["r_from"] <= at <= row["r_to"]
        }
        names = {"upper": "High-High", "lower": "Low-Low", None: "Not significant"}
        assert colours(layer) == [CLASS_COLOURS[names[sides.get(row + 1)]] for row in range(90)]
        assert dock.distance.text() == f"At {at:.3g} m"
        assert dock.plot.figure.axes[0].lines[0].get_ydata()[step - 1] == list(
            sides.values()
        ).count("upper")
        seen |= set(sides.values())
    assert seen == {"upper", "lower"}
    QTest.keyClick(dock.slider, Qt.Key.Key_Home)
    assert colours(layer) == whole


@pytest.mark.parametrize("way", ["focus", "active layer", "other run", "point", "closing"])
def test_leaving_the_slider_or_the_layer_restores_its_style(dock, way):
    other = loaded(dock)["OUTPUT"]
    layer = show(dock, loaded(dock)["OUTPUT"])
    whole, styles = colours(layer), layer.styleManager().styles()
    dock.activateWindow()
    dock.slider.setFocus()
    settle(dock)
    QTest.keyClick(dock.slider, Qt.Key.Key_PageUp)
    assert colours(layer) != whole
    {
        "focus": dock.layers.setFocus,
        "active layer": lambda: dock.canvas.setCurrentLayer(other),
        "other run": lambda: dock.choose(other),
        "point": lambda: layer.selectByIds([1]),
        "closing": dock.close,
    }[way]()
    assert (colours(layer), layer.styleManager().styles()) == (whole, styles)
    assert (dock.slider.value(), dock.distance.text()) == (0, "All distances")


def test_the_flagged_points_are_read_once_until_the_layer_changes(dock, monkeypatch):
    reads, read = [], fetching.strongest_first
    monkeypatch.setattr(fetching, "strongest_first", lambda *given: reads.append(1) or read(*given))
    layer = show(dock, local(trees()).layer())  # with no table of ranges
    before = len(reads)
    for _ in range(3):
        press(dock, dock.next_button)
    click(dock, '"lima_p" > 0.5')
    press(dock, dock.run_button)
    assert len(reads) == before > 0
    layer.setSubsetString("\"lima_side\" = 'upper'")
    press(dock, dock.next_button)
    assert len(reads) == before + 1
    assert dock.position.text() == f"1 of {layer.featureCount()}"


def test_a_project_saved_at_one_distance_keeps_the_style_of_classes(dock, project, tmp_path):
    layer = show(
        dock, local(trees(), OUTPUT=tmp_path / "o.gpkg", RANGES=tmp_path / "r.gpkg").layer()
    )
    whole = colours(layer)
    QTest.keyClick(dock.slider, Qt.Key.Key_PageUp)
    assert colours(layer) != whole
    project.write(str(tmp_path / "p.qgz"))
    project.read(str(tmp_path / "p.qgz"))
    settle(dock)
    assert colours(dock.layer) == whole


def test_counts_open_on_their_funnel_plot(dock):
    cases = np.round(MARKS * 10).astype(int)
    given = trees({"cases": cases, "people": 1000 + np.arange(90)})
    layer = loaded(dock, layer=given, MARKS=["cases"], POPULATION="people", PATCHES=MEMORY)[
        "OUTPUT"
    ]
    dots = {one.get_label(): one.get_offsets() for one in dock.plot.figure.axes[0].collections}
    high = [patch.number for patch in dock.view.finding.patches if patch.side == "upper"]
    members = [one for one in layer.getFeatures() if one["lima_patch"] in high]
    assert members
    wanted = [(one["lima_e"], one["cases"] / one["lima_e"]) for one in members]
    assert_allclose(dots["In a high patch"], wanted)


def test_the_global_run_shows_its_plot(dock):
    made = loaded(dock, "global", FUNCTION=1)
    assert dock.sentence.text().startswith("In “size” (p = 0.005): Points ")
    assert_allclose(
        dock.plot.figure.axes[0].lines[-1].get_ydata(),
        floats(layers.column(made["OUTPUT"], "observed")),
    )
    assert len(dock.plot.figure.axes[0].patches) == made["RANGES"].featureCount()


def test_the_neighbours_are_coloured_by_value_and_can_be_selected(dock):
    layer = show(dock, local(trees()).layer())
    feature = click(dock, "\"lima_side\" = 'upper'")
    ids, found = dock.view.evidence.neighbour_ids, dock.view.evidence
    values = MARKS[np.array(ids) - 1]
    assert (
        found.colours[values.argmax()]
        == CLASS_COLOURS["High-High"]
        != found.colours[values.argmin()]
    )
    assert (
        f"average {feature['lima_near']:.3g} in size. Chance gives {feature['lima_exp']:.3g}"
        in dock.sentence.text()
    )
    press(dock, dock.select_button)
    assert sorted(one["lima_id"] for one in layer.selectedFeatures()) == ids
    assert dock.view.evidence is found


def test_a_point_goes_by_the_inputs_display_name(dock):
    show(dock, local(trees({"name": [f"Tree {n}" for n in range(90)], "size": MARKS})).layer())
    feature = click(dock, '"lima_sig" = 1')
    assert dock.heading.text().endswith(f"\nname: {feature['name']}")


def test_flags_that_chance_gives_are_no_finding(dock, tmp_path):
    noise = trees({"size": np.random.default_rng(1).permutation(MARKS)})
    layer = show(dock, loaded(dock, layer=noise, REPORT=str(tmp_path / "r.html"))["OUTPUT"])
    assert "are what chance gives" in dock.sentence.text()
    assert "are what chance gives" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Flagged, but could be chance" in [
        item.label() for item in layer.renderer().legendSymbolItems()
    ]
    click(dock, '"lima_sig" = 1')
    assert dock.sentence.text().startswith("The flags in this run are what chance gives")


def test_a_caution_is_in_the_log_the_report_and_the_explorer(dock, tmp_path):
    outcome = local(trees({"size": [*MARKS[:-1].tolist(), 500.0]}), REPORT=tmp_path / "r.html")
    show(dock, outcome.layer())
    for text in (
        outcome.log,
        (tmp_path / "r.html").read_text(encoding="utf-8"),
        dock.cautions.text(),
    ):
        assert "Caution: The value 500 in row 90 " in text
        assert "(TRANSFORM) to “Ranks” (1)" in text


@pytest.mark.parametrize("is_temporary", [True, False])
def test_a_lost_result_is_not_a_null_result(dock, project, tmp_path, is_temporary):
    path = tmp_path / "out.gpkg"
    show(dock, local(trees(), OUTPUT=MEMORY if is_temporary else path).layer())
    project.write(str(tmp_path / "p.qgz"))
    project.clear()
    path.unlink(missing_ok=True)
    project.read(str(tmp_path / "p.qgz"))
    settle(dock)
    press(dock, dock.next_button)
    assert dock.sentence.text().startswith("This result is gone.")


def test_the_dock_works_in_the_background_and_can_be_cancelled(dock, monkeypatch):
    layer, threads = show(dock, local(trees()).layer()), []

    def endless(_rows, _placed, log, _progress):
        threads.append(threading.current_thread())
        while True:
            log.check_cancelled()
            time.sleep(0.01)

    with monkeypatch.context() as patch:
        patch.setattr(evidence, "study_of", endless)
        layer.selectByIds([1])
        QTest.qWait(500)
        assert dock.cancel_button.isVisible()
        press(dock, dock.cancel_button)
    assert threads[0] is not threading.main_thread()
    assert dock.sentence.text() == "Cancelled."
    click(dock, '"lima_id" = 2')
    assert dock.plot.figure is not None


@pytest.mark.parametrize(
    ("names", "first_tick"),
    [(["h00", "h01", "h02", "h03"], 0), (["tcd2003", "tcd2004", "tcd2005", "tcd2006"], 2003)],
)
def test_the_time_axis_follows_the_fields_names(dock, names, first_tick):
    outcome = local(layers.curve_trees(names=names), MARKS=names)
    show(dock, outcome.layer())
    click(dock, '"lima_sig" = 1')
    assert dock.plot.figure.axes[1].lines[0].get_xdata().tolist() == list(
        range(first_tick, first_tick + 4)
    )
    assert not outcome.warned


def test_the_time_axis_shows_the_dates_of_a_series(dock):
    days = ["2018-04-28", "2018-04-29", "2018-04-30", "2018-05-09"]
    rows = table(id=np.repeat(np.arange(90), 4), day=days * 90, value=CURVES.ravel())
    fields = {"ID_FIELD": "id", "TABLE_ID_FIELD": "id", "TIME_FIELD": "day", "VALUE_FIELD": "value"}
    wide = run("seriestofields", INPUT=trees({"id": np.arange(90)}), TABLE=rows, **fields)
    outcome = local(wide.layer(), MARKS=wide["FIELDS"])
    assert "imply uneven times" in outcome.warned
    assert "(TIMES) to 0,1,2,11" in outcome.warned
    assert outcome.column("lima_p") == expected(marks=CURVES).p.tolist()
    show(dock, outcome.layer())
    click(dock, '"lima_sig" = 1')
    assert [tick.get_text() for tick in dock.plot.figure.axes[1].get_xticklabels()] == days


def test_polygons_are_picked_and_replayed(dock):
    show(dock, local(layers.squares()).layer())
    click(dock, '"lima_sig" = 1')
    assert dock.plot.figure is not None

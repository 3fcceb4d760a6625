"""Corridors in the dock, on the map and on the page."""

import processing
from exploring import press, printed, settle
from layers import MEMORY
from named_streets import crashes, streets


def test_corridors_lead_the_dock_the_map_and_the_page(dock, project, tmp_path):
    given = {"INPUT": crashes(tmp_path), "NETWORK": streets(tmp_path), "PERMUTATIONS": 99}
    outputs = dict.fromkeys(("OUTPUT", "PATCHES", "CORRIDORS"), MEMORY)
    made = processing.runAndLoadResults("lima:events", {**given, **outputs, "SIZE": 100})
    settle(dock)
    layer = project.mapLayer(made["CORRIDORS"])
    assert project.layerTreeRoot().findLayers()[0].layer() is layer
    assert dock.tabs.tabText(0) == "Corridors"

    items = printed(dock)[1]
    assert items["map"].layers()[0] is layer
    assert [row[1].content() for row in items["corridors"].multiFrame().tableContents()] == [
        "Street",
        "Street 4",
    ]

    dock.canvas.setDestinationCrs(layer.crs())
    press(dock, dock.next_button)
    assert dock.sentence.text().startswith("Corridor 1: 500 m of Street 4")
    assert dock.view.patch is None
    assert dock.canvas.extent().contains(next(layer.getFeatures()).geometry().boundingBox())
    assert dock.canvas.center().y() == 5_200_400

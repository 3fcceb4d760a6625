"""A CRS that a background thread made first must not fail a later run, loudly or silently."""

import json
import subprocess
import sys

import layers
import numpy as np
import pytest
import streets
from layers import line_layer, local, reprojected, trees
from numpy.testing import assert_allclose
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import QgsCoordinateTransformContext, QgsProcessingException

from lima.lima_qgis.common import transforms


def test_run_explore_wait_and_run_again(tmp_path):
    points = layers.saved(reprojected(trees(), "EPSG:21781"), tmp_path / "trees.gpkg")
    lines = reprojected(line_layer(streets.grid(9, 50)), "EPSG:2056")
    script, plugin = layers.ROOT / "tests/support/second_run.py", layers.ROOT
    command = [sys.executable, script, plugin, points, layers.saved(lines, tmp_path / "s.gpkg")]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200, check=True)
    for bandwidths in json.loads(done.stdout.splitlines()[-1]):
        assert bandwidths[0] > 0
        assert bandwidths == [bandwidths[0]] * len(bandwidths)


def test_a_transform_that_does_nothing_is_an_error(monkeypatch):
    lines = reprojected(line_layer(streets.grid(9, 50)), "EPSG:32633")
    real = transforms._by_qgis
    monkeypatch.setattr(
        transforms, "_by_qgis", lambda xy, *rest: real(xy, *rest) if rest[1].isGeographic() else xy
    )
    with pytest.raises(QgsProcessingException, match=r"EPSG:32633 to EPSG:32632.*Restart QGIS"):
        local(trees(), NETWORK=lines)


def test_two_names_for_the_same_coordinates_are_no_fault():
    places = np.array([(8.0, 47.0)])
    moved = transforms.transformed(
        places, Crs("EPSG:4258"), Crs("EPSG:4326"), QgsCoordinateTransformContext()
    )
    assert_allclose(moved, places)

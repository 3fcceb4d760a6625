"""With PROJ's network on and no connection, an error names the right cause."""

import os
import socket
import subprocess
import sys

import pytest
from layers import ROOT

# PROJ reads its settings once, so this needs a process of its own. One place, since QGIS 3.22
# falls back on a rough shift for several.
SCRIPT = """
import runpy, sys
import numpy as np
from qgis.core import *
runpy.run_path(sys.argv[1])
from lima.lima_qgis.common.ground import Ground
application = QgsApplication([], False)
application.initQgis()
crs = QgsCoordinateReferenceSystem("EPSG:27700")
ground = Ground(crs, QgsCoordinateTransformContext(), True, 1.0, "")
for place in ([400_000.0, 300_000.0], [5e9, 5e9]):
    try:
        print(ground.working(np.array([place]), crs, "trees").round().tolist(), flush=True)
    except QgsProcessingException as error:
        print(error, flush=True)
"""


@pytest.mark.parametrize(("network", "said"), [("ON", "no connection"), ("OFF", "[[-2.0, 53.0]]")])
def test_a_missing_connection_is_told_from_a_wrong_crs(network, said, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        environment = {
            **os.environ,
            "PROJ_NETWORK": network,
            "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{closed.getsockname()[1]}",
            "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
            "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path),
            "no_proxy": "127.0.0.1",
        }
        command = [sys.executable, "-c", SCRIPT, str(ROOT / "tests" / "conftest.py")]
        done = subprocess.run(
            command, env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=120
        )
    assert len(done.stdout.splitlines()) == 2, done.stdout + done.stderr
    in_britain, nowhere = done.stdout.splitlines()
    assert said in in_britain
    assert "wrong CRS" not in in_britain
    assert "wrong CRS" in nowhere

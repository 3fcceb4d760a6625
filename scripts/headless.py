"""QGIS with this checkout's plugin, inside a script."""

from __future__ import annotations

import contextlib
import importlib.util
import sys
from collections.abc import Iterator
from pathlib import Path

from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsApplication

ROOT = Path(__file__).resolve().parents[1]


@contextlib.contextmanager
def qgis_with_plugin() -> Iterator[None]:
    application = QgsApplication([], False)
    application.initQgis()
    application.processingRegistry().addProvider(QgsNativeAlgorithms())
    spec = importlib.util.spec_from_file_location("lima", ROOT / "__init__.py")
    if spec is None or spec.loader is None:
        raise SystemExit("the plugin is not beside this script")
    sys.modules["lima"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["lima"])
    plugin = sys.modules["lima"].classFactory(None)
    plugin.initProcessing()
    yield
    application.exitQgis()

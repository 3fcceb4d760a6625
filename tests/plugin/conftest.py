import gc
import sys
import time
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt import sip

import lima

ROOT = Path(__file__).parents[2]


def pytest_collect_file():
    """Let the test modules import QGIS's `processing`; its folder is known once QGIS is up."""
    plugins = str(Path(QgsApplication.pkgDataPath(), "python", "plugins"))
    if plugins not in sys.path:
        sys.path.append(plugins)


@pytest.fixture(scope="session", autouse=True)
def provider(qgis_processing):
    plugin = lima.classFactory(None)
    plugin.initProcessing()
    yield plugin
    plugin.unload()
    # A file layer that outlives QGIS crashes the exit, and QGIS never frees the traceback of a
    # failed algorithm, which holds the calling test's variables.
    gc.collect()
    for thing in gc.get_objects():
        if type(thing) is QgsVectorLayer and not sip.isdeleted(thing) and sip.ispyowned(thing):
            sip.delete(thing)


@pytest.fixture(autouse=True)
def project(monkeypatch):
    """An empty project. An exception in a Qt slot fails the test instead of aborting Python."""
    # pytest-qgis stands in for the main window, but too thinly for QGIS 3.40 to load results.
    monkeypatch.setattr("processing.gui.Postprocessing.iface", None, raising=False)
    escaped = []
    monkeypatch.setattr(sys, "excepthook", lambda _kind, error, _trace: escaped.append(error))
    yield QgsProject.instance()
    QgsProject.instance().clear()
    if escaped:
        raise escaped[0]


@pytest.fixture
def set_zone():
    if not hasattr(time, "tzset"):
        pytest.skip("the time zone cannot be changed")
    with pytest.MonkeyPatch.context() as patch:

        def change(name):
            patch.setenv("TZ", name)
            time.tzset()

        yield change
    time.tzset()


@pytest.fixture(params=["America/New_York", "Europe/Berlin", "America/Sao_Paulo"])
def every_zone(request, set_zone):
    set_zone(request.param)


@pytest.fixture(scope="session")
def scripts():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", [*sys.path, str(ROOT / "scripts")])
        yield


@pytest.fixture(scope="session")
def profile(scripts, tmp_path_factory):
    """The built ZIP in a clean profile."""
    from package import build_zip
    from throwaway_profile import Profile

    folder = Path(tmp_path_factory.mktemp("profile"))
    return Profile(folder, build_zip(folder))


@pytest.fixture(scope="session")
def postgis_server():
    import postgis

    if postgis.programs() is None:
        pytest.skip("PostGIS is not installed; `make setup` installs it")
    with postgis.running_server() as server:
        yield server


@pytest.fixture
def database(postgis_server, project):
    """An empty PostGIS database."""
    yield postgis_server
    project.clear()
    for table in postgis_server.tables():
        postgis_server.sql(f'DROP TABLE IF EXISTS "{table}" CASCADE')

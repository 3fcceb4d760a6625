import pytest
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt import sip

from lima.lima_qgis.explorer.dock import ExplorerDock


@pytest.fixture
def dock(project):
    from exploring import settle  # it needs QGIS's `processing`, which is not on the path yet above

    canvas = QgsMapCanvas()
    canvas.resize(900, 900)
    canvas.show()
    dock = ExplorerDock(canvas)
    dock.resize(420, 800)
    dock.show()
    yield dock
    settle(dock)
    dock.release()
    assert not [item for item in canvas.scene().items() if isinstance(item, QgsRubberBand)]
    canvas.stopRendering()
    sip.delete(dock)
    sip.delete(canvas)

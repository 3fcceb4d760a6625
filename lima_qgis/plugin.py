"""What QGIS loads and unloads."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from ..lima_algorithms.support import tr, translate_with
from ..processing.provider import LimaProvider
from .common import resources
from .common.faults import contained

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .desktop.menu import Desktop


class LimaPlugin:
    def __init__(self, iface: QgisInterface) -> None:
        self.iface = iface
        self.provider: LimaProvider | None = None
        self.desktop: Desktop | None = None
        translate_with(lambda text, count: QCoreApplication.translate("LIMA", text, None, count))
        self.translator = QTranslator()
        if self.translator.load(f"lima_{QgsApplication.locale()}", str(resources.FOLDER / "i18n")):
            QCoreApplication.installTranslator(self.translator)

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = LimaProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        """QGIS discards a plugin whose `initGui` raises, and the algorithms would go with it."""
        self.initProcessing()
        message = tr(
            "LIMA's menu could not be loaded. Its algorithms are in the Processing Toolbox, and "
            "the cause is in the Log Messages panel."
        )
        with contained(message, lambda text: self.iface.messageBar().pushWarning("LIMA", text)):
            from .desktop.menu import Desktop  # qgis_process has no use for widgets

            self.desktop = Desktop(self.iface)

    def unload(self) -> None:
        if self.desktop is not None:
            with contained(tr("LIMA's menu could not be removed.")):
                self.desktop.remove()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        QCoreApplication.removeTranslator(self.translator)
        self.desktop = self.provider = None

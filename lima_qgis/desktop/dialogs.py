"""Opens Processing's own dialogs, filled in, and at the setting that matters."""

from __future__ import annotations

import html
from collections.abc import Mapping
from dataclasses import dataclass

from qgis.core import Qgis
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QSize, QTimer
from qgis.PyQt.QtWidgets import QScrollArea, QWidget

ROOMY = QSize(860, 680)  # at first Processing shows five settings, and cuts off their labels


@dataclass(frozen=True)
class Request:
    algorithm: str  # its id
    parameters: Mapping[str, object]
    setting: str = ""  # the parameter to bring into view
    note: str = ""  # above the dialog


def open_dialog(request: Request) -> QgsProcessingAlgorithmDialogBase:
    import processing  # QGIS's own, which loads after some plugins

    dialog = processing.createAlgorithmDialog(request.algorithm, dict(request.parameters))
    room = dialog.screen().availableGeometry().size() - QSize(60, 70)
    dialog.resize(dialog.size().expandedTo(ROOMY.boundedTo(room)))
    dialog.show()
    if request.note:
        dialog.messageBar().pushMessage(html.escape(request.note), Qgis.MessageLevel.Info, 0)
    wrapper = getattr(dialog.mainWidget(), "wrappers", {}).get(request.setting)
    if wrapper is not None:
        _bring_into_view(wrapper.wrappedWidget(), wrapper.wrappedLabel())
    return dialog


def _bring_into_view(widget: QWidget, label: QWidget | None) -> None:
    (label or widget).setStyleSheet("font-weight: bold")
    once_laid_out = QTimer(widget, singleShot=True)
    around = widget.parentWidget()
    while around is not None:
        if isinstance(around, QgsCollapsibleGroupBoxBasic):
            around.setCollapsed(False)
        if isinstance(around, QScrollArea):
            once_laid_out.timeout.connect(
                lambda area=around: area.ensureWidgetVisible(widget, 0, 90)
            )
        around = around.parentWidget()
    once_laid_out.start(100)
    widget.setFocus()

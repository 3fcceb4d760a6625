"""Opens Processing's own dialogs, filled in, and at the setting that matters.

From QGIS 4.2, what Processing makes is no dialog but a widget inside a dialog or a dock.
"""

from __future__ import annotations

import html
from collections.abc import Mapping
from dataclasses import dataclass

from qgis.core import Qgis
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QSize, QTimer
from qgis.PyQt.QtWidgets import QDialog, QDockWidget, QScrollArea, QWidget

ROOMY = QSize(860, 680)  # at first Processing shows five settings, and cuts off their labels


@dataclass(frozen=True)
class Request:
    algorithm: str  # its id
    parameters: Mapping[str, object]
    setting: str = ""  # the parameter to bring into view
    note: str = ""  # above the dialog


def open_dialog(request: Request) -> QWidget:
    import processing  # QGIS's own, which loads after some plugins

    dialog = processing.createAlgorithmDialog(request.algorithm, dict(request.parameters))
    frame = _frame_of(dialog)
    if not isinstance(frame, QDockWidget):
        room = frame.screen().availableGeometry().size() - QSize(60, 70)
        frame.resize(frame.size().expandedTo(ROOMY.boundedTo(room)))
    frame.show()
    if hasattr(dialog, "showWidget"):
        dialog.showWidget()
    if request.note:
        dialog.messageBar().pushMessage(html.escape(request.note), Qgis.MessageLevel.Info, 0)
    wrapper = _wrappers(dialog.mainWidget()).get(request.setting)
    if wrapper is not None:
        _bring_into_view(wrapper.wrappedWidget(), wrapper.wrappedLabel())
    return dialog


def close_dialog(dialog: QWidget) -> None:
    _frame_of(dialog).close()


def _frame_of(dialog: QWidget) -> QWidget:
    """Itself, or the dialog or dock that holds it. Never QGIS's main window."""
    around = dialog
    while around is not None and not isinstance(around, (QDialog, QDockWidget)):
        around = around.parentWidget()
    return dialog if around is None else around


def _wrappers(panel: QWidget) -> Mapping[str, QgsAbstractProcessingParameterWidgetWrapper]:
    """By parameter. After QGIS 4.2 the dictionary becomes a method that gives a list."""
    wrappers = getattr(panel, "wrappers", {})
    wrappers = wrappers() if callable(wrappers) else wrappers
    if isinstance(wrappers, Mapping):
        return wrappers
    return {wrapper.parameterDefinition().name(): wrapper for wrapper in wrappers}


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

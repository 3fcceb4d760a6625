"""The dock's widgets and where they stand. `dock` gives them their behaviour."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSlider,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...lima_algorithms.support import tr
from ..running.finding import PatchRow
from .plot_view import PlotView

MOST_PATCHES_IN_VIEW = 5


class Panel(QgsDockWidget):
    def __init__(self, parent: QWidget | None) -> None:
        super().__init__(tr("LIMA explorer"), parent)
        self.setObjectName("LimaExplorer")
        self.layers = QComboBox()
        self.layers.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.pick_button = _button(tr("Pick on map"), tr("Click a point to see why it is flagged"))
        self.pick_button.setCheckable(True)
        self.pick_button.toggled.connect(self._show_picking)
        self.run_button = _button(tr("Whole run"), tr("Back to the finding"))
        stepping = tr("Step through the significant points, strongest first")
        self.previous_button, self.next_button = (
            _button(tr("Previous"), stepping),
            _button(tr("Next"), stepping),
        )
        self.position = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.slider, self.distance = QSlider(Qt.Orientation.Horizontal), QLabel()
        self.slider.setToolTip(tr("Recolour the map by what is unusual at one distance"))
        self.slider.setPageStep(5)
        self.distance.setMinimumWidth(
            self.fontMetrics().horizontalAdvance(tr("All distances") + "  ")
        )

        self.heading, self.sentence, self.cautions, self.details = (_label() for _ in range(4))
        font = self.heading.font()
        font.setBold(True)
        self.heading.setFont(font)
        self.cautions.setStyleSheet("background: #fff3e6; color: #1a1a1a; padding: 4px")
        self.patches, self.plot = QTreeWidget(), PlotView()
        self.patches.setRootIsDecorated(False)
        self.patches.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.patches.setToolTip(tr("Click a patch to zoom to it"))
        self.patches.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.select_button = _button(
            tr("Select these neighbours"), tr("In the layer and its table")
        )
        self.recompute_button = _button(tr("Work out the distances"), tr("Tests every point again"))

        self.progress, self.cancel_button = QProgressBar(), _button(tr("Cancel"), "")
        self.save_button = _button(tr("Save plot…"), tr("As PNG, SVG or PDF, with its title"))
        self.layout_button = _button(
            tr("Print layout"), tr("A page with the map, finding and plot")
        )
        self.help_button = _button(tr("Help"), "")
        self._arrange()
        self.show_busy(False)

    def _arrange(self) -> None:
        page, scroll = QVBoxLayout(), QScrollArea()
        page.setContentsMargins(0, 0, 0, 0)
        for widget in (
            self.heading,
            self.sentence,
            self.cautions,
            self.patches,
            self.select_button,
            self.recompute_button,
            self.plot,
            self.details,
        ):
            page.addWidget(widget, int(widget is self.plot))
        page.addStretch(0)
        scroll.setWidget(_holding(page))
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        column = QVBoxLayout()
        column.setSpacing(4)
        column.addLayout(_row(self.layers, self.layers, self.pick_button))
        column.addLayout(
            _row(
                self.position,
                self.run_button,
                self.previous_button,
                self.position,
                self.next_button,
            )
        )
        column.addLayout(_row(self.slider, self.distance, self.slider))
        column.addWidget(scroll, 1)
        column.addLayout(_row(self.progress, self.progress, self.cancel_button))
        column.addLayout(_row(None, self.save_button, self.layout_button, self.help_button))
        self.setWidget(_holding(column))

    def say(
        self, heading: str, sentence: str, cautions: Sequence[str] = (), details: Sequence[str] = ()
    ) -> None:
        """Also clears what belonged to the last view."""
        self.heading.setText(heading)
        self.sentence.setText(sentence)
        self.cautions.setText("\n".join(tr("Caution: {text}", text=text) for text in cautions))
        self.details.setText("\n".join(details))
        for label in (self.heading, self.cautions, self.details):
            label.setVisible(bool(label.text()))
        for widget in (self.patches, self.select_button, self.recompute_button):
            widget.hide()
        self.show_plot(None, "")

    def add_sentence(self, text: str) -> None:
        self.sentence.setText(f"{self.sentence.text()} {text}".strip())

    def show_plot(self, figure: Any, title: str) -> None:
        self.plot.show_figure(figure, title)
        self.plot.setVisible(figure is not None)
        self.save_button.setEnabled(figure is not None)

    def show_patches(self, rows: list[PatchRow], headings: list[str] | None = None) -> None:
        self.patches.clear()
        self.patches.setHeaderLabels(headings or [])
        self.patches.addTopLevelItems([QTreeWidgetItem(row.cells) for row in rows])
        height = self.patches.sizeHintForRow(0) * min(len(rows), MOST_PATCHES_IN_VIEW) + 4
        self.patches.setFixedHeight(height + self.patches.header().sizeHint().height() + 8)
        self.patches.setVisible(bool(rows))

    def show_busy(self, is_busy: bool) -> None:
        self.progress.setRange(0, 0)
        self.progress.setVisible(is_busy)
        self.cancel_button.setVisible(is_busy)

    def show_progress(self, percent: float) -> None:
        self.progress.setRange(0, 100 * (0 < percent < 100))
        self.progress.setValue(int(percent))

    def _show_picking(self, is_on: bool) -> None:
        """In words, because some themes draw a pressed button like any other."""
        self.pick_button.setText(tr("● Picking") if is_on else tr("Pick on map"))


def _label() -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)  # users' text must stay text
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    return label


def _button(text: str, tooltip: str) -> QPushButton:
    button = QPushButton(text)
    button.setToolTip(tooltip)
    return button


def _row(stretched: QWidget | None, *widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget, int(widget is stretched))
    return row


def _holding(layout: QVBoxLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget

"""The dock's widgets, and how a view is drawn on them. `dock` gives them their behaviour."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QSignalBlocker, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSlider,
    QTabBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...lima_algorithms import LimaError
from ...lima_algorithms.support import tr
from ..findings.finding import Remedy
from .content import Content, content_of, distance_text, position_text
from .small_curves import can_draw_curves, has_curves_drawn
from .view import View
from .widgets import ListingView, PlotView

REMEDIES_IN_VIEW = 2


class Panel(QgsDockWidget):
    row_clicked = pyqtSignal(int)
    remedy_clicked = pyqtSignal(object)

    def __init__(self, parent: QWidget | None) -> None:
        super().__init__(tr("LIMA explorer"), parent)
        self.setObjectName("LimaExplorer")
        self._make_controls()
        self._make_page()
        self.progress, self.cancel_button = QProgressBar(), _button(tr("Cancel"), "")
        self.again_button = _button(tr("Run again…"), tr("The dialog, filled in from this run"))
        self.pdf_button = _button(tr("Save PDF…"), tr("A page with the map, finding and plot"))
        self.layout_button = _button(tr("Layout"), tr("That page as a print layout, to edit"))
        self.save_button = _button(tr("Save plot…"), tr("As PNG, SVG or PDF, with its title"))
        self.help_button = QToolButton(text="?", toolTip=tr("Help"))
        self._arrange()
        self.show_busy(False)

    def _make_controls(self) -> None:
        self.layers = QComboBox()
        self.layers.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.pick_button = _button(tr("Pick on map"), tr("Click a place to see what was found"))
        self.pick_button.setCheckable(True)
        self.pick_button.toggled.connect(self._show_picking)
        self.run_button = _button(tr("Whole run"), tr("Back to the finding"))
        stepping = tr("Step through what was found, strongest first")
        self.previous_button = _button(tr("Previous"), stepping)
        self.next_button = _button(tr("Next"), stepping)
        self.position = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.slider, self.distance = QSlider(Qt.Orientation.Horizontal), QLabel()
        self.slider.setToolTip(tr("Recolour the map by what is unusual at one distance"))
        self.slider.setPageStep(5)
        self.slider.setFocusPolicy(Qt.FocusPolicy.WheelFocus)  # so that it can always be left
        self.distance.setMinimumWidth(
            self.fontMetrics().horizontalAdvance(tr("All distances") + "  ")
        )

    def _make_page(self) -> None:
        self.heading, self.sentence, self.details = _label(), _label(), _label()
        self.cautions, self.hints = _label(), _label()
        font = self.heading.font()
        font.setBold(True)
        self.heading.setFont(font)
        self.cautions.setStyleSheet("background: #fff3e6; color: #1a1a1a; padding: 4px")
        self.caution_remedies, self.hint_remedies = Remedies(), Remedies()
        for remedies in (self.caution_remedies, self.hint_remedies):
            remedies.clicked.connect(self.remedy_clicked)
        self.scroll_area = QScrollArea()
        self.tabs, self.patches, self.plot = QTabBar(), ListingView(), PlotView()
        self.tabs.setExpanding(False)
        self.patches.itemClicked.connect(
            lambda item: self.row_clicked.emit(self.patches.indexOfTopLevelItem(item))
        )
        self.list_button = QToolButton(text=tr("Export"), toolTip=tr("Copy or save the list"))
        self.list_button.setMenu(self.patches.menu)
        self.list_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.curves_button = _button(
            "", tr("A small curve of its own values at each flagged point")
        )
        self.select_button = _button(
            tr("Select these neighbours"), tr("In the layer and its table")
        )
        self.time_button = _button("", tr("The same function, before it is summed over time"))
        self.recompute_button = _button(tr("Work out the distances"), tr("Tests every point again"))

    def _arrange(self) -> None:
        page, scroll = QVBoxLayout(), self.scroll_area
        page.setContentsMargins(0, 0, 0, 0)
        for widget in (self.heading, self.sentence, self.cautions, self.caution_remedies):
            page.addWidget(widget)
        page.addLayout(_row(self.tabs, self.tabs, self.list_button))
        for widget in (self.patches, self.recompute_button, self.curves_button):
            page.addWidget(widget)
        page.addLayout(_row(None, self.select_button, self.time_button))
        page.addWidget(self.plot, 1)
        for widget in (self.hints, self.hint_remedies, self.details):
            page.addWidget(widget)
        page.addStretch(0)
        scroll.setWidget(_holding(page))
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        stepping = (self.run_button, self.previous_button, self.position, self.next_button)
        taking = (self.again_button, self.pdf_button, self.layout_button, self.save_button)
        column = QVBoxLayout()
        column.setSpacing(4)
        column.addLayout(_row(self.layers, self.layers, self.pick_button))
        column.addLayout(_row(self.position, *stepping))
        column.addLayout(_row(self.slider, self.distance, self.slider))
        column.addWidget(scroll, 1)
        column.addLayout(_row(self.progress, self.progress, self.cancel_button))
        column.addLayout(_row(None, *taking, self.help_button))
        self.setWidget(_holding(column))

    def draw(self, view: View) -> None:
        content = content_of(view)
        self._draw_texts(content)
        self._draw_plot(content)
        self._draw_listings(content, view)
        self._draw_controls(view)

    def _draw_texts(self, content: Content) -> None:
        if content.heading != self.heading.text():
            self.scroll_area.verticalScrollBar().setValue(0)
        self.sentence.setText(content.sentence)
        _say(self.heading, [content.heading])
        _say(self.cautions, [tr("Caution: {text}", text=text) for text in content.cautions])
        _say(self.hints, content.hints)
        _say(self.details, content.details)
        urgent = [remedy for remedy in content.remedies if remedy.about in content.cautions]
        others = [remedy for remedy in content.remedies if remedy not in urgent]
        self.caution_remedies.offer(urgent, REMEDIES_IN_VIEW)
        room = max(REMEDIES_IN_VIEW - len(self.caution_remedies.buttons), 0)
        self.hint_remedies.offer(others, room)

    def _draw_plot(self, content: Content) -> None:
        figure = None
        try:
            figure = content.plot.draw() if content.plot else None
        except LimaError as error:  # no matplotlib
            _say(self.details, [*content.details, str(error)])
        self.plot.show_figure(figure)
        self.save_button.setEnabled(figure is not None)

    def _draw_listings(self, content: Content, view: View) -> None:
        while self.tabs.count():
            self.tabs.removeTab(0)
        for listing in content.listings:
            self.tabs.addTab(listing.title)
        self.tabs.setCurrentIndex(view.listing)
        for widget in (self.tabs, self.list_button):
            widget.setVisible(bool(content.listings))
        self.patches.show_rows(
            content.listings[view.listing] if content.listings else None, view.row
        )

    def _draw_controls(self, view: View) -> None:
        record, evidence, is_at_point = view.record, view.evidence, view.feature is not None
        self.pick_button.setEnabled(view.has_map)
        self.run_button.setEnabled(is_at_point or view.row is not None)
        for button in (self.previous_button, self.next_button):
            button.setEnabled(view.has_points or bool(view.listings))
        self.position.setText(position_text(view))
        with QSignalBlocker(self.slider):
            self.slider.setMaximum(record.settings.steps if record else 0)
            self.slider.setValue(view.step)
        self.slider.setEnabled(view.ranges is not None and record is not None)
        self.distance.setText(distance_text(view))
        for widget in (self.slider, self.distance):
            widget.setVisible(view.has_points)
        self.select_button.setVisible(bool(evidence and evidence.neighbour_ids))
        self.time_button.setVisible(bool(evidence and evidence.over_time))
        self.time_button.setText(tr("Show the test") if view.by_time else tr("Show by time"))
        self.recompute_button.setVisible(
            bool(view.flagged and record) and view.ranges is None and not is_at_point
        )
        self.curves_button.setVisible(can_draw_curves(view) and not is_at_point)
        self.curves_button.setText(
            tr("Take the curves off the map")
            if has_curves_drawn(view)
            else tr("Draw the curves on the map")
        )
        self.again_button.setEnabled(record is not None)
        for button in (self.pdf_button, self.layout_button):
            button.setEnabled(view.is_whole)

    def scroll_to_plot(self) -> None:
        """A long caution may have pushed it out of sight. The table above it stays in view."""
        if self.plot.figure is not None:
            for widget in (self.plot, self.patches):
                self.scroll_area.ensureWidgetVisible(widget, 0, 0)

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


class Remedies(QWidget):
    """A button for each setting that a caution or a hint names. The likeliest come first."""

    clicked = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.buttons: list[QPushButton] = []
        self._offered: list[Remedy] = []
        self._in_view = 0
        self.more_button = QToolButton(checkable=True, autoRaise=True)
        self.more_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more_button.toggled.connect(self._fold)
        QVBoxLayout(self).setContentsMargins(0, 0, 0, 0)
        self.layout().addWidget(self.more_button)

    def offer(self, remedies: list[Remedy], in_view: int) -> None:
        self.setVisible(bool(remedies))
        if (remedies, in_view) == (self._offered, self._in_view):
            return
        for button in self.buttons:
            button.hide()
            button.deleteLater()
        self._offered, self._in_view, self.buttons = remedies, in_view, []
        for label, remedy in {remedy.label: remedy for remedy in remedies}.items():
            button = _button(
                label.replace("&", "&&").rstrip("…") + "…", tr("Run again, with this change")
            )
            button.setMinimumWidth(100)  # a long field name must not widen the dock
            button.clicked.connect(lambda _, remedy=remedy: self.clicked.emit(remedy))
            self.layout().insertWidget(len(self.buttons), button)
            self.buttons.append(button)
        self.more_button.setChecked(False)
        self._fold(False)

    def _fold(self, is_open: bool) -> None:
        for place, button in enumerate(self.buttons):
            button.setVisible(is_open or place < self._in_view)
        folded = len(self.buttons[self._in_view :])
        self.more_button.setVisible(folded > 0)
        self.more_button.setText(tr("More to try ({count})", count=folded))
        self.more_button.setArrowType(Qt.ArrowType.UpArrow if is_open else Qt.ArrowType.RightArrow)


def _say(label: QLabel, lines: Sequence[str]) -> None:
    label.setText("\n".join(lines))
    label.setVisible(bool(label.text()))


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

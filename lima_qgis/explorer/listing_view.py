"""A table of the finding, such as its patches."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ...lima_algorithms.support import tr
from ..findings.finding import Listing

MOST_ROWS_IN_VIEW = 5


class ListingView(QTreeWidget):
    def __init__(self) -> None:
        super().__init__()
        self._listing: Listing | None = None
        font = self.font()
        font.setPointSizeF(max(7.0, 0.9 * font.pointSizeF()))  # so that p stays in view
        self.setFont(font)
        self.setRootIsDecorated(False)
        self.setToolTip(tr("Click a row to zoom to it"))
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setMinimumSectionSize(20)
        self.horizontalScrollBar().rangeChanged.connect(self._fit)

    def show_rows(self, listing: Listing | None, chosen: int | None) -> None:
        self.setVisible(listing is not None)
        if listing != self._listing:  # otherwise it stays scrolled as it was
            self._listing = listing
            self.clear()
            if listing is not None:
                self.setColumnCount(len(listing.headings))
                self.setHeaderLabels(listing.headings)
                self.addTopLevelItems([QTreeWidgetItem(row) for row in listing.rows])
                self._fit()
        self.setCurrentItem(None if chosen is None else self.topLevelItem(chosen))

    def _fit(self) -> None:
        rows, bar = min(self.topLevelItemCount(), MOST_ROWS_IN_VIEW), self.horizontalScrollBar()
        edges = self.header().sizeHint().height() + bar.sizeHint().height() * (bar.maximum() > 0)
        self.setFixedHeight(self.sizeHintForRow(0) * rows + edges + 8)

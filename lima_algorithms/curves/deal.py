"""The shuffled marks that one block of focal points needs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..marks import Terms
from .neighbourhoods import Batch, Seating


@dataclass(frozen=True)
class Deal:
    """A table of labels (rows × curves), and the marks that labels stand for.

    With `seating`, rows are seats that each focal point fills anew. Without, every surrounding
    point has a row of its own.
    """

    table: np.ndarray
    terms: Terms
    own: np.ndarray  # the observed label of each of the surrounding points
    seating: Seating | None

    @property
    def curves(self) -> int:
        return self.table.shape[1]

    def focal_rows(self, members: np.ndarray) -> np.ndarray:
        return members if self.seating is None else self.seating.first_row[members]

    def focal_labels(self, batch: Batch) -> np.ndarray:
        """(points × curves): the label dealt to each focal point, its own first."""
        labels = self.table[self.focal_rows(batch.focal)]
        labels[:, 0] = self.own[batch.focal]
        return labels

    def cells_with(self, labels: np.ndarray) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        """For each label, the flat cells of the shuffles that hold it, and their columns."""
        wanted = np.zeros(len(self.terms.offset), dtype=bool)
        wanted[labels] = True
        found = wanted.take(self.table)
        found[:, 0] = False
        cells = np.flatnonzero(found)
        held = self.table.take(cells)
        order = np.argsort(held)
        cells, held = cells[order], held[order]
        columns = cells % self.curves
        spans = map(slice, np.searchsorted(held, labels), np.searchsorted(held, labels, "right"))
        return {label: (cells[span], columns[span]) for label, span in zip(labels.tolist(), spans)}

    def compacted(self) -> Deal:
        """Without the marks that it never refers to."""
        if len(self.terms.offset) <= self.table.size:
            return self
        used, labels = np.unique(np.append(self.table, self.own), return_inverse=True)
        table = labels[: self.table.size].reshape(self.table.shape).astype(np.int32)
        own = labels[self.table.size :]
        return replace(self, table=table, terms=self.terms.subset(used), own=own)

    def __reduce__(self) -> tuple[Any, ...]:
        """Threads share all the marks for free; another process is sent only those it needs."""
        small = self.compacted()
        return Deal, (small.table, small.terms, small.own, small.seating)

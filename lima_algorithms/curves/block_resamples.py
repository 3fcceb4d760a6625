"""The shuffled marks that one block of focal points needs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..marks import Terms
from .neighbourhoods import Batch, SlotOrder


@dataclass(frozen=True)
class BlockResamples:
    """A table of labels (rows × curves), and the marks that labels stand for.

    With `slot_order`, rows are slots that each focal point fills anew. Without, every surrounding
    point has a row of its own.
    """

    table: np.ndarray
    terms: Terms
    own: np.ndarray  # the observed label of each of the surrounding points
    slot_order: SlotOrder | None

    @property
    def curves(self) -> int:
        return self.table.shape[1]

    def focal_rows(self, members: np.ndarray) -> np.ndarray:
        return members if self.slot_order is None else self.slot_order.first_row[members]

    def focal_labels(self, batch: Batch) -> np.ndarray:
        """(points × curves): the label that each focal point draws, its own first."""
        labels = self.table[self.focal_rows(batch.focal)]
        labels[:, 0] = self.own[batch.focal]
        return labels

    def cells_with(self, labels: np.ndarray) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        """For each label, the flat cells of the shuffles that hold it, and their columns."""
        wanted = np.zeros(len(self.terms.offset), dtype=bool)
        wanted[labels] = True
        is_wanted = wanted.take(self.table)
        is_wanted[:, 0] = False
        cells = np.flatnonzero(is_wanted)
        held = self.table.take(cells)
        order = np.argsort(held)
        cells, held = cells[order], held[order]
        columns = cells % self.curves
        spans = map(slice, np.searchsorted(held, labels), np.searchsorted(held, labels, "right"))
        return {label: (cells[span], columns[span]) for label, span in zip(labels.tolist(), spans)}

    def compacted(self) -> BlockResamples:
        """Without the marks that it never refers to."""
        if len(self.terms.offset) <= self.table.size:
            return self
        used, labels = np.unique(np.append(self.table, self.own), return_inverse=True)
        table = labels[: self.table.size].reshape(self.table.shape).astype(np.int32)
        own = labels[self.table.size :]
        return replace(self, table=table, terms=self.terms.subset(used), own=own)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Threads share all the marks for free; another process is sent only those it needs."""
        small = self.compacted()
        return BlockResamples, (small.table, small.terms, small.own, small.slot_order)

"""The places into which rows are gathered: their own locations, or cells."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..cells import Cells, Shares
from ..grouping import place_numbers
from .observations import Observations


@dataclass(frozen=True)
class Places:
    known: Observations  # a row for each place: where it is, and any population or causes it has
    shares: Shares  # the rows that count at each place
    reason: np.ndarray  # for each row: why it is at no place, or ""
    cells: Cells | None = None  # if those are the places

    @classmethod
    def at(cls, coordinates: np.ndarray, of_row: np.ndarray, reason: np.ndarray) -> Places:
        """`of_row` is -1 for a row that has a `reason`."""
        rows = np.flatnonzero(of_row >= 0)
        return cls(Observations.of_events(coordinates), Shares.whole(rows, of_row[rows]), reason)

    @classmethod
    def of_equal_keys(
        cls, keys: np.ndarray, coordinates: np.ndarray, reason: np.ndarray, *, by_location: bool
    ) -> Places:
        """One for each distinct row of `keys`, where the first row that has it lies.

        Rows are taken in their own order, or else `by_location`, so that theirs cannot matter.
        """
        rows = np.flatnonzero(reason == "")
        if by_location:
            rows = rows[np.lexsort(coordinates[rows].T)]
        place = place_numbers(keys[rows])
        first = rows[np.unique(place, return_index=True)[1]]
        return cls(Observations.of_events(coordinates[first]), Shares.whole(rows, place), reason)

    @classmethod
    def of_cells(cls, cells: Cells, known: Observations | None = None) -> Places:
        if known is None:
            known = Observations.of_events(cells.points)
        known = replace(known, messages=(*cells._messages, *known.messages))
        return cls(known, cells.shares, cells.reason, cells)

    @property
    def harm_unit(self) -> float:
        """What one of the places' counts stands for."""
        return 1.0 if self.cells is None else self.cells.harm_unit

    def amounts(self, events: np.ndarray) -> np.ndarray:
        """(rows × 1) what each row adds: its `events`, or else its harm in the `harm_unit`."""
        if self.cells is None or self.cells._harm is None:
            return events
        return self.cells._harm[:, None] / self.harm_unit

    def __len__(self) -> int:
        return len(self.known)

    @cached_property
    def of_row(self) -> np.ndarray:
        """Each row's place, or -1. All events on one junction go to the same piece of street."""
        place = np.full(len(self.reason), -1)
        np.maximum.at(place, self.shares.event, self.shares.cell)
        return place

    @property
    def first_rows(self) -> np.ndarray:
        """Of each place that has a row."""
        return self.shares.event[np.unique(self.shares.cell, return_index=True)[1]]

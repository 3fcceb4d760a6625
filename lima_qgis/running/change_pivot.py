"""A long table's rows gathered into a table of places by periods."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...lima_algorithms.grouping import place_numbers
from ...lima_algorithms.marks import interpolated
from ...lima_algorithms.support import refuse_over, tr
from ...lima_algorithms.time import Periods
from ..common.log import Log
from .change_places import Places


@dataclass(frozen=True)
class Pivot:
    places: Places
    periods: Periods
    rows: np.ndarray  # those that are used
    cell: np.ndarray  # of each, in the flattened table
    moment: np.ndarray  # of each, as a number

    @classmethod
    def of(cls, places: Places, periods: Periods, moments: np.ndarray) -> Pivot:
        check_dated_size(len(places), len(periods))
        rows = np.flatnonzero(places.of_row >= 0)
        cell = places.of_row[rows] * len(periods) + periods.index[rows]
        return cls(places, periods, rows, cell, moments[rows].astype(float))

    @property
    def first_rows(self) -> np.ndarray:
        """One for each place."""
        return self.rows[np.unique(self.places.of_row[self.rows], return_index=True)[1]]

    def omits_zeros(self, values: np.ndarray) -> bool:
        """As a list of cases does: 1 is the lowest count and the commonest, and it has gaps."""
        distinct, uses = np.unique(values[np.isfinite(values)], return_counts=True)
        are_counts = len(distinct) and distinct[0] == 1 and not (distinct % 1).any()
        is_full = self._totals(np.ones(len(self.rows))).all()
        return bool(are_counts and uses.argmax() == 0 and not is_full)

    def means(self, values: np.ndarray, log: Log) -> np.ndarray:
        known = np.isfinite(values[self.rows])
        sizes = self._totals(known)
        if several := int((sizes > 1).sum()):
            text = tr(
                "Where a place has several rows in a period, their mean is used: {count:,} times."
            )
            log.warn(text.format(count=several))
        totals = self._totals(np.where(known, values[self.rows], 0))
        return totals / np.where(sizes > 0, sizes, np.nan)

    def counts(self, values: np.ndarray, log: Log) -> np.ndarray:
        """A period with an empty count is empty: its sum would be too low."""
        totals, sizes = self._totals(values[self.rows]), self._totals(np.ones(len(self.rows)))
        known = values[np.isfinite(values)]
        if (known == 1).all():
            return totals
        if several := int((sizes > 1).sum()):
            text = tr(
                "Where a place has several rows in a period, they are added up: {count:,} times."
            )
            log.warn(text.format(count=several))
        if self.omits_zeros(values):
            text = tr(
                "No row has a count of 0, so a period with no row is taken as 0: {count:,} times. "
                "If those counts are unknown instead, add their rows with the count left empty."
            )
            log.caution(text.format(count=int((sizes == 0).sum())))
            return totals
        if partial := int(((sizes > 0) & (sizes < self._usual(sizes))).sum()):
            text = tr(
                "A place has fewer rows than usual in a period {count:,} times. If rows are "
                "missing there, the sum is too low and can look like a fall."
            )
            log.caution(text.format(count=partial))
        return np.where(sizes > 0, totals, np.nan)

    def population(self, values: np.ndarray) -> np.ndarray:
        """Rows of one moment are parts, such as age groups, unless they repeat one figure."""
        values = values[self.rows]
        known = np.isfinite(values)
        parts = np.column_stack([self.cell, self.moment, np.nan_to_num(values)])
        totals = self._totals(np.where(known & _are_first(parts), values, 0))
        moments = self._totals(known & _are_first(np.column_stack([parts[:, :2], known])))
        table = totals / np.where(moments > 0, moments, np.nan)
        table = interpolated(table, np.arange(table.shape[1]))
        return np.where(np.isnan(table), np.fmax.reduce(table, axis=1, keepdims=True), table)

    def _totals(self, weights: np.ndarray) -> np.ndarray:
        shape = len(self.places), len(self.periods)
        return np.bincount(self.cell, weights, shape[0] * shape[1]).reshape(shape)

    @staticmethod
    def _usual(sizes: np.ndarray) -> np.ndarray:
        """The fewest rows that is not odd, for the place or for the period."""
        return np.minimum(np.median(sizes, axis=0), np.median(sizes, axis=1, keepdims=True))


def _are_first(keys: np.ndarray) -> np.ndarray:
    first = np.zeros(len(keys), dtype=bool)
    first[np.unique(place_numbers(keys), return_index=True)[1]] = True
    return first

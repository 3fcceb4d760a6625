"""Sums and means of rows in a table of series by periods."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ..grouping import place_numbers
from ..marks import interpolated
from ..time import check_dated_size
from .observations import Observations
from .places import Places

Merge = Callable[[np.ndarray, np.ndarray], np.ndarray]  # of a table, by each row's number


@dataclass(frozen=True)
class Pivot:
    """An entry for each row and each series that it counts in. Without times there is one period.

    Tables that come back have a row for each series, and a column for each period or field.
    """

    rows: np.ndarray
    series: np.ndarray
    period: np.ndarray
    share: np.ndarray
    moment: np.ndarray | None  # in a long table
    shape: tuple[int, int]

    @classmethod
    def of(cls, rows: Observations, places: Places) -> Pivot:
        """With a series for each place."""
        periods, shares = rows.periods, places.shares
        if periods is None or not rows.is_long:
            period = np.zeros(len(shares.event), dtype=np.intp)
            return cls(shares.event, shares.cell, period, shares.share, None, (len(places), 1))
        used = np.flatnonzero(places.of_row >= 0)
        place, shape = places.of_row[used], (len(places), len(periods))
        occupied = len(np.unique(place))
        check_dated_size(occupied, len(periods), len(places) - occupied)
        return cls(used, place, periods.index[used], np.ones(len(used)), periods.times[used], shape)

    def split_by(self, keys: list[np.ndarray]) -> tuple[Pivot, np.ndarray]:
        """With a series for each place and distinct keys. Also each one's first entry."""
        series = place_numbers(np.column_stack([self.series, *(key[self.rows] for key in keys)]))
        first = np.unique(series, return_index=True)[1]
        return replace(self, series=series, shape=(len(first), self.shape[1])), first

    def at_last_moments(self) -> Pivot:
        """Only each series' latest rows in each period."""
        if self.moment is None:
            return self
        latest = np.full(self.sizes.size, -np.inf)
        np.maximum.at(latest, self._cell, self.moment)
        kept = self.moment == latest[self._cell]
        entries = (self.rows, self.series, self.period, self.share, self.moment)
        rows, series, period, share, moment = (column[kept] for column in entries)
        return Pivot(rows, series, period, share, moment, self.shape)

    @cached_property
    def sizes(self) -> np.ndarray:
        """The number of rows in each cell."""
        return self._totals(np.ones(len(self.rows)))

    def varies(self, values: np.ndarray) -> bool:
        """Whether the rows of any series differ in these."""
        lowest = np.full(self.shape[0], np.inf)
        np.minimum.at(lowest, self.series, values[self.rows])
        return bool((values[self.rows] != lowest[self.series]).any())

    def sums(self, values: np.ndarray) -> np.ndarray:
        """0 where there is no row. An empty value empties its sum, which would be too low."""
        return np.hstack([self._totals(self.share * column[self.rows]) for column in values.T])

    def merged(self, values: np.ndarray, merge: Merge) -> tuple[np.ndarray, int]:
        """Rows with an empty value are passed over. Also how many cells had several rows."""
        is_known = ~np.isnan(values[self.rows]).all(axis=1)
        cell, values = self._cell[is_known], values[self.rows[is_known]]
        cells, number, sizes = np.unique(cell, return_inverse=True, return_counts=True)
        table = np.full((self.sizes.size, values.shape[1]), np.nan)
        if several := int((sizes > 1).sum()):
            cell, values = cells, merge(values, number)
        table[cell] = values
        return table.reshape(self.shape[0], -1), several

    def standing_figure(self, values: np.ndarray, *, repeats_count: bool) -> np.ndarray:
        """A population that only some periods have a row for: its mean over a period's moments,
        carried to the others. Rows of one moment are its parts."""
        values = values[self.rows, 0]
        moment = self.period if self.moment is None else self.moment
        known = np.isfinite(values)
        parts = np.column_stack([self._cell, moment, np.nan_to_num(values)])
        totals = self._totals(np.where(known & (repeats_count | _are_first(parts)), values, 0))
        moments = self._totals(known & _are_first(np.column_stack([parts[:, :2], known])))
        table = totals / np.where(moments > 0, moments, np.nan)
        table = interpolated(table, np.arange(table.shape[1]))
        return np.where(np.isnan(table), np.fmax.reduce(table, axis=1, keepdims=True), table)

    @cached_property
    def _cell(self) -> np.ndarray:
        return self.series * self.shape[1] + self.period

    def _totals(self, weights: np.ndarray) -> np.ndarray:
        return np.bincount(self._cell, weights, self.shape[0] * self.shape[1]).reshape(self.shape)


def _are_first(keys: np.ndarray) -> np.ndarray:
    first = np.zeros(len(keys), dtype=bool)
    first[np.unique(place_numbers(keys), return_index=True)[1]] = True
    return first

"""Rows added up by place and period. No other code does that."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ..grouping import place_numbers
from ..marks import interpolated
from ..support import Message, caution, tr, translatable, warning
from ..time import check_dated_size
from .covariates import merged_covariate, merged_groups
from .observations import Observations
from .options import Options
from .places import Places

NO_EVENT = translatable("No event")
Merge = Callable[[np.ndarray, np.ndarray], np.ndarray]  # of a table, by each row's number


def add_up(rows: Observations, places: Places, options: Options) -> Observations:
    """A row for each place, and for a long table a column for each period."""
    pivot, known = _Pivot.of(rows, places), places.known
    are_counts = rows.are_counts or (rows.is_long and pivot.omits_zeros(rows.marks))
    how = "sum" if options.same_place == "sum" else "mean"
    merge = functools.partial(options.mark_kind.merge, how=how)
    marks, messages = pivot.counts(rows.marks) if are_counts else pivot.merged(rows.marks, merge)
    notes = {int(places.of_row[row]): note for row, note in rows.notes.items()}
    notes.pop(-1, None)
    by_place = replace(
        known,
        marks=marks,
        names=rows.names,
        periods=rows.periods and rows.periods.of_columns(),
        are_counts=are_counts,
        are_events=rows.are_events,
        notes={**known.notes, **notes},
        messages=(*rows.messages, *known.messages, *(messages if rows.is_long else [])),
    )
    if rows.are_events:  # their causes stay with them
        return _without_empty_places(by_place) if rows.is_long else by_place
    kept, place = pivot.rows, places.of_row[pivot.rows]
    return replace(
        by_place,
        other_marks=None if rows.other_marks is None else pivot.merged(rows.other_marks, merge)[0],
        population=None if rows.population is None else pivot.population(rows.population),
        groups=None if rows.groups is None else merged_groups(rows.groups[kept], place),
        covariates=tuple(
            merged_covariate(covariate, kept, place, options.old_codes)
            for covariate in rows.covariates
        ),
    )


def _without_empty_places(by_place: Observations) -> Observations:
    """A place that never had an event has no usual level to leave."""
    is_empty = ~by_place.marks.any(axis=1) & (by_place.reason == "")
    return replace(by_place, reason=np.where(is_empty, NO_EVENT, by_place.reason))


@dataclass(frozen=True)
class _Pivot:
    """An entry for each row and each place that it counts at."""

    rows: np.ndarray
    cell: np.ndarray  # in the flattened table of places by periods
    share: np.ndarray
    moment: np.ndarray | None  # in a long table
    shape: tuple[int, int]

    @classmethod
    def of(cls, rows: Observations, places: Places) -> _Pivot:
        periods, shares = rows.periods, places.shares
        if periods is None or not rows.is_long:
            return cls(shares.event, shares.cell, shares.share, None, (len(places), 1))
        used = np.flatnonzero(places.of_row >= 0)
        occupied = len(np.unique(places.of_row[used]))
        check_dated_size(occupied, len(periods), len(places) - occupied)
        cell = places.of_row[used] * len(periods) + periods.index[used]
        return cls(used, cell, np.ones(len(used)), periods.times[used], (len(places), len(periods)))

    @cached_property
    def sizes(self) -> np.ndarray:
        return self._totals(np.ones(len(self.rows)))

    def omits_zeros(self, values: np.ndarray) -> bool:
        """As a list of cases does: 1 is the lowest count and the commonest, and it has gaps."""
        distinct, uses = np.unique(values[np.isfinite(values)], return_counts=True)
        are_counts = len(distinct) and distinct[0] == 1 and not (distinct % 1).any()
        return bool(are_counts and uses.argmax() == 0 and not self.sizes.all())

    def merged(self, values: np.ndarray, merge: Merge) -> tuple[np.ndarray, list[Message]]:
        """Rows with an empty value are passed over."""
        is_known = ~np.isnan(values[self.rows]).any(axis=1)
        cells, number, sizes = np.unique(
            self.cell[is_known], return_inverse=True, return_counts=True
        )
        table = np.full((self.sizes.size, values.shape[1]), np.nan)
        if several := int((sizes > 1).sum()):
            table[cells] = merge(values[self.rows[is_known]], number)
        else:
            table[self.cell[is_known]] = values[self.rows[is_known]]
        fact = tr(
            "Where a place has several rows in a period, their mean is used: {count:,} times.",
            count=several,
        )
        return table.reshape(self.shape[0], -1), [warning(fact)] * bool(several)

    def counts(self, values: np.ndarray) -> tuple[np.ndarray, list[Message]]:
        """A period with an empty count is empty: its sum would be too low."""
        totals, sizes, messages = self._sums(values), self.sizes, []
        if self.moment is None or (values[np.isfinite(values)] == 1).all():
            return totals, []
        if several := int((sizes > 1).sum()):
            fact = tr(
                "Where a place has several rows in a period, they are added up: {count:,} times.",
                count=several,
            )
            messages.append(warning(fact))
        if self.omits_zeros(values):
            fact = tr(
                "No row has a count of 0, so a period with no row is taken as 0: {count:,} times.",
                count=int((sizes == 0).sum()),
            )
            advice = tr(
                "If those counts are unknown instead, add their rows with the count left empty."
            )
            return totals, [*messages, caution(fact, advice)]
        usual = np.minimum(np.median(sizes, axis=0), np.median(sizes, axis=1, keepdims=True))
        if partial := int(((sizes > 0) & (sizes < usual)).sum()):
            fact = tr(
                "A place has fewer rows than usual in a period {count:,} times. If rows are "
                "missing there, the sum is too low and can look like a fall.",
                count=partial,
            )
            messages.append(caution(fact))
        return np.where(sizes > 0, totals, np.nan), messages

    def population(self, values: np.ndarray) -> np.ndarray:
        """Rows of one moment are parts, such as age groups, unless they repeat one figure."""
        if self.moment is None:
            return self._sums(values)
        values = values[self.rows, 0]
        known = np.isfinite(values)
        parts = np.column_stack([self.cell, self.moment, np.nan_to_num(values)])
        totals = self._totals(np.where(known & _are_first(parts), values, 0))
        moments = self._totals(known & _are_first(np.column_stack([parts[:, :2], known])))
        table = totals / np.where(moments > 0, moments, np.nan)
        table = interpolated(table, np.arange(table.shape[1]))
        return np.where(np.isnan(table), np.fmax.reduce(table, axis=1, keepdims=True), table)

    def _sums(self, values: np.ndarray) -> np.ndarray:
        return np.hstack([self._totals(self.share * column[self.rows]) for column in values.T])

    def _totals(self, weights: np.ndarray) -> np.ndarray:
        return np.bincount(self.cell, weights, self.shape[0] * self.shape[1]).reshape(self.shape)


def _are_first(keys: np.ndarray) -> np.ndarray:
    first = np.zeros(len(keys), dtype=bool)
    first[np.unique(place_numbers(keys), return_index=True)[1]] = True
    return first

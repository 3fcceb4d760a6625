"""Rows added up by place and period. No other code does that."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from ..grouping import place_numbers
from ..support import Message, caution, refuse_over, tr, translatable, trn, warning
from .covariates import Covariate, merged_covariate, merged_groups
from .meaning import Meaning
from .observations import Observations
from .options import Options
from .pivot import Pivot
from .places import Places
from .standardising import following_strata, standardised

NO_EVENT = translatable("No event")
NO_ROW = translatable("No row in the table")
MOST_PARTS_BY_PERIODS = 30_000_000


def add_up(rows: Observations, places: Places, options: Options) -> Observations:
    """A row for each place, and for a long table a column for each period."""
    pivot, known = Pivot.of(rows, places), places.known
    meaning = Meaning.of(rows, pivot, options)
    if rows.is_long and meaning.missing_is_zero and not meaning.is_list:
        rows = rows.with_zeros()
    notes = {int(places.of_row[row]): note for row, note in rows.notes.items()}
    notes.pop(-1, None)
    by_place = replace(
        known,
        names=rows.names,
        periods=rows.periods and rows.periods.of_columns(),
        standardised_by=rows.standardised_by,
        are_counts=meaning.are_counts,
        are_events=rows.are_bare_events,
        notes={**known.notes, **notes},
        messages=(*meaning.messages, *rows.messages, *known.messages),
    )
    has_no_row = ~pivot.sizes.any(axis=1) & (known.reason == "")
    if rows.are_bare_events:  # their causes stay with them
        # A place that never had an event has no usual level to leave.
        reason = np.where(has_no_row & rows.is_long, NO_EVENT, known.reason)
        return replace(by_place, marks=pivot.sums(places.amounts(rows.marks)), reason=reason)
    by_place = replace(by_place, reason=np.where(has_no_row, NO_ROW, known.reason))
    if not meaning.are_counts:
        return _with_causes(
            _with_values(by_place, rows, pivot, meaning, options), rows, pivot, options
        )
    parts = _Parts.of(rows, pivot, options)
    by_place = _with_counts(by_place, rows, pivot, parts, meaning, options)
    return _with_causes(by_place, parts.without_causes(rows), pivot, options)


def varies_within(rows: Observations, places: Places) -> bool:
    """Whether a group or covariate differs among the rows of any place."""
    causes = [rows.groups, *(covariate.values for covariate in rows.covariates)]
    return any(map(Pivot.of(rows, places).varies, (cause for cause in causes if cause is not None)))


def _with_values(
    by_place: Observations, rows: Observations, pivot: Pivot, meaning: Meaning, options: Options
) -> Observations:
    how = "sum" if options.same_place == "sum" else "mean"
    merge = functools.partial(options.mark_kind.merge, how=how)
    marks, several = pivot.merged(rows.marks, merge)
    if meaning.missing_is_zero:
        marks[pivot.sizes == 0] = 0
    messages = by_place.messages
    if several and rows.is_long:
        fact = trn(
            "Where a place has several rows in a period, their mean is used: {n:,} time.",
            "Where a place has several rows in a period, their mean is used: {n:,} times.",
            several,
        )
        messages = (*messages, warning(fact))
    other = None if rows.other_marks is None else pivot.merged(rows.other_marks, merge)[0]
    return replace(by_place, marks=marks, other_marks=other, messages=messages)


def _with_causes(
    by_place: Observations, rows: Observations, pivot: Pivot, options: Options
) -> Observations:
    """Each place's own group and covariates. One with no row has none."""
    occupied, place = np.unique(pivot.series, return_inverse=True)

    def spread(values: np.ndarray) -> np.ndarray:
        if len(occupied) == len(by_place):
            return values
        every = np.full(len(by_place), np.nan)
        every[occupied] = values
        return every

    groups = None if rows.groups is None else spread(merged_groups(rows.groups[pivot.rows], place))
    merged = [
        merged_covariate(cause, pivot.rows, place, options.old_codes) for cause in rows.covariates
    ]
    covariates = tuple(replace(covariate, values=spread(covariate.values)) for covariate in merged)
    return replace(by_place, groups=groups, covariates=covariates)


@dataclass(frozen=True)
class _Parts:
    """The causes that split a place's count: its strata, and any other that varies within it."""

    crossed: list[Covariate]  # the groups are named ""
    fitted: list[Covariate]

    @classmethod
    def of(cls, rows: Observations, pivot: Pivot, options: Options) -> _Parts:
        crossed = list(rows.strata)
        if options.old_codes:
            return cls(crossed, [])
        if rows.groups is not None and pivot.varies(rows.groups):
            crossed.append(Covariate("", rows.groups))
        return cls(crossed, [cause for cause in rows.covariates if pivot.varies(cause.values)])

    @property
    def causes(self) -> list[Covariate]:
        return [*self.crossed, *self.fitted]

    def without_causes(self, rows: Observations) -> Observations:
        names = {cause.name for cause in self.causes}
        covariates = tuple(cause for cause in rows.covariates if cause.name not in names)
        return replace(rows, groups=None if "" in names else rows.groups, covariates=covariates)


def _with_counts(
    by_place: Observations,
    rows: Observations,
    by_places: Pivot,
    parts: _Parts,
    meaning: Meaning,
    options: Options,
) -> Observations:
    """Counts and their populations add up alike: first in each part of a place, then in all."""
    pivot, first = by_places.split_by([cause.values for cause in parts.causes])
    remedy = tr("Choose fewer `strata`, or a longer `step`.")
    refuse_over(
        pivot.shape[0] * pivot.shape[1],
        MOST_PARTS_BY_PERIODS,
        tr("places × strata × periods"),
        remedy,
    )
    is_missing = (by_places.sizes == 0) & (not meaning.missing_is_zero)
    if rows.is_long and meaning.lists_zeros:  # so a period with no row at all was not reported
        is_missing |= ~by_places.sizes.any(axis=0)
    place = by_places.series[first]

    def by_places_of(table: np.ndarray) -> np.ndarray:
        sums = np.column_stack([np.bincount(place, column, len(by_place)) for column in table.T])
        return np.where(is_missing, np.nan, sums)

    counts = pivot.sums(rows.marks)
    if options.counts == "totals":
        counts = _increments(rows.marks, pivot, meaning.missing_is_zero)
    population = _population(rows, pivot, by_places, meaning, options)
    exposure = None if rows.exposure is None else pivot.sums(rows.exposure)
    if parts.causes:
        row = by_places.rows[first]
        keys = [np.zeros(len(row)), *(cause.values[row] for cause in parts.crossed)]
        stratum = place_numbers(np.column_stack(keys))
        if population is None:
            exposure = following_strata(counts, stratum)
        else:
            each = np.arange(len(row))
            causes = [merged_covariate(cause, row, each, False) for cause in parts.fitted]
            exposure = standardised(counts, population, stratum, causes)
    return replace(
        by_place,
        marks=by_places_of(counts),
        population=None if population is None else by_places_of(population),
        exposure=None if exposure is None else by_places_of(exposure),
        standardised_by=(*rows.standardised_by, *(cause.name for cause in parts.causes)),
        messages=(*by_place.messages, *_how_added(rows, pivot, by_places, meaning, options)),
    )


def _increments(totals: np.ndarray, pivot: Pivot, missing_is_zero: bool) -> np.ndarray:
    """What running totals gained in each period. The first holds all that went before."""
    last = pivot.at_last_moments()
    table = last.sums(totals)
    if pivot.moment is not None:
        table[last.sizes == 0] = np.nan
    is_known = ~np.isnan(table)
    if missing_is_zero:  # no row, so nothing new
        latest = np.maximum.accumulate(is_known * np.arange(table.shape[1]), axis=1)
        table = np.nan_to_num(np.take_along_axis(table, latest, axis=1))
    listed, gains = np.flatnonzero(is_known.any(axis=0)), np.full_like(table, np.nan)
    gains[:, listed[1:]] = np.diff(table[:, listed], axis=1)
    return gains


def _population(
    rows: Observations, pivot: Pivot, by_places: Pivot, meaning: Meaning, options: Options
) -> np.ndarray | None:
    if rows.population is None:
        return None
    if options.counts == "totals":
        pivot = pivot.at_last_moments()
    if rows.is_long and meaning.missing_is_zero and (meaning.is_list or not pivot.sizes.all()):
        return pivot.standing_figure(rows.population, repeats_count=not meaning.is_list)
    return pivot.sums(rows.population)


def _how_added(
    rows: Observations, pivot: Pivot, by_places: Pivot, meaning: Meaning, options: Options
) -> list[Message]:
    if options.counts == "totals" and rows.periods is not None:
        fact = tr(
            "The values were read as running totals, and what they gained in each period was "
            "tested. The first period is left out, since it holds all that went before."
        )
        return [warning(fact)]
    if not rows.is_long or rows.are_events:
        return []
    messages, sizes = [], by_places.sizes
    if several := int((pivot.sizes > 1).sum()):
        fact = trn(
            "Where a place has several rows in a period, they are added up: {n:,} time.",
            "Where a place has several rows in a period, they are added up: {n:,} times.",
            several,
        )
        messages.append(warning(fact))
    if several and rows.population is not None and not meaning.missing_is_zero:
        fact = tr(
            "The populations of a place's rows in one period were added up, as suits age groups, "
            "tests or nights of trapping. If each row repeats the whole population instead, the "
            "result holds only where the number of rows stays the same."
        )
        messages.append((caution if np.ptp(sizes[sizes > 0]) else warning)(fact))
    usual = np.minimum(np.median(sizes, axis=0), np.median(sizes, axis=1, keepdims=True))
    partial = int(((sizes > 0) & (sizes < usual)).sum())
    if partial and rows.population is None and not meaning.missing_is_zero:
        fact = trn(
            "A place has fewer rows than usual in a period {n:,} time. If rows are missing there, "
            "the sum is too low and can look like a fall.",
            "A place has fewer rows than usual in a period {n:,} times. If rows are missing "
            "there, the sum is too low and can look like a fall.",
            partial,
        )
        messages.append(caution(fact))
    return messages

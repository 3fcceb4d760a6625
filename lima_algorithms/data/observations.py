"""The rows as read: where, when, value, population and causes, and why a row is left out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..cells import NO_LOCATION, Tally
from ..marks import Given, mark_table, read_categories, usable_rows
from ..space import point_array
from ..support import LimaError, MarkError, Message, Row, frames, sentences, tr, translatable, trn
from ..time import Periods, check_table_size
from .covariates import Covariate, read_covariates, read_strata
from .options import Options

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


EVERY_TIME = slice(None)
EMPTY_OTHER = translatable("Empty value of the neighbours' variable")
EMPTY_GROUP = translatable("Empty group")
EMPTY_COVARIATE = translatable("Empty covariate")
EMPTY_ID = translatable("Empty id")
TOTAL = translatable("A total of the other rows")
FEWEST_IN_A_TOTAL = 5
NO_POPULATION = translatable("Population is 0 or empty")


@dataclass(frozen=True)
class Observations:
    """Each array has an entry for each row, with NaN where it is empty."""

    coordinates: np.ndarray
    marks: np.ndarray  # (rows × columns); a category is its place in `names`
    reason: np.ndarray  # why the caller leaves a row out, or ""
    names: tuple[str, ...] = ()  # of the categories, or of the columns
    other_marks: np.ndarray | None = None
    population: np.ndarray | None = None  # shaped like the marks
    exposure: np.ndarray | None = None  # the population once standardised, after adding up
    ids: np.ndarray | None = None  # rows with one id are one place, wherever they lie
    strata: tuple[Covariate, ...] = ()  # categories that split a place's count and population
    standardised_by: tuple[str, ...] = ()  # the causes in `exposure`; "" stands for the groups
    groups: np.ndarray | None = None
    covariates: tuple[Covariate, ...] = ()
    periods: Periods | None = None  # of the columns or of the rows, where change is asked about
    are_counts: bool = False
    are_events: bool = False  # a place with no row had none
    notes: Mapping[int, str] = field(default_factory=dict)  # why a row's value is empty
    messages: tuple[Message, ...] = ()

    @classmethod
    def of(
        cls,
        points: ArrayLike,
        marks: frames.Columns,
        options: Options,
        *,
        other_marks: ArrayLike | None = None,
        groups: ArrayLike | None = None,
        covariates: frames.Columns | None = None,
        population: ArrayLike | None = None,
        strata: frames.Columns | None = None,
        ids: ArrayLike | None = None,
        periods: Periods | None = None,
    ) -> Observations:
        """Read and check the arguments of a public function."""
        coordinates = point_array(points)
        count = len(coordinates)
        table, names, messages = _read_marks(marks, count, options)
        if options.other_category is not None:
            named = marks if other_marks is None else other_marks
            other_marks = _one_category(
                named, count, options.other_category, "other_category"
            ).table
        if periods is None:
            _check_counts_out_of(population, table, options)
        elif not len(periods.index):
            check_table_size(*table.shape)
        are_counts = _are_counts(options, population is not None, periods is not None)
        are_counts |= strata is not None and periods is not None and options.counts == "automatic"
        if strata is not None and not are_counts:
            raise LimaError(
                tr(
                    "`strata` split a count and its population. Give `population`, or for values "
                    "that are no counts choose the field as `groups`."
                )
            )
        codes = None
        if groups is not None:
            categories = read_categories("groups", groups, count)
            codes, messages = categories.codes, messages + categories.messages()
        return cls(
            coordinates,
            table,
            np.full(count, "", dtype=object),
            names,
            None if other_marks is None else _other_table(other_marks, table, options),
            None if population is None else _population(population, table),
            ids=None if ids is None else read_categories("id_field", ids, count).codes,
            strata=read_strata(strata, count),
            groups=codes,
            covariates=tuple(read_covariates(covariates, count)),
            periods=periods,
            are_counts=are_counts,
            messages=tuple(messages),
        )

    @classmethod
    def of_events(
        cls,
        points: ArrayLike,
        *,
        groups: ArrayLike | None = None,
        covariates: frames.Columns | None = None,
        strata: frames.Columns | None = None,
        periods: Periods | None = None,
        counts: ArrayLike | None = None,
        max_at_point: int | None = None,
    ) -> Observations:
        """Rows that have no value: each counts as 1, or as its entry in `counts`."""
        coordinates = point_array(points)
        ones = np.ones(len(coordinates))
        rows = cls.of(coordinates, ones, Options(), groups=groups, covariates=covariates)
        layers = read_strata(strata, len(rows))
        rows = replace(rows, strata=layers, periods=periods, are_counts=True)
        return rows.as_events(counts, max_at_point)

    def as_events(self, counts: ArrayLike | None, max_at_point: int | None) -> Observations:
        """With the number of events that each row stands for as its mark."""
        tally = Tally.of(self.coordinates, counts, max_at_point)
        marks, reason = tally.events[:, None].astype(float), first_of(self.reason, tally.reason)
        return replace(self, marks=marks, reason=reason, are_events=True)

    @property
    def events(self) -> np.ndarray:
        """How many events each row stands for. A row that has a value is 1."""
        return (self.marks[:, 0] if self.are_events else np.ones(len(self))).astype(np.intp)

    def __len__(self) -> int:
        return len(self.coordinates)

    @property
    def are_bare_events(self) -> bool:
        """Whether the rows are single events, with nothing that they are counted out of."""
        return self.are_events and self.population is None

    @property
    def is_long(self) -> bool:
        """Whether each row has a time of its own."""
        return self.periods is not None and len(self.periods.index) > 0

    def reasons_for_no_place(self) -> np.ndarray:
        """Why each row cannot be added to a place, or "". An empty value is no reason."""
        untimed = self.periods.reason if self.periods is not None and self.is_long else ""
        return first_of(self.reason, untimed, self.reasons_of_location(), self._reasons_of_causes())

    def with_zeros(self) -> Observations:
        """With 0 for each empty value of a series. A value that was withheld is no 0."""
        is_empty = np.isnan(self.marks)
        if not self.is_long:
            is_empty &= ~is_empty.all(axis=1, keepdims=True) & ~is_empty.all(axis=0)
        is_empty[list(self.notes)] = False
        return replace(self, marks=np.where(is_empty, 0, self.marks))

    def reasons_of_location(self) -> np.ndarray:
        return np.where(np.isfinite(self.coordinates).all(axis=1), "", NO_LOCATION)

    def reasons_of_values(
        self, options: Options, times: np.ndarray | slice = EVERY_TIME
    ) -> np.ndarray:
        """Why each row cannot be tested wherever it lies, or "". Only these `times` count."""
        marks = self.with_zeros().marks if options.gaps == "zero" else self.marks
        reasons = [options.mark_kind.reasons(marks[:, times], options.gaps)]
        if self.population is not None:
            is_known = np.nan_to_num(self.population[:, times]) > 0
            reasons.append(np.where(usable_rows(is_known, options.gaps), "", NO_POPULATION))
        if self.other_marks is not None:
            is_known = ~np.isnan(self.other_marks[:, times])
            reasons.append(np.where(usable_rows(is_known, options.gaps), "", EMPTY_OTHER))
        if not options.old_codes:
            reasons.append(np.where(self.are_totals, TOTAL, ""))
        reason = first_of(*reasons, self._reasons_of_causes())
        for row, note in self.notes.items():
            reason[row] = reason[row] and note
        return reason

    @cached_property
    def are_totals(self) -> np.ndarray:
        """Whether each row is the exact sum of all the others, in every column that was given."""
        columns = [self.marks, *([] if self.population is None else [self.population[:, :1]])]
        is_total = np.full(len(self), sum(table.shape[1] for table in columns) > 1)
        for column in (column for table in columns for column in table.T):
            if not is_total.any():
                break
            is_total &= np.isclose(2 * column, np.nansum(column), rtol=1e-9, atol=0)
        parts = np.nan_to_num(self.marks).any(axis=1).sum() if is_total.any() else 0
        return is_total & (is_total.sum() == 1) & (parts > FEWEST_IN_A_TOTAL)

    def _reasons_of_causes(self) -> np.ndarray:
        reason = np.full(len(self), "", dtype=object)
        for covariate in self.covariates:
            reason[np.isnan(covariate.values)] = EMPTY_COVARIATE
        if self.ids is not None:
            reason[np.isnan(self.ids)] = EMPTY_ID
        if self.groups is not None:
            reason[np.isnan(self.groups)] = EMPTY_GROUP
        return reason


def first_of(reason: np.ndarray, *others: np.ndarray | str) -> np.ndarray:
    """Each row's first reason that is not ""."""
    reason = reason.astype(object)
    for other in others:
        is_new = (reason == "") & (other != "")
        reason[is_new] = other if isinstance(other, str) else other[is_new]
    return reason


def _read_marks(marks: frames.Columns, count: int, options: Options) -> Given:
    if options.category is None:
        return options.mark_kind.read(marks, count)
    return _one_category(marks, count, options.category, "category")


def _one_category(marks: frames.Columns, count: int, name: object, setting: str) -> Given:
    """1 for that category, and 0 for the rest."""
    categories = read_categories("marks", marks, count)
    code, codes = categories.code_of(name, setting), categories.codes[:, None]
    is_it = np.where(np.isnan(codes), np.nan, codes == code)
    return Given(is_it, (categories.names[code],), categories.messages())


def _are_counts(options: Options, has_population: bool, over_time: bool) -> bool:
    if options.counts == "measurements" and has_population:
        raise LimaError(tr("`population` is for counts. Leave it empty, or set `counts=counts`."))
    if options.counts == "automatic":
        return has_population or (over_time and options.poisson)
    return options.counts != "measurements"


def _check_counts_out_of(population: ArrayLike | None, table: np.ndarray, options: Options) -> None:
    if population is None:
        if options.kind == "counts":
            raise LimaError(tr("Counts need what they are counted out of. Give `population`."))
    elif options.category is not None or options.kind not in ("numbers", "counts"):
        raise LimaError(
            tr(
                "`population` is for counts. Leave it empty, or set `kind=numbers` and leave "
                "`category` empty."
            )
        )
    elif table.shape[1] > 1 or mark_table(population, len(table), "population").shape[1] > 1:
        raise MarkError(
            tr(
                "With `population`, give one field of counts and one of populations. For counts "
                "over time, use `lima:changes`."
            )
        )


def _population(given: ArrayLike, marks: np.ndarray) -> np.ndarray:
    population = mark_table(given, len(marks), "population")
    if population.shape[1] not in (1, marks.shape[1]):
        raise LimaError(
            tr(
                "`population` has {given:,} values for each place, and the counts have {needed:,}. "
                "Give one, or one for each time.",
                given=population.shape[1],
                needed=marks.shape[1],
            )
        )
    refuse_negative(population, tr("`population` cannot be negative."), LimaError)
    return np.broadcast_to(population, marks.shape)


def refuse_negative(table: np.ndarray, rule: str, error: type[LimaError]) -> None:
    lowest = np.fmin.reduce(table, axis=1, initial=0)
    if len(rows := np.flatnonzero(lowest < 0)):
        first = tr("It is {value:,.10g} in {row}.", value=lowest[rows[0]], row=Row(int(rows[0])))
        others = trn(
            "It is negative in {n:,} other row too.",
            "It is negative in {n:,} other rows too.",
            len(rows) - 1,
        )
        remedy = tr("If that is a no-data code, make it empty.")
        raise error(sentences(rule, first, others if len(rows) > 1 else "", remedy))


def _other_table(other_marks: ArrayLike, table: np.ndarray, options: Options) -> np.ndarray:
    if not options.mark_kind.is_plain:
        raise LimaError(
            tr(
                "`other_marks` needs numbers at both ends. Leave it empty, or name one `category` "
                "to set against it."
            )
        )
    other = mark_table(other_marks, len(table), "other_marks")
    if other.shape != table.shape:
        raise LimaError(
            trn(
                "`other_marks` has {n:,} value for each point, but the marks have {needed:,}. Give "
                "as many of each.",
                "`other_marks` has {n:,} values for each point, but the marks have {needed:,}. "
                "Give as many of each.",
                other.shape[1],
                needed=table.shape[1],
            )
        )
    return other

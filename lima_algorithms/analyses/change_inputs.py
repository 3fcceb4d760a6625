"""The two ways in to a search for change: a table of places by periods, and dated events."""

from __future__ import annotations

import functools
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..changes import (
    MOST_DRIFT,
    Events,
    Method,
    Panel,
    Rhythm,
    ShuffledDates,
    WholeCurves,
    alike_in,
    check_dated_size,
    check_table_size,
    drawn_tables,
    drift_of,
    expected_counts,
    expected_values,
    rhythm_of_events,
    rhythm_of_periods,
)
from ..curves import Stream, shuffles
from ..data import Columns, Options, Participants, choose_participants, read_columns
from ..diagnostics import repeats_caution
from ..grouping import Strata, merged
from ..marks import NO_POPULATION, interpolated, mark_table, usable_rows
from ..network import Network
from ..space import point_array
from ..support import SILENT, LimaError, MarkError, Progress, Runner, counted, work
from ..time import FEWEST_PERIODS, Periods
from .change_result import ChangeResult
from .change_search import ChangeSearch

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

NO_EVENT = "No event"
WORK = {"study": 3, "drift": 2, "search": 95}


def find_changes(
    points: ArrayLike,
    table: ArrayLike,
    periods: Periods,
    options: Options,
    *,
    counts: bool = False,
    population: ArrayLike | None = None,
    network: Network | None = None,
    groups: ArrayLike | None = None,
    covariates: ArrayLike | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = SILENT,
) -> ChangeResult:
    """In (places × periods) of values, or of counts, which may be out of a `population`."""
    runner, steps = Runner(workers, executor), progress.steps(WORK)
    counts = counts or population is not None
    coordinates, options = point_array(points), _for_table(options, periods, counts)
    check_table_size(len(coordinates), len(periods))
    columns = read_columns(len(coordinates), options, table, None, groups, covariates)
    people = _population(population, columns.marks) if counts else None
    found = _participants(coordinates, columns, people, network, options, steps["study"])
    kept = ~np.isin(np.arange(len(periods)), found.dropped_times)
    warnings = _gap_warnings(columns.marks[found.label >= 0], kept, periods)
    periods, sets = periods.only(kept), alike_in(found, np.arange(found.count))
    _check_sets(sets)

    rhythm = Rhythm.none(len(periods)) if options.poisson else rhythm_of_periods(periods)
    method: Method
    if people is None:
        plain, tested = (
            Panel(values, expected_values(values, sets, rhythm.of), sets)
            for values in (found.untransformed, found.marks.values)
        )
        method = WholeCurves(plain, tested, rhythm)
    else:
        people = interpolated(people[np.ix_(found.label >= 0, kept)], options.times[kept])
        people = merged(people, found.label[found.label >= 0], "sum")
        expected = expected_counts(found.untransformed, people, sets, rhythm.of)
        panel = Panel(found.untransformed, expected, sets, people)
        method = _by_chance_alone(panel) if options.poisson else WholeCurves(panel, panel, rhythm)
    cautions = tuple(repeats_caution(found, sets, options))
    search = ChangeSearch(found, periods, rhythm, method, options, cautions, tuple(warnings))
    return search.run(runner, steps["search"])


def find_outbreaks(
    places: ArrayLike,
    place: np.ndarray,
    periods: Periods,
    options: Options,
    *,
    network: Network | None = None,
    groups: ArrayLike | None = None,
    covariates: ArrayLike | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = SILENT,
) -> ChangeResult:
    """`place`, `groups` and `covariates` have an entry for each event. The result is by place."""
    runner, steps = Runner(workers, executor), progress.steps(WORK)
    coordinates = point_array(places)
    options = _for_table(replace(options, same_place="keep"), periods, counts=True)
    known = read_columns(len(place), options, np.zeros(len(place)), None, groups, covariates)
    is_known = known.reasons(options) == ""
    used = np.flatnonzero((place >= 0) & (periods.index >= 0) & is_known)
    is_empty = np.bincount(place[used], minlength=len(coordinates)) == 0
    _check_places(occupied := int((~is_empty).sum()))
    check_dated_size(occupied, len(periods), len(coordinates) - occupied)
    table = np.zeros((len(coordinates), len(periods)))
    np.add.at(table, (place[used], periods.index[used]), 1)
    table[is_empty] = np.nan
    columns = read_columns(len(table), options, table)
    found = choose_participants(
        coordinates, columns, network, options, steps["study"].steps(work.STUDY)
    )
    found = replace(found, reason=np.where(is_empty, NO_EVENT, found.reason))

    used = used[found.label[place[used]] >= 0]
    rhythm = Rhythm.none(len(used)) if options.poisson else rhythm_of_events(periods, used)
    sets, shape = alike_in(known, used), (found.count, len(periods))
    _check_sets(sets)
    events = Events.of(found.label[place[used]], periods.index[used], [sets.of, rhythm.of], shape)
    everywhere = Strata(np.zeros(found.count, dtype=np.intp))
    panel = Panel(events.table, events.expected, everywhere, np.ones(shape))
    rng = shuffles.generator(options.seed, Stream.DRAWS, 1)
    drift, dispersion = drift_of(events, found.space, rng, steps["drift"])
    drifts = drift > MOST_DRIFT
    method: Method = ShuffledDates(panel, events.shuffled)
    if drifts and not options.poisson:
        method = WholeCurves(panel, panel, rhythm_of_periods(periods))
    cautions = (_DRIFT,) if drifts and options.poisson else ()
    warnings = list(known.warnings)
    if unknown := int((~is_known).sum()):
        warnings.append(f"Left out: {counted(unknown, 'event')} with an empty group or covariate.")
    search = ChangeSearch(found, periods, rhythm, method, options, cautions, tuple(warnings), drift)
    if not drifts and not options.poisson:
        search = replace(search, dispersion=dispersion)
    return search.run(runner, steps["search"])


_DRIFT = (
    "Places rise and fall on their own, more than chance would give. Shuffling the dates then "
    "finds patches that are not there. Set `poisson=off` to allow for that."
)


def _for_table(options: Options, periods: Periods, counts: bool) -> Options:
    """The periods are the times, and counts at one place can only be added."""
    if options.poisson and not counts:
        raise LimaError("`poisson` is for counts. Give their `population`, or set `poisson=off`.")
    if counts and options.transform != "none":
        raise LimaError("Counts are tested as they are. Set `transform=none`.")
    same_place = "sum" if counts and options.same_place != "keep" else options.same_place
    times = (periods.starts - periods.starts[0]).astype(float)
    return replace(options, times=times, same_place=same_place, kind="numbers", category=None)


def _population(given: ArrayLike | None, table: np.ndarray) -> np.ndarray:
    """Shaped like the table, with NaN where it is 0 or empty."""
    if (lowest := np.nan_to_num(table).min()) < 0:
        raise MarkError(
            f"A count cannot be negative, but the lowest is {lowest:g}. If that is a no-data "
            "code, make it empty instead."
        )
    if given is None:
        return np.ones_like(table)
    people = mark_table(given, len(table), "population")
    if people.shape[1] not in (1, table.shape[1]):
        raise LimaError(
            f"`population` has {people.shape[1]:,} values for each place, and the counts have "
            f"{table.shape[1]:,}. Give one, or one for each time."
        )
    if (lowest := np.nan_to_num(people).min()) < 0:
        raise LimaError(
            f"`population` cannot be negative, but the lowest is {lowest:g}. If that is a no-data "
            "code, make it empty instead."
        )
    return np.broadcast_to(np.where(np.nan_to_num(people) > 0, people, np.nan), table.shape)


def _participants(
    coordinates: np.ndarray,
    columns: Columns,
    people: np.ndarray | None,
    network: Network | None,
    options: Options,
    progress: Progress,
) -> Participants:
    """A gap in a population follows `gaps`, like one in the counts."""
    unpeopled = np.zeros(len(coordinates), dtype=bool)
    if people is not None and (known := ~np.isnan(columns.marks).all(axis=0)).any():
        has_people = ~np.isnan(people[:, known])
        if not has_people.any(axis=0).all():
            raise LimaError(
                "`population` is 0 or empty everywhere at some time that has counts. Fill it in, "
                "or give one population for each place."
            )
        unpeopled = ~usable_rows(has_people, options.gaps)
        columns = replace(columns, marks=np.where(unpeopled[:, None], np.nan, columns.marks))
    found = choose_participants(coordinates, columns, network, options, progress.steps(work.STUDY))
    return replace(found, reason=np.where(unpeopled, NO_POPULATION, found.reason))


def _by_chance_alone(panel: Panel) -> ShuffledDates:
    if (panel.observed % 1).any():
        raise MarkError(
            "`poisson` needs whole counts, but some have fractions, or were interpolated. Set "
            "`poisson=off`."
        )
    if panel.population is not None and np.ptp(panel.population, axis=1).any():
        return ShuffledDates(panel, functools.partial(drawn_tables, panel))
    return ShuffledDates(panel, Events.counted_in(panel.observed, panel.sets).shuffled)


def _gap_warnings(table: np.ndarray, kept: np.ndarray, periods: Periods) -> list[str]:
    if kept.sum() < FEWEST_PERIODS:
        raise LimaError(
            f"Too few periods. Only one has any value, and a change needs {FEWEST_PERIODS}."
            " Give values from more than one time."
        )
    warnings = []
    if empty := [periods.labels[period] for period in np.flatnonzero(~kept)]:
        warnings.append(
            f"Left out: {counted(len(empty), 'period')} with no value at any place "
            f"({', '.join(empty[:3])}{' …' * (len(empty) > 3)})."
        )
    if filled := int(np.isnan(table[:, kept]).sum()):
        warnings.append(
            f"Interpolated: {counted(filled, 'empty value')}. They count among what was observed."
        )
    return warnings


def _check_sets(sets: Strata) -> None:
    if (alone := int((sets.sizes == 1).sum())) > len(sets.of) / 2:
        raise LimaError(
            f"{alone:,} of {len(sets.of):,} rows are like no other in `groups` and `covariates`, "
            "so there is nothing to compare them with. Choose a field with fewer, larger groups."
        )


def _check_places(count: int) -> None:
    if count < 3:
        raise LimaError(
            f"Too few places: the events that can be used lie at {counted(count, 'place')}, and "
            "the test needs at least 3. Check their coordinates, or set a smaller `size`."
        )

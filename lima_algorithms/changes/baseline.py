"""What each site would have had with no change, and the method that tests departures from it."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from ..curves import Stream, shuffles
from ..data import Sites
from ..grouping import Strata, place_numbers, renumbered
from ..support import LimaError, MarkError, Message, Progress, Remedy, caution, tr
from ..time import Periods
from .drift import MOST_DRIFT, drift_of
from .events import Events
from .panel import Method, Panel
from .shuffled_dates import ShuffledDates, drawn_tables
from .usual import (
    Rhythm,
    alike_in,
    expected_counts,
    expected_values,
    rhythm_of_events,
    rhythm_of_periods,
)
from .whole_curves import WholeCurves

FEWEST_WITH_A_PATTERN = 5
MANY_GAPS = 0.2  # of the periods


@dataclass(frozen=True)
class Baseline:
    periods: Periods
    method: Method
    by_weekday: bool
    drift: float = np.nan
    dispersion: float = 1.0  # drift too slight to be sure of still raises what chance can give
    messages: tuple[Message, ...] = ()

    @classmethod
    def of(cls, sites: Sites, periods: Periods, progress: Progress) -> Baseline:
        if sites.observations.are_bare_events:
            return _of_events(sites, periods, progress)
        return _of_table(sites, periods)


def _of_table(sites: Sites, periods: Periods) -> Baseline:
    poisson, table = sites.options.poisson, sites.untransformed
    sets = _checked(alike_in(sites, np.arange(sites.count)))
    sets = _by_gaps(sets, sites.was_filled)
    rhythm = Rhythm.none(len(periods)) if poisson else rhythm_of_periods(periods)
    if sites.population is None:
        plain, tested = (
            Panel(values, expected_values(values, sets, rhythm.of), sets)
            for values in (table, sites.marks.values)
        )
    else:
        table = table.clip(0) if poisson else table  # a correction cannot be shuffled as cases are
        expected = expected_counts(table, sites.population, sets, rhythm.of)
        plain = tested = Panel(table, expected, sets, sites.population)
    method: Method = _by_chance_alone(plain) if poisson else WholeCurves(plain, tested, rhythm)
    return Baseline(periods, method, rhythm.by_weekday)


def _of_events(sites: Sites, periods: Periods, progress: Progress) -> Baseline:
    """The baseline for events. It permutes dates, or whole curves if the sites drift."""
    options, site, shape = sites.options, sites.site_of_row, (sites.count, len(periods))
    used = np.flatnonzero(site >= 0)
    used = np.repeat(used, sites.observations.marks[used, 0].astype(np.intp))
    rhythm = Rhythm.none(len(used)) if options.poisson else rhythm_of_events(periods, used)
    sets = _checked(alike_in(sites.observations, used, sites.observations.strata))
    events = Events.of(site[used], periods.index[used], [sets.of, rhythm.of], shape)
    panel = Panel(events.table, events.expected, sites.strata, np.ones(shape))
    rng = shuffles.generator(options.seed, Stream.DRAWS, 1)
    drift, dispersion = drift_of(events, sites.space, rng, progress)
    dates = ShuffledDates(panel, events.shuffled)
    if options.poisson:
        messages = (_drift_caution(),) if drift > MOST_DRIFT else ()
        return Baseline(periods, dates, rhythm.by_weekday, drift, messages=messages)
    if drift > MOST_DRIFT:
        curves = WholeCurves(panel, panel, rhythm_of_periods(periods))
        return Baseline(periods, curves, rhythm.by_weekday, drift)
    return Baseline(periods, dates, rhythm.by_weekday, drift, dispersion)


def _drift_caution() -> Message:
    fact = tr(
        "Places rise and fall on their own, more than chance would give. Shuffling the dates then "
        "finds patches that are not there."
    )
    return caution(fact, tr("Set `poisson=off` to allow for that."), Remedy({"poisson": False}))


def _by_chance_alone(panel: Panel) -> ShuffledDates:
    if (panel.observed % 1).any():
        raise MarkError(
            tr(
                "`poisson` needs whole counts, but some have fractions, or were interpolated. Set "
                "`poisson=off`."
            )
        )
    if panel.population is not None and np.ptp(panel.population, axis=1).any():
        return ShuffledDates(panel, functools.partial(drawn_tables, panel))
    return ShuffledDates(panel, Events.counted_in(panel.observed, panel.sets).shuffled)


def _by_gaps(sets: Strata, was_filled: np.ndarray) -> Strata:
    """Sites that were read at the same few times are compared only with each other: a filled
    value varies less than a real one, and nothing links them to sites that were read at others."""
    if not was_filled.any():
        return sets
    pattern = place_numbers(np.packbits(was_filled, axis=1), sets.of)
    is_own = (np.bincount(pattern)[pattern] >= FEWEST_WITH_A_PATTERN) & (
        was_filled.mean(axis=1) >= MANY_GAPS
    )
    return Strata(renumbered(np.where(is_own, -1 - pattern, sets.of)))


def _checked(sets: Strata) -> Strata:
    if (alone := int((sets.sizes == 1).sum())) > len(sets.of) / 2:
        raise LimaError(
            tr(
                "{alone:,} of {total:,} rows are like no other in `groups` and `covariates`, so "
                "there is nothing to compare them with. Choose a field with fewer, larger groups.",
                alone=alone,
                total=len(sets.of),
            )
        )
    return sets

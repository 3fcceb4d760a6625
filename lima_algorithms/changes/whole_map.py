"""What the whole map did. A rise everywhere is no patch, but it is a finding."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data import TOTAL, Sites
from ..time import Periods
from .recorded import combined
from .windows import running_sums

FEWEST_BEFORE = 3  # periods
USUAL_VARIATION = 0.2  # of a large count from period to period, until its series shows otherwise
PRIOR_PERIODS, PRIOR_PERIODS_OF_FEW = 4, 24  # the weight of that, and of chance for few events
FEW_EVENTS = 3  # in a period
CRITICAL, FOR_THE_CHOICE = 2.6, 0.15  # a normal deviate, and its rise with the log of the windows
STAGES = 12  # of a steady climb
STRONG = 2  # times the count before
ANSCOMBE = 3 / 8


@dataclass(frozen=True)
class Rise:
    first: int
    last: int
    before: float  # the mean of the whole periods before it
    during: float
    is_strong: bool


@dataclass(frozen=True)
class WholeMap:
    series: np.ndarray  # the sum of the counts or the mean of the values, untested places included
    is_whole: np.ndarray  # whether the records cover each period
    missing: int  # values that are not in the series, at places that have others
    rise: Rise | None

    @classmethod
    def of(
        cls, sites: Sites, periods: Periods, is_quiet: np.ndarray, since: int | None
    ) -> WholeMap:
        """A rise must show in the plain series, and also at the sites that are `is_quiet`: they
        have no rise of their own, and are the same in every period."""
        places = sites.by_place
        is_place = (sites.reason != TOTAL) & ~places.are_totals
        table = np.delete(places.marks[is_place], sites.dropped_times, axis=1)
        series, is_known = combined(table, places.are_counts, axis=0), np.isfinite(table)
        is_whole = (periods.covered == 1) & np.isfinite(series)
        missing = int((~is_known[is_known.any(axis=1)]).sum())
        whole, rise = np.flatnonzero(is_whole), None
        if len(whole) > FEWEST_BEFORE and is_quiet.any():
            start = None if since is None else int(np.searchsorted(whole, since))
            rise = _rise(sites, is_quiet, whole, series[whole], start)
        return cls(series, is_whole, missing, rise)


def _rise(
    sites: Sites, is_quiet: np.ndarray, whole: np.ndarray, plain: np.ndarray, since: int | None
) -> Rise | None:
    table, are_counts = sites.untransformed[np.ix_(is_quiet, whole)], sites.by_place.are_counts
    course = table.sum(axis=0).clip(0) if are_counts else table.mean(axis=0)
    if sites.population is not None:
        people = sites.population[np.ix_(is_quiet, whole)].sum(axis=0)
        course = course * people.min() / people  # at the fewest, so that chance is not understated
    if (window := risen(course, are_counts, since)) is None:
        return None
    start, stop = window
    before, during = float(plain[:start].mean()), float(plain[start:stop].mean())
    if during <= before:
        return None
    is_strong = during - before >= table[:, :start].std()
    if are_counts:
        is_strong = course[start:stop].mean() >= STRONG * course[:start].mean()
    return Rise(int(whole[start]), int(whole[stop - 1]), before, during, bool(is_strong))


def risen(course: np.ndarray, are_counts: bool, since: int | None = None) -> tuple[int, int] | None:
    """The start and stop of a run of periods that is clearly above the others, if one is.

    Its periods may be wholly correlated, so its mean counts as a single value.
    """
    count, values = len(course), course - course.mean()
    if are_counts:  # the negative binomial's variance becomes 1
        values = np.arcsinh(USUAL_VARIATION * np.sqrt(course + ANSCOMBE)) * 2 / USUAL_VARIATION
    start, stop = np.triu_indices(count + 1, 1)
    tried = start >= FEWEST_BEFORE
    if since is not None:
        tried &= (start == since) & (stop == count)
    if not tried.any() or np.ptp(course) <= 1e-9 * np.abs(course).max():
        return None
    start, stop = start[tried], stop[tried]
    others = count - (stop - start)

    def outside(terms: np.ndarray, lead: int = 0) -> np.ndarray:
        running = running_sums(terms)
        return running[-1] - running[np.minimum(stop, len(terms))] + running[start - lead]

    usual = outside(values) / others
    lift = (values.sum() - usual * count) / (stop - start)
    squares = np.maximum(outside(values**2) - others * usual**2, 1e-12 * values.var())
    steps = outside(np.diff(values) ** 2, lead=1) / (others - 1 - (stop < count))
    correlation = np.clip(1 - steps / (2 * squares / (others - 1)) + 2 / others, 0, 1)
    free = np.maximum((others - 1) * (1 - correlation) / (1 + correlation), 1)
    variance = squares / (others - 1)
    if are_counts:
        prior = PRIOR_PERIODS + PRIOR_PERIODS_OF_FEW / (1 + outside(course) / others / FEW_EVENTS)
        variance, free = (free * variance + prior) / (free + prior), free + prior
    scores = _deviate(lift / np.sqrt(variance * (1 + 1 / others)), free)
    if scores.max() > CRITICAL + FOR_THE_CHOICE * np.log(len(scores)):
        return int(start[scores.argmax()]), int(stop[scores.argmax()])
    # A steady climb has no quiet time to stand out from, but its steps all lean one way.
    gains = np.diff([part.mean() for part in np.array_split(values, min(count, STAGES))])
    lean = gains.mean() * np.sqrt(len(gains)) / max(gains.std(ddof=1), 1e-9 * values.std())
    if _deviate(lean, len(gains) - 1) > CRITICAL:
        return since or count // 2, count
    return None


def _deviate(t: np.ndarray | float, free: np.ndarray | int) -> np.ndarray:
    """Student's t as a normal deviate (Wallace 1959)."""
    return np.sign(t) * np.sqrt(free * np.log1p(t**2 / free)) * (8 * free + 1) / (8 * free + 3)

"""Corridors: runs of one street with more events than expected, in a scan of their own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..cells import Cells, End, Roads
from ..data import Sites
from ..design import Layout
from ..grouping import Strata
from ..patches import FEWEST_LEFT, FEWEST_STEPS, Runs, check_patch_size, search_counts
from ..scores import Counts
from ..space import Space
from ..support import Distance, LimaError, Progress, Runner, checks, tr, work

MOST_LISTED = 20  # unless more are significant
FEWEST_DIVIDED, LEAST_EXPECTED = 5, 2.0  # roads, and events on each, to tell what is usual on them
ROUNDING = 1.01  # so that three blocks of 100 m make a corridor of 300


@dataclass(frozen=True)
class Corridor:
    names: list[str]  # of its street, longest first
    ends: tuple[End, End]
    cells: np.ndarray
    lines: list[np.ndarray]
    length: float  # once, however many carriageways it has
    counts_once: bool  # it has several, and was expected to have the events of one
    events: float
    observed: float  # those events, or their harm
    expected: float  # on the whole map, before any corridor is set aside
    p: float  # allows for every run that was tried
    significant: bool

    @property
    def ratio(self) -> float:
        return self.observed / self.expected


def find_corridors(
    sites: Sites,
    cells: Cells,
    names: Sequence[str] | None,
    length: float | None,
    runner: Runner,
    progress: Progress,
) -> list[Corridor]:
    if cells._streets is None or sites.marks.counts is None:
        raise LimaError(tr("Corridors need events that were counted on a `network`."))
    length = None if length is None else checks.length("corridor_length", length)
    longest_step = np.inf if length is None else length / FEWEST_STEPS * ROUNDING
    roads = Roads.of(cells._streets, names, sites.label >= 0, longest_step)
    step, count = roads.step_of_cell[sites.rows], len(roads.steps)
    step = np.where(step >= 0, step, count + np.cumsum(step < 0) - 1)  # these are in no run
    share = _carriageway_shares(sites.marks.counts, roads, sites.rows)
    counts = _by_step(sites.as_tested(sites.marks.counts), step, share)
    observed = np.bincount(step, sites.marks.counts.observed) * sites.harm_unit
    events = np.bincount(step, cells.counts[sites.rows])
    runs = Runs(_layout(sites, step, counts, roads), roads, length)
    if not runs.rows and length is not None:
        raise LimaError(
            tr(
                "No street has a run of 3 or more pieces that is about {length} long. A piece is "
                "typically {piece}. Change `corridor_length`, or lower `size` for shorter runs.",
                length=Distance(length),
                piece=Distance(float(np.median(cells._streets.lengths))),
            )
        )
    check_patch_size(runs.layout)
    return [
        Corridor(
            names=roads.names_of(first, last),
            ends=roads.ends_of(first, last),
            cells=sites.rows[(step >= first) & (step <= last)],
            lines=[roads.streets.lines[piece] for piece in roads.pieces(first, last)],
            length=float(roads.length(first, last)),
            counts_once=bool((share[(step >= first) & (step <= last)] < 1).any()),
            events=float(events[inside].sum()),
            observed=float(observed[inside].sum()),
            expected=float(counts.expected[inside].sum()) * sites.harm_unit,
            p=p,
            significant=p <= sites.options.alpha,
        )
        for inside, p in (_in_rounds(runs, counts, runner, progress) if runs.rows else ())
        for first, last in [(inside[0], inside[-1])]
    ]


def _carriageway_shares(counts: Counts, roads: Roads, cells: np.ndarray) -> np.ndarray:
    """Carriageways share one road's expected events, unless the map's divided roads usually have
    more: then each of them would stand out, only for being drawn as two lines."""
    share, step = roads.share[cells], roads.step_of_cell[cells]
    is_divided = (share < 1) & (step >= 0)
    if not is_divided.any() or (share < 1).all():
        return share
    usual = counts.observed[share == 1].sum() / counts.expected[share == 1].sum()
    road = roads.road[roads.steps[step[is_divided], 0]]
    observed, once, each = (
        np.bincount(road, column[is_divided])
        for column in (counts.observed, usual * counts.expected * share, usual * counts.expected)
    )
    tells = once >= LEAST_EXPECTED
    is_nearer_each = observed[tells] > np.sqrt(once * each)[tells]
    has_more = tells.sum() >= FEWEST_DIVIDED and is_nearer_each.mean() >= 0.5
    return np.ones(len(share)) if has_more else share


def _by_step(counts: Counts, step: np.ndarray, share: np.ndarray) -> Counts:
    observed, population, expected = (
        np.bincount(step, column)
        for column in (counts.observed, counts.population * share, counts.expected * share)
    )
    expected *= counts.expected.sum() / expected.sum()
    summed = Counts.of(observed, population, expected, len(observed) - counts.fitted)
    return replace(summed, reported=np.bincount(step, counts.excess + counts.expected))


def _layout(sites: Sites, step: np.ndarray, counts: Counts, roads: Roads) -> Layout:
    """One site stands for each step."""
    first = np.unique(step, return_index=True)[1]
    steps = replace(
        sites,
        options=replace(sites.options, alternative="greater"),
        places=None,
        rows=sites.rows[first],
        coordinates=sites.coordinates[first],
        strata=Strata(counts.bands()),
        space=Space(sites.space.surface, sites.space.positions[first]),
    )
    return Layout(steps, np.inf, np.full(len(first), np.bincount(roads.road).max(initial=1)))


def _in_rounds(
    runs: Runs, counts: Counts, runner: Runner, progress: Progress
) -> Iterator[tuple[np.ndarray, float]]:
    """The sites and p-value of each. Strong corridors hide weaker ones, so they are taken off the
    map and the rest is searched afresh. The last search also gives the next best."""
    layout, taken, listed = runs.layout, np.empty(0, dtype=np.intp), 0
    for number, step in enumerate(progress.steps(work.ROUNDS).values(), 1):
        searched, before = search_counts(layout, counts, (runs,), taken, runner, step), listed
        for index, inside in searched.best_first(layout.options.alpha, taken, step.finished):
            taken, listed = np.union1d(taken, inside), listed + 1
            yield np.unique(inside), float(searched.p[index])
        left = min(len(counts.observed) - len(taken), np.delete(counts.observed, taken).sum())
        if listed == before or left < FEWEST_LEFT or number == len(work.ROUNDS):
            others = searched.best_first(1, taken, step.finished)
            for _, (index, inside) in zip(range(listed, MOST_LISTED), others):
                yield np.unique(inside), float(searched.p[index])
            break
    progress(1)

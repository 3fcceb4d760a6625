"""Corridors: runs of one street with more events than expected, in a scan of their own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..cells import Cells, End, Roads
from ..data import Sites
from ..design import Layout
from ..grouping import Strata
from ..patches import FEWEST_LEFT, Runs, check_patch_size, search_counts
from ..scores import Counts
from ..support import Distance, LimaError, Progress, Runner, checks, tr, work

MOST_LISTED = 20  # unless more are significant


@dataclass(frozen=True)
class Corridor:
    names: list[str]  # of its street, longest first
    ends: tuple[End, End]
    cells: np.ndarray
    lines: list[np.ndarray]
    length: float  # once, however many carriageways it has
    observed: float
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
    roads = Roads.of(cells._streets, names, sites.label >= 0)
    counts = _by_road(sites.marks.counts, roads.share[sites.rows])
    options = replace(sites.options, alternative="greater")
    sites = replace(sites, options=options, strata=Strata(counts.bands()))
    longest = np.bincount(roads.road).max(initial=1)
    runs = Runs(Layout(sites, np.inf, np.full(sites.count, longest)), roads, length)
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
            cells=sites.rows[inside],
            lines=[roads.streets.lines[piece] for piece in roads.pieces(first, last)],
            length=float(roads.length(first, last)),
            observed=float(counts.observed[inside].sum()) * runs.layout.sites.harm_unit,
            expected=float(counts.expected[inside].sum()) * runs.layout.sites.harm_unit,
            p=p,
            significant=p <= options.alpha,
        )
        for inside, p in (_in_rounds(runs, counts, runner, progress) if runs.rows else ())
        for first, last in [(runs.step[inside].min(), runs.step[inside].max())]
    ]


def _by_road(counts: Counts, share: np.ndarray) -> Counts:
    expected = counts.expected * share
    expected *= counts.expected.sum() / expected.sum()
    free = len(share) - counts.fitted
    return Counts.of(counts.observed, counts.population * share, expected, free)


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

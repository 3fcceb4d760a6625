"""The two tests of counts. One chooses the patches, and each gives them a p-value."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from ..design import Layout
from ..patches import Family, Patches, Scan, Search, families_of, in_rounds, search, search_counts
from ..scores import Counts, CountScore, Model
from ..support import Message, Progress, Runner, work
from .results import Dissent

MOST_TRIED_FOR_DISSENT = 5
HOPELESS = 1e-3  # the chance that any resample has a candidate so strong


@dataclass(frozen=True)
class TwoTests:
    patches: Patches
    p_poisson: np.ndarray
    p_extra: np.ndarray
    dissent: Dissent | None = None
    messages: tuple[Message, ...] = ()


def two_tests(
    layout: Layout, counts: Counts, chance_alone: Model, runner: Runner, progress: Progress
) -> TwoTests:
    families, steps = families_of(layout), progress.steps(work.COUNT_TESTS)
    if layout.options.poisson:
        scan = Scan(chance_alone.exhaustive(layout.sites.count), families)
        lenient = search(layout, scan, runner, steps["chance alone"])
        patches = lenient.patches(layout.options.alpha, steps["chance alone"].finished)
        nothing = np.empty(0, dtype=np.intp)
        strict = search_counts(layout, counts, families, nothing, runner, steps["variation"])
        p_extra = [_p(strict, *best) for best in zip(patches.cores, patches.sign, patches.penalty)]
        return TwoTests(patches, patches.p, np.array(p_extra), None, tuple(lenient.skipped_sizes))
    lenient = search(layout, Scan(chance_alone, families[:1]), runner, steps["chance alone"])
    patches, strict = in_rounds(layout, counts, families, runner, steps["variation"])
    p_poisson = _by_chance_alone(patches, lenient, families, runner, progress.finished)
    dissent = None
    if not layout.sites.is_weighted:  # or it would mostly be one grave event
        dissent = _dissent(lenient, strict, patches, counts, progress.finished)
    return TwoTests(patches, p_poisson, patches.p, dissent)


def _statistic(searched: Search, sites: np.ndarray, sign: int, penalty: float) -> float:
    model = searched.scan.model
    if not isinstance(model.score, CountScore):
        raise TypeError("This is no search of counts.")
    return (len(sites) >= model.sizes.fewest) * max(sign * penalty * model.score.signed(sites), 0)


def _p(searched: Search, sites: np.ndarray, sign: int, penalty: float = 1.0) -> float:
    """The p-value that these sites would have as one of the search's candidates."""
    return float(searched.p_of(_statistic(searched, sites, sign, penalty)))


def _by_chance_alone(
    patches: Patches,
    circles: Search,
    families: tuple[Family, ...],
    runner: Runner,
    progress: Progress,
) -> np.ndarray:
    """A circle is set against circles, as in SaTScan. An oval is set against ovals too, unless it
    is so strong that they need no search: a log ratio exceeds x with a chance under 2 exp(-x)."""
    layout, best = circles.layout, list(zip(patches.cores, patches.sign, patches.penalty))
    chances = 2 * len(families) * circles.p.size * layout.options.permutations
    in_doubt = [
        penalty < 1 and _statistic(circles, sites, sign, penalty) < np.log(chances / HOPELESS)
        for sites, sign, penalty in best
    ]
    every = circles
    if any(in_doubt):
        every = search(layout, Scan(circles.scan.model, families), runner, progress)
    return np.array([_p(every if doubt else circles, *core) for doubt, core in zip(in_doubt, best)])


def _dissent(
    lenient: Search, strict: Search, patches: Patches, counts: Counts, progress: Progress
) -> Dissent | None:
    layout = lenient.layout
    apart = lenient.best_first(layout.options.alpha, np.flatnonzero(patches.number), progress)
    for candidate, inside in itertools.islice(apart, MOST_TRIED_FOR_DISSENT):
        sign = lenient.candidates.sign[candidate]
        if (p_extra := _p(strict, inside, sign)) > layout.options.alpha:
            return Dissent(
                rows=np.flatnonzero(np.isin(layout.sites.label, inside)),
                points=len(inside),
                side="upper" if sign > 0 else "lower",
                observed=float(counts.observed[inside].sum()) * layout.sites.harm_unit,
                expected=float(counts.expected[inside].sum()) * layout.sites.harm_unit,
                p_extra=p_extra,
                p_poisson=float(lenient.p[candidate]),
            )
    return None

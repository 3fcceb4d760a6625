"""The search of counts that allows for variation in risk, and its rounds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..design import Layout
from ..grouping import Strata, renumbered
from ..scores import (
    MOST_SIMULATED,
    Counts,
    cautious_dispersion,
    shuffled_model,
    signs_for,
    simulated_model,
)
from ..support import Progress, Runner, work
from .families import Family
from .scan import Scan
from .search import Patches, Search, search

FEWEST_LEFT = 10  # places, and cases, for another round
CLEAR_DEPARTURE = 2  # standard deviations of a count
PLAINLY_UNEVEN = 500  # places among which one candidate cannot hide how much the risk varies


def search_counts(
    layout: Layout,
    counts: Counts,
    families: tuple[Family, ...],
    taken: np.ndarray,
    runner: Runner,
    progress: Progress,
) -> Search:
    """Of the sites that are not `taken`.

    A cluster would pass for variation in risk, so that is estimated with the best candidate aside.
    """
    among, signs = np.ones(len(counts.observed), dtype=bool), signs_for(layout.options.alternative)
    among[taken] = False
    counts = layout.sites.as_tested(counts)
    strata = Strata(renumbered(np.where(among, layout.strata.of, -1)))
    layout = replace(layout, sites=replace(layout.sites, strata=strata))
    dispersion = cautious_dispersion(counts.without(taken))
    if layout.sites.is_weighted:  # one grave event would pass for many in a simulation
        model = shuffled_model(counts, max(dispersion, MOST_SIMULATED), among, strata, signs)
        return search(layout, Scan(model, families), runner, progress)
    if dispersion <= 4 * MOST_SIMULATED or among.sum() < PLAINLY_UNEVEN:
        unsampled = replace(layout.sites, options=replace(layout.options, permutations=0))
        trial = Scan(simulated_model(counts, dispersion, among, strata, signs), families)
        observed = search(replace(layout, sites=unsampled), trial, runner, progress.paused)
        for _, best in observed.best_first(1, taken[:0], progress.paused):
            if among.sum() - len(best) >= FEWEST_LEFT:
                dispersion = cautious_dispersion(counts.without(np.append(taken, best)))
            break
    build = simulated_model if dispersion <= MOST_SIMULATED else shuffled_model
    model = build(counts, dispersion, among, strata, signs)
    return search(layout, Scan(model, families), runner, progress)


def in_rounds(
    layout: Layout, counts: Counts, families: tuple[Family, ...], runner: Runner, progress: Progress
) -> tuple[Patches, Search]:
    """Strong patches hide weaker ones, so they are taken off the map and the rest is searched
    afresh. A round follows only one that found something. Also returns the last search."""
    rounds: list[Patches] = []
    taken = np.empty(0, dtype=np.intp)
    for number, step in enumerate(progress.steps(work.ROUNDS).values(), 1):
        searched = search_counts(layout, counts, families, taken, runner, step)
        patches = searched.patches(layout.options.alpha, step.finished, taken)
        if number < len(
            work.ROUNDS
        ):  # a high patch makes the rest look low, so those wait for the next
            patches = patches.only(patches.sign == patches.sign[:1])
        rounds.append(patches)
        taken = np.append(taken, np.flatnonzero(patches.number))
        left = min(len(counts.observed) - len(taken), np.delete(counts.observed, taken).sum())
        if not len(patches.p) or left < FEWEST_LEFT:
            break
    progress(1)
    patches = _joined(rounds, searched.links[searched.place])
    is_first = np.arange(len(patches.p)) < len(rounds[0].p)
    return patches.only(is_first | _stand_out(patches, counts)), searched


def _stand_out(patches: Patches, counts: Counts) -> np.ndarray:
    """Figures are given against the whole map, so a patch must depart from that too."""
    observed, expected = (
        np.bincount(patches.number, values, len(patches.p) + 1)[1:]
        for values in (counts.observed, counts.expected)
    )
    return patches.sign * (observed - expected) > CLEAR_DEPARTURE * np.sqrt(expected)


def _joined(rounds: list[Patches], links: np.ndarray) -> Patches:
    """A later patch that touches an earlier one on its side is only its fringe."""
    patches = Patches.in_turn(rounds)
    if len(patches.p) < 2:
        return patches
    round_of = np.repeat(np.arange(len(rounds)), [len(part.p) for part in rounds])
    own, beside = patches.number[:, None] - 1, np.append(patches.number, 0)[links] - 1
    own = np.broadcast_to(own, beside.shape)
    touch = (own >= 0) & (beside >= 0) & (patches.sign[own] == patches.sign[beside])
    touch &= round_of[own] != round_of[beside]
    later, earlier = np.maximum(own, beside)[touch], np.minimum(own, beside)[touch]
    into = np.arange(len(patches.p))
    np.minimum.at(into, later, earlier)
    for patch in range(len(into)):
        into[patch] = into[into[patch]]
    merged = replace(patches, number=np.append(0, into + 1)[patches.number])
    return merged.only(into == np.arange(len(into)))

"""How events cover their cells: where none were recorded, and how little holds half of them."""

from __future__ import annotations

import numpy as np

from ..space import kd_tree, surface_for
from .counted import Cells

MISSING_EVENTS = 100  # so many should have been in a stretch that has none
SAMPLE = 1_000


def deserted_share(cells: Cells) -> float:
    """The share of the population in wide stretches with no event.

    Streets and areas often reach further than the records do, and all the rest then looks dense.
    """
    used = np.flatnonzero(np.nan_to_num(cells.population) > 0)
    points, counts, population = cells.points[used], cells.counts[used], cells.population[used]
    if counts.sum() <= MISSING_EVENTS:
        return 0.0
    positions = surface_for(points, cells.geographic).positions(points)
    so_far = np.cumsum(population) / population.sum()
    sample = positions[np.searchsorted(so_far, (np.arange(SAMPLE) + 0.5) / SAMPLE)]
    to_an_event = kd_tree(positions[counts > 0]).query(sample)[0]
    expected = population * (counts.sum() / population.sum())
    tree = kd_tree(positions)
    missing = [
        expected[tree.query_ball_point(place, reach * (1 - 1e-9))].sum() if reach else 0
        for place, reach in zip(sample, to_an_event)
    ]
    return float(np.mean(np.array(missing) >= MISSING_EVENTS))


DRAWS = 9


def share_holding_half(counts: np.ndarray, measure: np.ndarray) -> float:
    """The share of `measure` in the densest cells that together hold half of the events."""
    order = np.argsort(-counts / measure, kind="stable")
    needed = np.searchsorted(np.cumsum(counts[order]), counts.sum() / 2 * (1 - 1e-12)) + 1
    return float(measure[order[:needed]].sum() / measure.sum())


def share_holding_half_by_chance(shares: np.ndarray, measure: np.ndarray) -> float:
    """The same with these shares of events scattered evenly: far below a half if they are few."""
    rng, (sizes, numbers) = np.random.default_rng(0), np.unique(shares, return_counts=True)
    draws = sum(
        size * rng.multinomial(number, measure / measure.sum(), DRAWS)
        for size, number in zip(sizes, numbers)
    )
    return float(np.mean([share_holding_half(counts, measure) for counts in np.asarray(draws)]))

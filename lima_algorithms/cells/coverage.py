"""Cells that lie where no event was recorded at all."""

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

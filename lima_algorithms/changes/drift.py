"""Whether places rise and fall on their own, so that permuting dates would give false patches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..space import Space
from ..support import Progress
from .events import Events

MOST_DRIFT = 3.0  # standard deviations
LONG_SPANS = 6
SHUFFLES = 199
SET_ASIDE = 0.05  # of the places
FEWEST_SET_ASIDE, MOST_SET_ASIDE = 8, 30


class Drift(NamedTuple):
    score: float  # in standard deviations of the shuffles
    dispersion: float  # how many times the shuffles' variance, and at least 1


def drift_of(events: Events, space: Space, rng: np.random.Generator, progress: Progress) -> Drift:
    """How much more the places' shares vary over time than they do with permuted dates.

    The statistic is Pearson's χ² of places against a few long spans, or against single periods if
    that is more extreme. The neighbourhood that varies most is set aside, or a large outbreak would
    pass for drift.
    """
    count = events.shape[0]
    few = min(int(np.clip(SET_ASIDE * count, FEWEST_SET_ASIDE, MOST_SET_ASIDE)), 1 + count // 4)
    nearest = space.tree.query(space.positions, k=1 + np.arange(few))[1]
    in_spans, in_periods = _strayed(events.table, events.expected)
    strayed = in_spans / LONG_SPANS**0.5 + in_periods / events.shape[1] ** 0.5
    rest = events.without(nearest[strayed[nearest].sum(axis=1).argmax()])

    statistics, done = [_strayed(rest.table[None], rest.expected).sum(axis=2)], 0
    for tables in rest.shuffled(SHUFFLES, rng):
        statistics.append(_strayed(tables, rest.expected).sum(axis=2))
        progress((done := done + len(tables)) / SHUFFLES)
    totals = np.hstack(statistics)
    spread = np.maximum(totals[:, 1:].std(axis=1), 1e-6)
    usual = totals[:, 1:].mean(axis=1)
    excess = totals[:, 0] - usual
    return Drift(
        float((excess / spread).max()), 1 + float((excess / (usual + 1e-6)).max(initial=0))
    )


def _strayed(tables: np.ndarray, expected: np.ndarray) -> np.ndarray:
    spans = np.unique(np.arange(LONG_SPANS) * expected.shape[1] // LONG_SPANS)
    excess = tables - expected
    in_spans = (np.add.reduceat(table, spans, axis=-1) for table in (excess, expected))
    return np.stack([_chi_squared(*in_spans), _chi_squared(excess, expected)])


def _chi_squared(excess: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return (excess**2 / np.where(expected > 0, expected, 1)).sum(axis=-1)

"""How little of the length or area holds half of the events."""

from __future__ import annotations

import numpy as np

DRAWS = 9


def share_holding_half(counts: np.ndarray, measure: np.ndarray) -> float:
    """The share of `measure` in the densest cells that together hold half of the events."""
    order = np.argsort(-counts / measure, kind="stable")
    needed = np.searchsorted(np.cumsum(counts[order]), counts.sum() / 2 * (1 - 1e-12)) + 1
    return float(measure[order[:needed]].sum() / measure.sum())


def share_holding_half_by_chance(events: int, measure: np.ndarray) -> float:
    """The same for events scattered evenly. It is far below a half where they are sparse."""
    draws = np.random.default_rng(0).multinomial(events, measure / measure.sum(), DRAWS)
    return float(np.mean([share_holding_half(counts, measure) for counts in draws]))

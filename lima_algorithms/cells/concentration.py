"""How little of the length or area holds half of the events."""

from __future__ import annotations

import numpy as np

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

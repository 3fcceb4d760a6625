"""Warnings about a network and the points on it."""

from __future__ import annotations

import numpy as np

from ..support import counted, rounded
from .graph import Graph

SMALL_FRAGMENT = 0.05  # of the network's length
NEARLY_WHOLE = 0.9


def pieces_advice(graph: Graph, point_component: np.ndarray, noun: str = "point") -> list[str]:
    """Stray stubs are in every street layer, so pieces are worth a warning only if they matter."""
    share = graph.component_lengths / graph.component_lengths.sum()
    advice = []
    if share[0] < NEARLY_WHOLE or len(np.unique(point_component)) > 1:
        advice.append(
            f"The network is in {len(share):,} pieces; the longest has {int(100 * share[0])}% "
            f"of its length. {noun.capitalize()}s on different pieces are never neighbours. "
            "If the lines should join where they cross or touch, set `junctions` to `crossings` "
            "(this joins bridges too); if they stop short of each other, also raise `tolerance`."
        )
    stranded = int(is_stranded(graph, point_component).sum())
    if stranded:
        advice.append(
            f"Stranded on a small fragment of the network, with few neighbours or none: "
            f"{counted(stranded, noun)}. Join the fragments to the rest, or delete them."
        )
    return advice


def is_stranded(graph: Graph, point_component: np.ndarray) -> np.ndarray:
    lengths = graph.component_lengths
    return (point_component > 0) & (lengths[point_component] < SMALL_FRAGMENT * lengths.sum())


def far_limit(snap_distance: np.ndarray, max_distance: float) -> float:
    """Far means well beyond the usual set-back, or far enough to blur the distances studied."""
    usual = float(np.median(snap_distance))
    return min(max(max_distance / 10, 10 * usual), max_distance / 2)


def far_advice(snap_distance: np.ndarray, limit: float) -> list[str]:
    far = int((snap_distance > limit).sum())
    if not far:
        return []
    return [
        f"Far from any line (over `{rounded(limit)}`, up to `{rounded(snap_distance.max())}`), "
        f"yet moved onto the nearest: {counted(far, 'point')}. Check that the network covers the "
        "points, or set `max_snap` to leave such points out."
    ]

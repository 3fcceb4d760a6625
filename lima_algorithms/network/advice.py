"""Warnings about a network and the points on it."""

from __future__ import annotations

import numpy as np

from ..support import Distance, Message, Remedy, caution, hint, tr, trn, warning
from .graph import Graph

SMALL_FRAGMENT = 0.05  # of the network's length
NEARLY_WHOLE = 0.9


def pieces_advice(graph: Graph, component: np.ndarray) -> list[Message]:
    """Warnings about a broken network, from the component that each place lies on.

    Stray stubs are in every street layer, so pieces are worth a warning only if they matter.
    """
    share = graph.component_lengths / graph.component_lengths.sum()
    messages = []
    if share[0] < NEARLY_WHOLE or len(np.unique(component)) > 1:
        fact = tr(
            "The network is in {count:,} pieces; the longest has {percent}% of its length. Places "
            "on different pieces are never neighbours.",
            count=len(share),
            percent=int(100 * share[0]),
        )
        advice = tr(
            "If the lines should join where they cross or touch, set `junctions=crossings` (this "
            "joins bridges too); if they stop short of each other, also raise `tolerance`."
        )
        is_cut_up = len(component) and np.bincount(component).max() < NEARLY_WHOLE * len(component)
        remedies = Remedy({"junctions": "crossings"}), Remedy(choose="tolerance")
        messages.append((caution if is_cut_up else warning)(fact, advice, *remedies))
    if stranded := int(is_stranded(graph, component).sum()):
        fact = trn(
            "{n:,} place is stranded on a small fragment of the network, with few neighbours or "
            "none.",
            "{n:,} places are stranded on small fragments of the network, with few neighbours or "
            "none.",
            stranded,
        )
        messages.append(warning(fact, tr("Join the fragments to the rest, or delete them.")))
    if messages:
        advice = tr("`lima:checknetwork` shows where the network is broken.")
        messages.append(hint(advice, Remedy(algorithm="lima:checknetwork")))
    return messages


def is_stranded(graph: Graph, point_component: np.ndarray) -> np.ndarray:
    lengths = graph.component_lengths
    return (point_component > 0) & (lengths[point_component] < SMALL_FRAGMENT * lengths.sum())


def far_limit(snap_distance: np.ndarray, max_distance: float) -> float:
    """Far means well beyond the usual set-back, or far enough to blur the distances studied."""
    usual = float(np.median(snap_distance))
    return min(max(max_distance / 10, 10 * usual), max_distance / 2)


def far_advice(snap_distance: np.ndarray, limit: float) -> list[Message]:
    far = int((snap_distance > limit).sum())
    if not far:
        return []
    fact = trn(
        "Far from any line (over {limit}, up to {most}), yet moved onto the nearest: {n:,} point.",
        "Far from any line (over {limit}, up to {most}), yet moved onto the nearest: {n:,} points.",
        far,
        limit=Distance(limit),
        most=Distance(snap_distance.max()),
    )
    advice = tr(
        "Check that the network covers the points, or set `max_snap` to leave such points out."
    )
    return [warning(fact, advice, Remedy(choose="max_snap"))]

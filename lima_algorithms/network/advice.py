"""Warnings about a network and the points on it."""

from __future__ import annotations

import numpy as np

from ..support import Distance, Message, Remedy, caution, hint, tr, trn, warning
from .graph import Graph

SMALL_FRAGMENT = 0.05  # of the network's length
NEARLY_WHOLE = 0.9
FAR_IN_MOVES = 10  # times the median
NEVER_FAR, ALWAYS_FAR = 30.0, 100.0  # metres: the width of a main road, and a block
MOST_MOVED_FAR = 0.03  # more may make a patch where they land, or hide one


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


def overlap_advice(shared_length: float) -> list[Message]:
    if not shared_length:
        return []
    fact = tr(
        "Lines lie on each other along {length}. For events they are one road: its length counts "
        "once, and any traffic of its lines is added up.",
        length=Distance(float(f"{shared_length:.3g}")),
    )
    return [warning(fact, tr("If each holds the whole road's traffic, delete the copies."))]


def far_limit(snap_distance: np.ndarray, max_distance: float) -> float:
    """Far means well beyond the usual set-back, a block away, or enough to blur the distances."""
    usual = float(np.median(snap_distance))
    limit = max(FAR_IN_MOVES * usual, min(NEVER_FAR, max_distance / 10))
    return float(f"{min(limit, ALWAYS_FAR, max_distance / 2):.2g}")


def far_advice(snap_distance: np.ndarray, limit: float, max_snap: float | None) -> list[Message]:
    """No caution once `max_snap` is set, since those moves were then allowed."""
    far = int((snap_distance > limit).sum())
    if not far:
        return []
    fact = tr(
        "Far from any line (over {limit}, up to {most}), yet moved onto the nearest: {far:,} of "
        "{count:,}. The typical move is {usual}.",
        limit=Distance(limit),
        most=Distance(float(f"{snap_distance.max():.3g}")),
        far=far,
        count=len(snap_distance),
        usual=Distance(float(f"{np.median(snap_distance).round(3):.3g}")),
    )
    advice = tr(
        "They may belong to a road that is missing from the layer. Add it, or set `max_snap` to "
        "leave them out."
    )
    are_many = far > max(MOST_MOVED_FAR * len(snap_distance), 1)
    say = caution if are_many and max_snap is None else warning
    return [say(fact, advice, Remedy({"max_snap": limit}))]

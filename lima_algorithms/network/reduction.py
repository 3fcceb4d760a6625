"""Shrinks a graph without changing the distances between the nodes that matter."""

from __future__ import annotations

import numpy as np

from ..support import Progress
from .graph import edge_keys

# Bypassing a node with d edges adds up to d (d - 1) / 2, so only low degrees pay.
HIGHEST_DEGREE_BYPASSED = 5
LEAST_GAIN_PER_ROUND = 0.02


def bypass_minor_nodes(
    edges: np.ndarray, lengths: np.ndarray, needed: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Replace dead ends, bends and small junctions by direct edges between their neighbours.

    Shortest paths spend their time on nodes, and most nodes of a street layer carry no point.
    Each round bypasses nodes no two of which are adjacent, so it is a few array operations.
    """
    tiebreak = np.random.default_rng(0).random(len(needed))
    at_first = len(edges)
    while len(edges):
        progress(max(0.0, 1 - len(edges) / at_first))
        degree = np.bincount(edges.ravel(), minlength=len(needed))
        chosen = ~needed & (degree > 0) & (degree <= HIGHEST_DEGREE_BYPASSED)
        rivals = edges[chosen[edges[:, 0]] & chosen[edges[:, 1]]]
        priority = (degree + tiebreak)[rivals]
        chosen[np.where(priority[:, 0] > priority[:, 1], rivals[:, 0], rivals[:, 1])] = False
        if chosen.sum() <= LEAST_GAIN_PER_ROUND * np.count_nonzero(degree):
            break
        edges, lengths = _bypass(edges, lengths, chosen)
    return edges, lengths


def _bypass(
    edges: np.ndarray, lengths: np.ndarray, chosen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    touches = chosen[edges]
    edge, side = np.nonzero(touches)
    order = np.argsort(edges[edge, side], kind="stable")
    edge, side = edge[order], side[order]
    hub, rim, spoke = edges[edge, side], edges[edge, 1 - side], lengths[edge]

    untouched = ~(touches[:, 0] | touches[:, 1])
    new_edges, new_lengths = [edges[untouched]], [lengths[untouched]]
    for step in range(1, HIGHEST_DEGREE_BYPASSED):
        first = np.flatnonzero(hub[:-step] == hub[step:])
        new_edges.append(np.column_stack([rim[first], rim[first + step]]))
        new_lengths.append(spoke[first] + spoke[first + step])
    return _shortest_of_parallels(np.vstack(new_edges), np.concatenate(new_lengths))


def _shortest_of_parallels(edges: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if not len(edges):
        return edges, lengths
    keys = edge_keys(edges)
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return edges[order[starts]], np.minimum.reduceat(lengths[order], starts)

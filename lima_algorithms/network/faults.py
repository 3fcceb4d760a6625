"""Places where a network's lines look joined but are not."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support import Progress, work
from .graph import Graph, edge_keys
from .noding import gaps_to_segments
from .segment_index import SegmentIndex


@dataclass(frozen=True)
class Faults:
    coordinates: np.ndarray
    is_crossing: np.ndarray  # otherwise a dead end that just misses a line
    gap: np.ndarray
    separates: np.ndarray  # whether the two lines are in different pieces


def find_faults(graph: Graph, near_miss: float, progress: Progress) -> Faults:
    steps = progress.steps(work.FAULTS)
    piece_of_segment = graph.component[graph.segments[:, 0]]
    ends, places = gaps_to_segments(
        graph, np.flatnonzero(graph.degree == 1), near_miss, steps["near misses"]
    )
    by_gap = np.argsort(places.gap, kind="stable")
    nearest = by_gap[np.unique(ends[by_gap], return_index=True)[1]]
    ends, places = ends[nearest], places[nearest]

    steps["crossings"](0)
    pairs, fractions = SegmentIndex(graph).crossings(steps["crossings"])
    # A line that overshoots is listed once, as a crossing.
    last_segment = np.zeros(len(graph.nodes), dtype=np.intp)
    last_segment[graph.segments] = np.arange(len(graph.segments))[:, None]
    missed = edge_keys(np.column_stack([last_segment[ends], places.segment]))
    short = ~np.isin(missed, edge_keys(pairs)) | (places.gap <= graph.rounding)
    ends, places = ends[short], places[short]
    crossings = graph.place(pairs[:, 0], fractions[:, 0])
    # A crossing at a vertex is found once for each segment there, and a dead end that touches a
    # line is listed already.
    cells = np.round(np.vstack([graph.nodes[ends], crossings]) / (1000 * graph.rounding))
    first = np.unique(cells[:, 0] + 1j * cells[:, 1], return_index=True)[1] - len(ends)
    distinct = np.sort(first[first >= 0])

    return Faults(
        coordinates=graph.surface.from_chart(np.vstack([graph.nodes[ends], crossings[distinct]])),
        is_crossing=np.arange(len(ends) + len(distinct)) >= len(ends),
        gap=np.concatenate([places.gap, np.zeros(len(distinct))]),
        separates=np.concatenate(
            [
                graph.component[ends] != piece_of_segment[places.segment],
                np.not_equal(*piece_of_segment[pairs[distinct].T]),
            ]
        ),
    )

"""Puts points on a graph."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support import SILENT, Progress
from .graph import Graph
from .segment_index import SegmentIndex


@dataclass(frozen=True)
class Snaps:
    segment: np.ndarray
    fraction: np.ndarray
    coordinates: np.ndarray  # of the places on the network
    distance: np.ndarray  # from each point to its place
    component: np.ndarray


def snap(graph: Graph, coordinates: np.ndarray, progress: Progress = SILENT) -> Snaps:
    progress(0)
    surface = graph.surface
    places = SegmentIndex(graph).nearest(surface.to_chart(coordinates), progress)
    snapped = surface.from_chart(graph.place(places.segment, places.fraction))
    distance = surface.distance(surface.positions(coordinates), surface.positions(snapped))
    component = graph.component[graph.segments[places.segment, 0]]
    return Snaps(places.segment, places.fraction, snapped, distance, component)

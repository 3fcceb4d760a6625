"""The places at which dated events are counted: their own, or cells if those seldom repeat."""

from __future__ import annotations

import functools

import numpy as np

from ..grouping import place_numbers
from ..network import Network
from ..support import SILENT, Progress
from .counted import Cells
from .public import count_events
from .sizes import round_size

FEW_PLACES = 500
EVENTS_PER_PLACE = 10
EVENTS_PER_CELL = 30
FEWEST_CELLS, MOST_CELLS = 300, 1_200  # that hold events, roughly
RESIZINGS = 2
LONGEST_PIECE = 4  # times the usual one


def seldom_repeat(coordinates: np.ndarray, counts: np.ndarray) -> bool:
    """Whether there are many places, with too few events at each to show its usual level."""
    located = np.flatnonzero(np.isfinite(coordinates).all(axis=1))
    places = int(place_numbers(coordinates[located]).max()) + 1 if len(located) else 0
    return places > FEW_PLACES and int(counts[located].sum()) < EVENTS_PER_PLACE * places


def cells_over_time(
    coordinates: np.ndarray,
    network: Network | None = None,
    size: float | None = None,
    geographic: bool = False,
    max_snap: float | None = None,
    progress: Progress = SILENT,
    counts: np.ndarray | None = None,
) -> Cells:
    """The automatic cells are larger than for one map, as each is divided among the periods."""
    count = functools.partial(
        count_events,
        coordinates,
        network=network,
        geographic=geographic,
        max_snap=max_snap,
        counts=counts,
    )
    if size is not None:
        return count(size=size, progress=progress)
    cells = count(progress=progress.part(0, 1 / (RESIZINGS + 1)))
    for turn in range(1, RESIZINGS + 1):
        if (size := size_over_time(cells, network is not None)) is None:
            break
        cells = count(size=size, progress=progress.part(*(turn + np.arange(2)) / (RESIZINGS + 1)))
    return cells


def size_over_time(cells: Cells, on_network: bool) -> float | None:
    """A larger size, if these cells are too many. Asking again of the new ones gets nearer."""
    if cells.size is None:
        return None
    wanted = np.clip(cells.counted / EVENTS_PER_CELL, FEWEST_CELLS, MOST_CELLS)
    factor = (np.count_nonzero(cells.counts) / wanted) ** (1 if on_network else 0.5)
    size = round_size(cells.size * factor)
    if on_network:  # pieces stop at junctions, so beyond a street's length only long roads join up
        size = min(size, round_size(LONGEST_PIECE * float(np.median(cells.measure))))
    return size if size > cells.size else None

"""The places at which dated events are counted: their own, or cells if those seldom repeat."""

from __future__ import annotations

import functools

import numpy as np

from ..cells import Cells, count_events, round_size
from ..grouping import place_numbers
from ..network import Network
from ..support import SILENT, Progress

FEW_PLACES = 500
EVENTS_PER_PLACE = 10
EVENTS_PER_CELL = 30
FEWEST_CELLS, MOST_CELLS = 300, 1_200  # that hold events, roughly


def seldom_repeat(coordinates: np.ndarray) -> bool:
    """Whether there are many places, with too few events at each to show its usual level."""
    located = coordinates[np.isfinite(coordinates).all(axis=1)]
    places = int(place_numbers(located).max()) + 1 if len(located) else 0
    return places > FEW_PLACES and len(located) < EVENTS_PER_PLACE * places


def cells_over_time(
    coordinates: np.ndarray,
    network: Network | None = None,
    size: float | None = None,
    geographic: bool = False,
    max_snap: float | None = None,
    progress: Progress = SILENT,
) -> Cells:
    """The automatic cells are larger than for one map, as each is divided among the periods."""
    count = functools.partial(
        count_events, coordinates, network=network, geographic=geographic, max_snap=max_snap
    )
    if size is not None:
        return count(size=size, progress=progress)
    cells = count(progress=progress.part(0, 0.5))
    wanted = np.clip(cells.counted / EVENTS_PER_CELL, FEWEST_CELLS, MOST_CELLS)
    factor = (np.count_nonzero(cells.counts) / wanted) ** (0.5 if network is None else 1)
    if cells.size is None or factor <= 1:
        return cells
    return count(size=round_size(cells.size * factor), progress=progress.part(0.5, 1))


def cell_of_events(cells: Cells) -> np.ndarray:
    """Each event's cell, or -1. All those on one junction go to the same piece, undivided."""
    cell = np.full(len(cells.reason), -1)
    np.maximum.at(cell, cells.shares.event, cells.shares.cell)
    return cell

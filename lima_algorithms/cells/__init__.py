"""Bare events counted in cells: pieces of street, hexagons, or areas that the caller has.

Offers the public `count_events` and its `Cells`, whose size stands for a population.
"""

from .concentration import share_holding_half, share_holding_half_by_chance
from .counted import NO_LOCATION, OUTSIDE_BOUNDARY, Cells, Shares
from .hexagons import Boundary, hexagon_cells
from .public import count_events
from .streets import street_cells

__all__ = [
    "NO_LOCATION",
    "OUTSIDE_BOUNDARY",
    "Boundary",
    "Cells",
    "Shares",
    "count_events",
    "hexagon_cells",
    "share_holding_half",
    "share_holding_half_by_chance",
    "street_cells",
]

"""Bare events counted in cells: pieces of street, hexagons, or areas that the caller has.

Offers the public `count_events` and its `Cells`, whose size stands for a population.
"""

from .counted import NO_LOCATION, Cells, Shares, first_reasons, still_counted
from .coverage import deserted_share, share_holding_half, share_holding_half_by_chance
from .hexagons import STRAY, Boundary, are_strays, hexagon_cells
from .over_time import cells_over_time, seldom_repeat, size_over_time
from .public import count_events
from .ranking import Ranking, rank_cells
from .roads import End, Roads
from .sizes import round_size
from .streets import TOO_FAR, street_cells
from .tally import HEAPED, ZERO_COUNT, Tally

__all__ = [
    "HEAPED",
    "NO_LOCATION",
    "STRAY",
    "TOO_FAR",
    "ZERO_COUNT",
    "Boundary",
    "Cells",
    "End",
    "Ranking",
    "Roads",
    "Shares",
    "Tally",
    "are_strays",
    "cells_over_time",
    "count_events",
    "deserted_share",
    "first_reasons",
    "hexagon_cells",
    "rank_cells",
    "round_size",
    "seldom_repeat",
    "share_holding_half",
    "share_holding_half_by_chance",
    "size_over_time",
    "still_counted",
    "street_cells",
]

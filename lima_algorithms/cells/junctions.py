"""Which events are at which junction, and how a test takes them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..network import connected_groups
from .links import Links
from .slivers import usual

REACH = 20.0  # metres along the street, as is usual in road safety
MOST_OF_A_BLOCK = 0.2
ONE_JUNCTION = 1.5  # reaches between nodes, as where carriageways cross
CROWDED_LAYER, CROWDED_JUNCTION = 2, 3  # standard deviations


@dataclass(frozen=True)
class Junctions:
    points: np.ndarray
    arms: np.ndarray  # (k × 2) each junction and each cell that meets there, in order
    reach: float
    of_row: np.ndarray  # each row's junction, or -1
    is_unit: np.ndarray  # whether events crowd there, so that they rise and fall together

    @classmethod
    def of(
        cls,
        links: Links,
        end_cells: np.ndarray,
        events: np.ndarray,
        rows: np.ndarray,
        link: np.ndarray,
        along: np.ndarray,
    ) -> Junctions:
        """`end_cells` is (links × 2). The `rows` that were counted lie `along` a `link`."""
        graph, lengths = links.graph, links.lengths
        reach = min(REACH, MOST_OF_A_BLOCK * usual(lengths))
        is_node = graph.degree > 2
        is_inner = is_node[links.ends].all(axis=1) & (lengths <= ONE_JUNCTION * reach)
        group = connected_groups(len(is_node), links.ends[is_inner])
        number = np.full(len(is_node), -1)
        number[is_node] = np.unique(group[is_node], return_inverse=True)[1]
        ends, count = number[links.ends], int(number.max()) + 1

        def sums(junction: np.ndarray, values: np.ndarray) -> np.ndarray:
            return np.bincount(junction.ravel() + 1, values.ravel(), count + 1)[1:]

        to_ends = np.column_stack([along, lengths[link] - along])
        of_row = np.full(len(events), -1)
        is_near = to_ends.min(axis=1) <= reach * (1 + 1e-9)
        of_row[rows] = np.where(is_near, ends[link, to_ends.argmin(axis=1)], -1)

        # Were each link's events spread evenly along it, so many would be at each of its ends.
        share = np.minimum(reach / lengths, 0.5)
        even = np.bincount(link, events[rows], len(lengths)) * share
        surplus = sums(of_row, events) - sums(ends, np.repeat(even, 2))
        variance = sums(ends, np.repeat(even * (1 - share), 2))
        is_unit = surplus > CROWDED_JUNCTION * np.sqrt(variance)
        is_unit |= surplus.sum() > CROWDED_LAYER * np.sqrt(variance.sum())

        middles = np.column_stack([sums(number, axis) for axis in graph.nodes.T])
        middles = middles / sums(number, is_node)[:, None]
        arms = np.unique(np.column_stack([ends.ravel(), end_cells.ravel()]), axis=0)
        return cls(graph.surface.from_chart(middles), arms[arms[:, 0] >= 0], reach, of_row, is_unit)

    def totals(self, by_row: np.ndarray) -> np.ndarray:
        return np.bincount(self.of_row + 1, by_row, len(self.points) + 1)[1:]

    def gathered(self, row: np.ndarray, cell: np.ndarray, events: np.ndarray) -> np.ndarray:
        """The `cell` of each share of a `row`, with all of a junction's `events` in one.

        That is the cell of one of its events, drawn by lot: a rule would favour some streets.
        """
        junction = self.of_row[row]
        moving = np.flatnonzero(np.append(self.is_unit, False)[junction] & (events > 0))
        moving = moving[np.lexsort((cell[moving], junction[moving]))]
        totals = np.bincount(junction[moving], events[moving], len(self.points))
        lots = np.cumsum(totals) - totals * np.random.default_rng(0).random(len(totals))
        drawn = np.searchsorted(np.cumsum(events[moving]), lots[junction[moving]])
        gathered = cell.copy()
        gathered[moving] = cell[moving[drawn]]
        return gathered

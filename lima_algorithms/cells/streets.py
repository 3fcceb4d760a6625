"""Events counted on pieces of street."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from ..network import Network, far_advice, far_limit, overlap_advice, single_lines, snap
from ..support import SILENT, Progress, tr, translatable
from . import sizes
from .counted import Cells, Shares, by_cell, first_reasons, still_counted
from .junctions import Junctions
from .links import Links
from .slivers import join_slivers, usual
from .strokes import CutStreets

TOO_FAR = translatable("Too far from the network")
EVENTS_PER_PIECE = 2
MOST_LINKS_LONG = 1.5
ON_A_JUNCTION = 1 / 200  # of a usual piece: coordinates are rounded, and layers reprojected


@dataclass(frozen=True)
class _Pieces:
    """Each link, cut into equal pieces."""

    links: Links
    number: np.ndarray  # of pieces in each link
    link: np.ndarray  # of each piece
    along: np.ndarray  # (pieces × 2) where each starts and stops on its link

    @classmethod
    def of(cls, links: Links, size: float) -> _Pieces:
        wanted = np.maximum(np.floor(links.lengths / size + 0.5 + 1e-9), 1)
        sizes.check_cells(wanted.sum(), size)
        number = wanted.astype(np.intp)
        link, rank = _runs(number)
        along = (rank[:, None] + [0, 1]) * (links.lengths / number)[link, None]
        return cls(links, number, link, along)

    @property
    def lengths(self) -> np.ndarray:
        return (self.links.lengths / self.number)[self.link]

    @property
    def outermost(self) -> np.ndarray:
        """(links × 2) the pieces at the links' ends."""
        stops = np.cumsum(self.number)
        return np.column_stack([stops - self.number, stops - 1])

    def at(self, link: np.ndarray, along: np.ndarray) -> np.ndarray:
        """A place on the cut between two pieces is in the later one."""
        rank = np.floor(along / self.links.lengths[link] * self.number[link] + 1e-9)
        return self.outermost[link, 0] + np.clip(rank, 0, self.number[link] - 1).astype(np.intp)

    def touching(self) -> np.ndarray:
        """Pairs of pieces that meet at a junction. Only a whole link can be a sliver."""
        nodes, pieces = self.links.ends.ravel(), self.outermost.ravel()
        own, other = _matches(nodes, nodes)
        return np.column_stack([pieces[own], pieces[other]])

    def lines(self) -> list[np.ndarray]:
        links, graph = self.links, self.links.graph
        bends = graph.surface.from_chart(graph.nodes[links.entry])
        slack = 1e-9 * self.lengths  # so that a cut on a vertex does not repeat it
        starts, stops = (links.place(self.link, along)[0] for along in self.along.T)
        firsts = links.place(self.link, self.along[:, 0] + slack)[1] + 1
        lasts = links.place(self.link, self.along[:, 1] - slack)[1] + 1
        return [
            np.concatenate([start, bends[first:last], stop])
            for start, first, last, stop in zip(starts[:, None], firsts, lasts, stops[:, None])
        ]


def street_cells(
    coordinates: np.ndarray,
    network: Network,
    *,
    size: float | None = None,
    weights: np.ndarray | None = None,
    max_snap: float | None = None,
    counts: np.ndarray | None = None,
    progress: Progress = SILENT,
) -> Cells:
    """`weights`, such as traffic, has a value or NaN for each line that built the network.

    `counts` says how many events each row stands for.
    """
    roads, reason = single_lines(network, progress.part(0, 0.3)), first_reasons(coordinates)
    graph = roads.graph
    located = np.flatnonzero(reason == "")
    snaps = snap(graph, coordinates[located], progress.part(0.3, 0.6))
    moved = snaps.distance if counts is None else np.repeat(snaps.distance, counts[located])
    links = Links.of(graph)
    progress(0.8)
    reach = _automatic_reach(links, moved) if max_snap is None else max_snap + graph.rounding
    near = snaps.distance <= reach
    reason[located[~near]] = TOO_FAR
    events = still_counted(
        reason,
        tr(
            "Check that the network covers the events and that both have the right coordinate "
            "system, or raise `max_snap`."
        ),
    )
    moved = moved[moved <= reach]
    size = size or _automatic_size(links, len(moved))
    pieces = _Pieces.of(links, size)
    cell, largest = join_slivers(pieces.lengths, pieces.touching())
    lengths = np.bincount(cell, pieces.lengths)
    link, along = links.locate(snaps.segment[near], snaps.fraction[near])
    far = min(far_limit(moved, _extent(links) / 4), reach / 2 if max_snap is None else np.inf)
    moved_far = np.isin(np.arange(len(reason)), located[near & (snaps.distance > far)])
    middles, step = links.place(pieces.link[largest], pieces.along[largest].mean(axis=1))
    streets = CutStreets(
        links, pieces.link, pieces.along, cell, largest, weights is None, pieces.lines
    )
    by_row = np.ones(len(reason)) if counts is None else counts
    progress(1)
    return Cells(
        points=middles,
        population=lengths if weights is None else _weighted(pieces, cell, roads.totals(weights)),
        measure=lengths,
        shares=_shares(pieces, cell, events, link, along),
        reason=reason,
        size=size,
        line=graph.line[links.segment[step]],
        geographic=network.geographic,
        network=Network(graph),
        events=counts,
        moved_far=moved_far,
        _junctions=Junctions.of(links, cell[pieces.outermost], by_row, events, link, along),
        _draw=functools.partial(_shapes, streets),
        _streets=streets,
    )._saying([*far_advice(moved, far, max_snap), *overlap_advice(roads.shared_length)])


def _automatic_size(links: Links, events: int) -> float:
    """Pieces stop at junctions, so a size far above a block's would only make them unequal."""
    whole = float(links.lengths.sum())
    pieces = max(events / EVENTS_PER_PIECE, sizes.FEWEST_AUTOMATIC_CELLS)
    size = min(whole / pieces, MOST_LINKS_LONG * usual(links.lengths))
    return sizes.round_size(max(size, whole / sizes.MOST_AUTOMATIC_CELLS))


def _automatic_reach(links: Links, moved: np.ndarray) -> float:
    """Events plainly beyond the network would pile up on its edge, and make a patch there.

    The usual set-back is the lower quartile, which holds even if most events are beyond it.
    """
    set_back = float(np.percentile(moved, 25))
    return min(max(100 * set_back, 3 * _automatic_size(links, len(moved))), _extent(links) / 4)


def _extent(links: Links) -> float:
    return float(np.linalg.norm(np.ptp(links.graph.positions, axis=0)))


def _shares(
    pieces: _Pieces, cell: np.ndarray, events: np.ndarray, link: np.ndarray, along: np.ndarray
) -> Shares:
    links = pieces.links
    to_ends = np.column_stack([along, links.lengths[link] - along])
    node = links.ends[link, to_ends.argmin(axis=1)]
    is_close = to_ends.min(axis=1) <= ON_A_JUNCTION * usual(pieces.lengths)
    shared = is_close & (links.graph.degree[node] > 2)
    arms = np.unique(np.column_stack([links.ends.ravel(), cell[pieces.outermost.ravel()]]), axis=0)
    which, arm = _matches(node[shared], arms[:, 0])

    event = np.concatenate([events[~shared], events[shared][which]])
    cells = np.concatenate([cell[pieces.at(link[~shared], along[~shared])], arms[arm, 1]])
    order = np.argsort(event, kind="stable")
    return Shares(event[order], cells[order], 1 / np.bincount(event)[event[order]])


def _weighted(pieces: _Pieces, cell: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Length × the mean weight of the segments; NaN where under half of the length has one."""
    known, positive, total = (
        np.bincount(cell, pieces.links.total(values, pieces.link, pieces.along))
        for values in (np.isfinite(weight), np.nan_to_num(weight) > 0, np.nan_to_num(weight))
    )
    lengths = np.bincount(cell, pieces.lengths)
    total[positive < 1e-6 * lengths] = 0  # not the rounding of the neighbours' weights
    return np.where(known >= lengths / 2, total * lengths / np.maximum(known, lengths / 2), np.nan)


def _shapes(streets: CutStreets) -> list[list[np.ndarray]]:
    return by_cell(streets.lines, streets.cell, streets.lengths)


def _runs(lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For runs of these lengths laid end to end, each item's run and its rank in it."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]


def _matches(wanted: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The indices of every pair of equal values."""
    order = np.argsort(keys, kind="stable")
    start, stop = keys[order].searchsorted(wanted), keys[order].searchsorted(wanted, "right")
    which, rank = _runs(stop - start)
    return which, order[start[which] + rank]

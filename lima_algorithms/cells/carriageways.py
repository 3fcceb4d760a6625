"""Strokes that run side by side are the carriageways of one street."""

from __future__ import annotations

import numpy as np

from ..space import kd_tree
from .slivers import usual
from .strokes import CutStreets, unit_vectors

# How far apart they may be: so many metres, but at most this share of a usual block.
WIDEST, WIDEST_IN_ONE_NAME = (25.0, 0.25), (80.0, 0.8)
PARALLEL = np.cos(np.radians(20))
SHORTEST = 4  # times the narrower of those, or any fork would pass for two carriageways
MOST_SAMPLES, NEAREST_SAMPLES = 1_000_000, 60


def carriageways(
    streets: CutStreets, stroke: np.ndarray, name: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each piece, the one beside it on the longest carriageway, which may be itself; and how
    many carriageways there are. `stroke` and `name` are numbers for each piece."""
    block, lengths = usual(streets.links.lengths), streets.lengths
    narrow, wide = (min(most, share * block) for most, share in (WIDEST, WIDEST_IN_ONE_NAME))
    own, other, apart = _alongside(streets, wide)
    is_same = (name[own] == name[other]) & (name[own] > 0)
    is_unnamed = (name[own] == 0) | (name[other] == 0)
    fits = (stroke[own] != stroke[other]) & (is_same | (is_unnamed & (apart <= narrow)))
    own, other, count = own[fits], other[fits], np.int64(stroke.max() + 1)
    nearest = np.unique(own * count + stroke[other], return_index=True)[1]
    own, other = own[nearest], other[nearest]
    pair = np.unique(stroke[own] * count + stroke[other], return_inverse=True)[1]
    lasts = np.bincount(pair, lengths[own])[pair] >= SHORTEST * narrow
    own, other = own[lasts], other[lasts]

    rank = np.argsort(np.argsort(-np.bincount(stroke, lengths).round(3), kind="stable"))[stroke]
    order = np.lexsort((rank[other], own))
    longest = order[np.unique(own[order], return_index=True)[1]]
    longest = longest[rank[other[longest]] < rank[own[longest]]]
    host = np.arange(len(stroke))
    host[own[longest]] = other[longest]
    while (host[host] != host).any():
        host = host[host]
    return host, 1 + np.bincount(own, minlength=len(host))


def _alongside(streets: CutStreets, width: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pieces, those that pass their middles in parallel, nearest first, and how far off."""
    lengths, start = streets.lengths, streets.along[:, 0]
    spacing = max(width / 3, lengths.sum() / MOST_SAMPLES)
    number = np.ceil(lengths / spacing).astype(np.intp) | 1  # odd, so that one is the middle
    piece, first = np.repeat(np.arange(len(number)), number), np.cumsum(number) - number
    step = (lengths / number)[piece]
    along = start[piece] + (np.arange(len(piece)) - first[piece]) * step
    before, after = (streets.on_chart(streets.link[piece], at) for at in (along, along + step))
    samples, heading, middle = (
        (before + after) / 2,
        unit_vectors(after - before),
        first + number // 2,
    )
    distance, near = kd_tree(samples).query(
        samples[middle], NEAREST_SAMPLES, distance_upper_bound=width
    )
    own, column = np.nonzero(np.isfinite(distance))
    here, there = middle[own], near[own, column]
    ahead = np.abs(((samples[there] - samples[here]) * heading[there]).sum(axis=1))
    is_parallel = np.abs((heading[here] * heading[there]).sum(axis=1)) >= PARALLEL
    fits = is_parallel & (ahead <= 0.55 * step[there])
    return (
        own[fits],
        piece[there[fits]],
        np.sqrt((distance[own, column] ** 2 - ahead**2).clip(0))[fits],
    )

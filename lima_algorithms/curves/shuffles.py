"""Random labellings. Column 0 of a table stands for the observed labelling.

A stored result is recomputed from its seed, so these streams are part of the stored format.
"""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ..grouping import Strata
from ..support import Progress, filled

CELLS_PER_CHUNK = 4_000_000


class Stream(IntEnum):
    """Each use of a seed gets numbers of its own."""

    FIRST_PASS = 0
    REFINEMENT = 1
    GLOBAL = 2
    PATTERN = 3
    SLOT_ORDER = 4
    SIMULATION = 5
    PATCHES = 6
    DRAWS = 7
    LENDERS = 8


def generator(seed: int, stream: Stream, stratum: int = 0) -> np.random.Generator:
    """PCG64 by name, because NumPy's default may change."""
    entropy = [seed, int(stream), stratum] if stratum else [seed, int(stream)]
    return np.random.Generator(np.random.PCG64(entropy))


def whole_labellings(
    strata: Strata, permutations: int, seed: int, stream: Stream, progress: Progress
) -> np.ndarray:
    """(points × curves): the label that each point has in each labelling."""
    table, done = _unshuffled(len(strata.of), permutations + 1, progress), 0
    for stratum, members in enumerate(strata.members):
        rng, step = generator(seed, stream, stratum), max(1, CELLS_PER_CHUNK // len(members))
        rows = slice(None) if strata.is_plain else members
        for start in range(1, permutations + 1, step):
            progress((done + len(members) * start / (permutations + 1)) / len(table))
            # Shuffling is fastest on items the size of a pointer.
            chunk = np.tile(members, (min(step, permutations + 1 - start), 1))
            table[rows, start : start + step] = rng.permuted(chunk, axis=1, out=chunk).T
        done += len(members)
    return table


def slot_tables(
    strata: Strata, slots: int, permutations: int, seed: int, stream: Stream, progress: Progress
) -> list[np.ndarray]:
    """For each stratum, `slot_labels` drawn from its own members."""
    tables = []
    for stratum, members in enumerate(strata.members):
        rng, count = generator(seed, stream, stratum), len(members)
        here = progress.part(stratum / len(strata.sizes), (stratum + 1) / len(strata.sizes))
        table = slot_labels(count, min(slots, count), permutations, rng, here)
        tables.append(table if strata.is_plain else members.astype(np.int32).take(table))
    return tables


def holders(table: np.ndarray, progress: Progress) -> np.ndarray:
    """The inverse of whole labellings: the point that has each label."""
    count, curves = table.shape
    inverse = _unshuffled(count, curves, progress)
    step = max(1, CELLS_PER_CHUNK // curves)
    for start in range(0, count, step):
        progress(start / count)
        points = np.arange(start, min(start + step, count))
        inverse[table[points], np.arange(curves)] = points[:, None]
    return inverse


def slot_labels(
    count: int, slots: int, permutations: int, rng: np.random.Generator, progress: Progress
) -> np.ndarray:
    """(slots × curves): only the first few labels of each shuffle.

    A local test sees just a point and its neighbours, so every point can give them slots in the
    same small table. This is Fisher and Yates's shuffle, on many pools at once and stopped early.
    Asking for more slots leaves the earlier ones as they were.
    """
    table = np.zeros((slots, permutations + 1), dtype=np.int32)
    table[:, 0] = np.arange(slots)
    picks = table[:, 1:]
    step = max(1, CELLS_PER_CHUNK // (permutations + 1))
    for start in range(0, slots, step):
        progress(0)
        slot = np.arange(start, min(start + step, slots))[:, None]
        draws = rng.random((len(slot), permutations)) * (count - slot)
        picks[start : start + step] = slot + draws.astype(np.int32)
    step = max(1, min(permutations, 4 * CELLS_PER_CHUNK // count))
    pools = np.tile(np.arange(count, dtype=np.int32), (step, 1))
    for start in range(0, permutations, step):
        progress(start / permutations)
        _draw(pools, picks[:, start : start + step])
    return table


def _unshuffled(count: int, curves: int, progress: Progress) -> np.ndarray:
    return filled((count, curves), np.arange(count, dtype=np.int32)[:, None], progress)


def _draw(pools: np.ndarray, picks: np.ndarray) -> None:
    """Replace each pick by the label at that place, and leave the pools in order again."""
    slots, count = picks.shape
    labels = pools.reshape(-1)
    original = picks.copy()
    places = original + np.arange(count) * pools.shape[1]
    for slot in range(slots):
        picks[slot] = labels[places[slot]]
        labels[places[slot]] = pools[:count, slot]
    labels[places] = original

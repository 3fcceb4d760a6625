"""Random labellings. Column 0 of a table stands for the observed labelling.

A stored result is recomputed from its seed, so these streams are part of the stored format.
"""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ..support import Progress, filled

CELLS_PER_CHUNK = 4_000_000


class Stream(IntEnum):
    """Each use of a seed gets numbers of its own."""

    FIRST_LOOK = 0
    SECOND_LOOK = 1
    GLOBAL = 2
    PATTERN = 3
    SEATING = 4
    SIMULATION = 5


def generator(seed: int, stream: Stream) -> np.random.Generator:
    return np.random.default_rng([seed, int(stream)])


def whole_labellings(
    count: int, permutations: int, rng: np.random.Generator, progress: Progress
) -> np.ndarray:
    """(points × curves): the label that each point has in each labelling."""
    table = _unshuffled(count, permutations + 1, progress)
    step = max(1, CELLS_PER_CHUNK // count)
    for start in range(1, permutations + 1, step):
        progress(start / (permutations + 1))
        # Shuffling is fastest on items the size of a pointer.
        chunk = np.tile(np.arange(count), (min(step, permutations + 1 - start), 1))
        table[:, start : start + step] = rng.permuted(chunk, axis=1, out=chunk).T
    return table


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


def seat_labels(
    count: int, seats: int, permutations: int, rng: np.random.Generator, progress: Progress
) -> np.ndarray:
    """(seats × curves): only the first few labels of each shuffle.

    A local test sees just a point and its neighbours, so every point can seat them in the same
    small table. This is Fisher and Yates's shuffle, on many decks at once and stopped early; asking
    for more seats leaves the earlier ones as they were.
    """
    table = np.zeros((seats, permutations + 1), dtype=np.int32)
    table[:, 0] = np.arange(seats)
    picks = table[:, 1:]
    step = max(1, CELLS_PER_CHUNK // (permutations + 1))
    for start in range(0, seats, step):
        progress(0)
        seat = np.arange(start, min(start + step, seats))[:, None]
        draws = rng.random((len(seat), permutations)) * (count - seat)
        picks[start : start + step] = seat + draws.astype(np.int32)
    step = max(1, min(permutations, 4 * CELLS_PER_CHUNK // count))
    decks = np.tile(np.arange(count, dtype=np.int32), (step, 1))
    for start in range(0, permutations, step):
        progress(start / permutations)
        _deal(decks, picks[:, start : start + step])
    return table


def _unshuffled(count: int, curves: int, progress: Progress) -> np.ndarray:
    return filled((count, curves), np.arange(count, dtype=np.int32)[:, None], progress)


def _deal(decks: np.ndarray, picks: np.ndarray) -> None:
    """Replace each pick by the card at that place, and leave the decks in order again."""
    seats, hands = picks.shape
    cards = decks.reshape(-1)
    original = picks.copy()
    places = original + np.arange(hands) * decks.shape[1]
    for seat in range(seats):
        picks[seat] = cards[places[seat]]
        cards[places[seat]] = decks[:hands, seat]
    cards[places] = original

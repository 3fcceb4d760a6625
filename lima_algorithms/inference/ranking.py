"""Exact ranks along rows: a fast sort of coarse integers, then a repair where they were close."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from ..curves import Ties

# NumPy 2 sorts with vector instructions on all common processors. The ranks are the same anyway.
HAS_VECTOR_SORT = int(np.__version__.split(".")[0]) >= 2
LONGEST_KEYED_ROW = 2_048  # in longer rows, the index leaves too few bits for the value
CELLS_PER_GRID = 1_000_000  # one grid serves batches of any smaller size


@dataclass(frozen=True)
class _Grid:
    """Flat helpers for one shape: NumPy is twice as fast on whole arrays as along short rows."""

    column: np.ndarray
    row_start: np.ndarray
    doubled_rank: np.ndarray


def rank_type(count: int) -> str:
    return "i2" if count < 2**14 - 1 else "i4"


@functools.lru_cache(maxsize=2)
def _grid(rows: int, count: int) -> _Grid:
    column = np.tile(np.arange(count, dtype=np.int32), rows)
    row_start = np.repeat(np.arange(rows, dtype=np.int32) * count, count)
    return _Grid(column, row_start, (2 * column + 2).astype(rank_type(count)))


def doubled_ranks(values: np.ndarray, ties: Ties, wanted: np.ndarray) -> np.ndarray:
    """Twice the rank of each value in its row, which makes the mean rank of ties a whole number.

    Rows that are not wanted come back as if all their values tied.
    """
    rows, count = values.shape
    grid = _grid(max(rows, CELLS_PER_GRID // count), count)
    sort = _keyed_sort if HAS_VECTOR_SORT and count <= LONGEST_KEYED_ROW else _radix_sort
    cells, steps = sort(values, ties, grid)
    ranks = np.empty(values.shape, dtype=grid.doubled_rank.dtype)
    ranks.reshape(-1)[cells] = grid.doubled_rank[: values.size]
    wanted = wanted & ~_all_tied(values, steps.reshape(rows, count), ties)
    _settle_close_values(values, ties, _close_to_next(steps, wanted), cells, ranks)
    ranks[~wanted] = count + 1
    return ranks


def _keyed_sort(values: np.ndarray, ties: Ties, grid: _Grid) -> tuple[np.ndarray, np.ndarray]:
    """The flat cells in coarse order, and their steps.

    Integers that hold the step above the column's index need only a sort, not an argsort, and
    that runs on the processor's vector unit.
    """
    index_bits = max(1, (values.shape[1] - 1).bit_length())
    keys = _coarse_steps(values, ties, 31 - index_bits).astype(np.int32).reshape(-1)
    keys <<= index_bits
    keys |= grid.column[: keys.size]
    keys.reshape(values.shape).sort(axis=1)
    cells = keys & ((1 << index_bits) - 1)
    cells += grid.row_start[: keys.size]
    keys >>= index_bits
    return cells.astype(np.intp), keys


def _radix_sort(values: np.ndarray, ties: Ties, grid: _Grid) -> tuple[np.ndarray, np.ndarray]:
    """The same by NumPy's radix sort of short integers, whose cost does not grow with the row."""
    steps = _coarse_steps(values, ties, 24).astype(np.int32)
    digits: list[np.ndarray] = [steps.astype(np.uint8), (steps >> 8).astype(np.uint16)]
    order = np.lexsort(digits)
    cells = order.reshape(-1)
    cells += grid.row_start[: cells.size]
    return cells, steps.take(cells, mode="wrap")  # that mode skips the bounds check


def _coarse_steps(values: np.ndarray, ties: Ties, bits: int) -> np.ndarray:
    """The values on a scale of 0 to 2^bits, on which tied ones are less than 1 apart."""
    with np.errstate(over="ignore"):
        coarse: np.ndarray = values.astype(np.float32)
    low, high = coarse.min(axis=1).astype(float), coarse.max(axis=1).astype(float)
    size = np.maximum(-low, high)
    if not 1e-15 < size.max() < 1e15 and values.any():  # beyond a 32-bit float's range
        largest = np.abs(values).max()
        return _coarse_steps(values / largest, Ties(ties.relative, ties.typical / largest), bits)

    noise = ties.margin(size) + np.finfo(np.float32).eps * np.maximum(size, high - low)
    step = np.maximum(np.maximum((high - low) / (2**bits - 4), 4 * noise), 1e-35)
    coarse -= low.astype(np.float32)[:, None]
    coarse *= (1 / step).astype(np.float32)[:, None]
    return coarse


def _all_tied(values: np.ndarray, steps: np.ndarray, ties: Ties) -> np.ndarray:
    """Rows with nothing to rank, as a mark of 0 gives under some functions."""
    tied = steps[:, -1] - steps[:, 0] <= 1
    rows = np.flatnonzero(tied)
    if len(rows):
        tied[rows] = np.ptp(values[rows], axis=1) <= ties.margin(values[rows, 0], rows)
    return tied


def _close_to_next(steps: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Flat: whether the coarse sort cannot tell each value from the next in its row."""
    close = np.empty(len(steps), dtype=bool)
    np.less_equal(steps[1:] - steps[:-1], 1, out=close[:-1])
    by_row = close.reshape(len(wanted), -1)
    by_row[:, -1] = by_row[~wanted] = False
    return close


def _settle_close_values(
    values: np.ndarray, ties: Ties, close: np.ndarray, cells: np.ndarray, ranks: np.ndarray
) -> None:
    """Order runs of close values by their exact size, and give ties their mean rank."""
    in_run = close.copy()
    in_run[1:] |= close[:-1]
    places = np.flatnonzero(in_run)
    if not len(places):
        return
    cells, ends_run = cells[places], ~close[places]
    exact = values.reshape(-1)[cells]
    count = values.shape[1]
    rows = places // count
    margin = ties.margin(exact, rows)[:-1]

    falls = (np.diff(exact) < -margin) & ~ends_run[:-1]
    if falls.any():
        _sort_runs(exact, cells, ends_run, falls)
    ends_tie = ends_run
    ends_tie[:-1] |= np.diff(exact) > margin

    last = np.flatnonzero(ends_tie)
    sizes = np.diff(last, prepend=-1)
    doubled = 2 * (places[last] - rows[last] * count) - sizes + 3
    ranks.reshape(-1)[cells] = np.repeat(doubled.astype(ranks.dtype), sizes)


def _sort_runs(
    exact: np.ndarray, cells: np.ndarray, ends_run: np.ndarray, falls: np.ndarray
) -> None:
    """Sort, in place, only the runs that are out of order: runs of true ties are not."""
    stops = np.flatnonzero(ends_run) + 1
    unsorted = np.zeros(len(stops), dtype=bool)
    unsorted[np.searchsorted(stops, np.flatnonzero(falls), side="right")] = True
    sizes = np.diff(stops, prepend=0)
    members = np.flatnonzero(np.repeat(unsorted, sizes))
    run = np.repeat(np.arange(unsorted.sum()), sizes[unsorted])
    # Complex numbers sort by real part, then imaginary: one pass over nearly sorted data.
    order = members[np.argsort(run + 1j * exact[members], kind="stable")]
    exact[members], cells[members] = exact[order], cells[order]

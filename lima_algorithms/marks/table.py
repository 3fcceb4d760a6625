"""Marks as a (points × times) table. A number is a curve with one time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..scores import Counts, mean_ranks
from ..support import LimaError, MarkError, Setting, checks, tr

if TYPE_CHECKING:
    from .kinds import Kind

FEWEST_TO_INTERPOLATE = 2
LARGEST_MARK = 1e70  # fourth powers must stay finite


@dataclass(frozen=True)
class Marks:
    """Complete marks. Sums use deviations from the median, so a large offset does no harm."""

    values: np.ndarray
    time_weights: np.ndarray  # trapezoid weights that sum to 1
    kind: Kind  # unless it is plain, `values` are encoded and their columns are not times
    unencoded: np.ndarray | None = None
    names: tuple[str, ...] = ()  # of the categories, or of the columns
    other: Marks | None = None  # what the neighbours are judged by, if not by these
    counts: Counts | None = None  # of which `values` are the residuals

    @property
    def plain(self) -> np.ndarray:
        """In the terms that people use: shares, hours, measures."""
        return self.values if self.unencoded is None else self.unencoded

    @property
    def of_neighbours(self) -> Marks:
        return self.other or self

    @cached_property
    def codes(self) -> np.ndarray:
        return self.values[:, 0].astype(np.intp)

    @property
    def count(self) -> int:
        return len(self.values)

    @cached_property
    def median(self) -> np.ndarray:
        middle = self.count // 2
        return np.partition(self.values, middle, axis=0)[middle]

    @cached_property
    def deviations(self) -> np.ndarray:
        return _without_offset_noise(self.values - self.median, np.abs(self.values).max())

    @cached_property
    def mean_deviation(self) -> np.ndarray:
        return self.deviations.mean(axis=0)

    @cached_property
    def mean(self) -> np.ndarray:
        return self.median + self.mean_deviation

    @cached_property
    def variance(self) -> np.ndarray:
        return self.deviations.var(axis=0, ddof=1)

    @cached_property
    def others_deviation(self) -> np.ndarray:
        """For each point, the mean deviation of all the other points."""
        return (self.deviations.sum(axis=0) - self.deviations) / (self.count - 1)

    @cached_property
    def others_mean(self) -> np.ndarray:
        return self.median + self.others_deviation

    @cached_property
    def typical_deviation(self) -> np.ndarray:
        """The size of an ordinary deviation at each time, whatever the outliers."""
        sizes = np.abs(self.deviations).T
        return np.array([np.median(size[size > 0]) if size.any() else 0.0 for size in sizes])

    @cached_property
    def total_variance(self) -> float:
        return self.kind.total_variance(self)

    @cached_property
    def level(self) -> np.ndarray:
        """One number for each point: its mean over time."""
        return self.values @ self.time_weights


def _without_offset_noise(deviations: np.ndarray, largest: float) -> np.ndarray:
    """Recover short decimals: 1e9 + 0.1 is stored with an error of 1e-7, which would break ties."""
    noise = 2 * np.spacing(largest)
    if noise < 1e-13 * np.abs(deviations).max():
        return deviations
    for decimals in range(min(int(-np.log10(100 * noise)), 20) + 1):
        exact = np.round(deviations, decimals)
        if np.abs(exact - deviations).max() <= noise:
            return exact
    return deviations


def mark_table(marks: Any, count: int, name: str = "marks") -> np.ndarray:
    """A (points × times) copy, with NaN for every empty or infinite value."""
    try:
        if isinstance(marks, Mapping):
            marks = np.column_stack([checks.floats(name, column) for column in marks.values()])
        table = checks.floats(name, marks)
    except LimaError as error:
        raise MarkError(
            tr("{cause}. If they are categories, set `kind=category`.", cause=error.args[0])
        ) from None
    if table.ndim not in (1, 2) or len(table) != count or 0 in table.shape[1:]:
        raise LimaError(
            tr(
                "{name} has shape {shape}, for {count:,} points. Give one number, or one row of "
                "numbers, for each point.",
                name=Setting(name),
                shape=table.shape,
                count=count,
            )
        )
    table = np.where(np.isfinite(table), table, np.nan)
    if (np.abs(np.nan_to_num(table)) > LARGEST_MARK).any():
        raise MarkError(
            tr(
                "The marks reach {highest:g}, too large to compute with. If that is a no-data "
                "code, make it empty; otherwise rescale the marks.",
                highest=np.nanmax(np.abs(table)),
            )
        )
    return table[:, None] if table.ndim == 1 else table


def time_axis(times: Any, count: int) -> np.ndarray:
    if times is None:
        return np.arange(count, dtype=float)
    axis = checks.increasing("times", times)
    if len(axis) != count:
        raise LimaError(
            tr(
                "`times` has {len} values, but each mark has {count}. Give one time for each, or "
                "none for equal spacing.",
                len=len(axis),
                count=count,
            )
        )
    return axis


def trapezoid_weights(times: np.ndarray) -> np.ndarray:
    if len(times) == 1:
        return np.ones(1)
    steps = np.diff(times)
    return (np.append(steps, 0) + np.append(0, steps)) / (2 * steps.sum())


def usable_rows(known: np.ndarray, gaps: str) -> np.ndarray:
    """The rows with enough known values to take part. A time that no row has does not count."""
    times = max(int(known.any(axis=0).sum()), 1)
    return known.sum(axis=1) >= (
        min(times, FEWEST_TO_INTERPOLATE) if gaps == "interpolate" else times
    )


def interpolated(table: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Fill gaps in straight lines and hold the ends level, in curves with two values or more."""
    filled, known = table.copy(), ~np.isnan(table)
    for row in np.flatnonzero((known.sum(axis=1) >= FEWEST_TO_INTERPOLATE) & ~known.all(axis=1)):
        filled[row] = np.interp(times, times[known[row]], table[row, known[row]])
    return filled


TRANSFORMS = ("none", "rank", "log")


def transformed(table: np.ndarray, transform: str) -> np.ndarray:
    if transform == "rank":
        return np.column_stack([mean_ranks(column) for column in table.T])
    if transform == "log" and table.min() <= 0:
        raise MarkError(
            tr(
                "A logarithm needs values above 0, but the lowest is {lowest:g}. Set "
                "`transform=rank`, which takes any value.",
                lowest=table.min(),
            )
        )
    return np.log(table) if transform == "log" else table

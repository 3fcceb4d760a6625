"""The runs of distance at which curves leave their envelopes, and the classes that follow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ..support import translatable
from .envelope import Envelopes

NOT_TESTED = translatable("Not tested")
NOT_SIGNIFICANT = translatable("Not significant")
LEVEL_CLASSES = (
    translatable("High-High"),
    translatable("High-Low"),
    translatable("Low-High"),
    translatable("Low-Low"),
)
DIFFERENCE_CLASSES = (translatable("Similar"), translatable("Dissimilar"))


@dataclass(frozen=True, eq=False)
class Ranges:
    """One entry for each run of distances at which a significant curve leaves its envelope.

    Sorted by point, then by distance. Index it with a mask, as in `ranges[ranges.point == 7]`.
    """

    point: np.ndarray  # row of the input; 0 for a global function
    side: np.ndarray  # "upper" or "lower"
    r_from: np.ndarray
    r_to: np.ndarray
    r_peak: np.ndarray  # where the curve is furthest outside
    observed: np.ndarray  # the curve at the peak
    bound: np.ndarray  # the envelope at the peak
    neighbour_mean: np.ndarray  # the neighbours' weighted mean mark at the peak; NaN if global

    def __len__(self) -> int:
        return len(self.point)

    def __getitem__(self, which: np.ndarray | slice | int) -> Ranges:
        return Ranges(*(getattr(self, field.name)[which] for field in fields(self)))


def joined_ranges(parts: Sequence[Ranges]) -> Ranges:
    none = np.empty(0)
    parts = [Ranges(none.astype(np.intp), none.astype("U5"), *[none] * 6), *parts]
    columns = ([getattr(part, field.name) for part in parts] for field in fields(Ranges))
    ranges = Ranges(*map(np.concatenate, columns))
    return ranges[np.argsort(ranges.point, kind="stable")]


def find_ranges(
    tested: Envelopes, r: np.ndarray, point: np.ndarray, neighbour_mean: np.ndarray
) -> Ranges:
    """The runs of r outside the envelopes. `point` names each set of curves."""
    row, column = np.nonzero(tested.outside)
    side = tested.outside[row, column]
    starts_run = np.ones(len(row), dtype=bool)
    starts_run[1:] = (np.diff(row) != 0) | (np.diff(column) != 1) | (np.diff(side) != 0)
    first, last = np.flatnonzero(starts_run), np.flatnonzero(np.roll(starts_run, -1))

    observed = tested.observed[row, column]
    bound = np.where(side > 0, tested.upper[row, column], tested.lower[row, column])
    spread = np.abs(observed - tested.central[row, column])
    peak = _first_maximum(np.abs(observed - bound), spread, first, np.cumsum(starts_run) - 1)
    edges = _cell_edges(r)
    return Ranges(
        point=point[row[first]],
        side=np.where(side[first] > 0, "upper", "lower"),
        r_from=edges[column[first]],
        r_to=edges[column[last] + 1],
        r_peak=r[column[peak]],
        observed=observed[peak],
        bound=bound[peak],
        neighbour_mean=neighbour_mean[row[peak], column[peak]],
    )


def _first_maximum(
    excess: np.ndarray, spread: np.ndarray, first: np.ndarray, run: np.ndarray
) -> np.ndarray:
    """The index of each run's peak: the first on a plateau, whatever the rounding."""
    if not len(first):
        return first
    slack = 1e-6 * np.maximum.reduceat(spread, first)
    on_top = np.flatnonzero(excess >= (np.maximum.reduceat(excess, first) - slack)[run])
    return on_top[np.searchsorted(on_top, first)]


def _cell_edges(r: np.ndarray) -> np.ndarray:
    """Half a step either side of each r, within 0 and the largest distance."""
    first_step = r[1] - r[0] if len(r) > 1 else r[0]
    return np.concatenate([[max(r[0] - first_step / 2, 0.0)], (r[:-1] + r[1:]) / 2, r[-1:]])

"""Strata from a fit: the points are split in two along their fitted values, again and again."""

from __future__ import annotations

import heapq

import numpy as np

from .places import renumbered
from .strata import FEWEST_IN_A_STRATUM, Strata

NARROWEST = 0.02  # in residual standard deviations: a patch of 200 points can barely see this
MOST_SPLITS = 80  # every stratum costs a table of shuffles
SPLITS_FOR_A_GROUP = 10


def split_along(fitted: np.ndarray, groups: Strata) -> np.ndarray:
    """Each point's stratum, from (points × columns) in residual standard deviations.

    The widest stratum is split first, and none finer than the fit's own error. Equal fits stay
    together.
    """
    narrow = max(NARROWEST, len(fitted) ** -0.5)
    of, count = groups.of.copy(), len(groups.sizes)
    waiting: list[tuple[float, int, np.ndarray, np.ndarray]] = []

    def offer(members: np.ndarray) -> None:
        if len(members) >= 2 * FEWEST_IN_A_STRATUM:
            along = _along_main_axis(fitted[members])
            if along.std() > narrow and (beyond := _best_cut(along)).any():
                width = round(float(along.std()), 7)
                heapq.heappush(waiting, (-width, members[0], members[beyond], members[~beyond]))

    for members in groups.members:
        offer(members)
    for stratum in range(count, count + MOST_SPLITS + SPLITS_FOR_A_GROUP * count):
        if not waiting:
            break
        _, _, one, other = heapq.heappop(waiting)
        of[one] = stratum
        offer(one)
        offer(other)
    return renumbered(of)


def _along_main_axis(table: np.ndarray) -> np.ndarray:
    centred = table - table.mean(axis=0)
    along = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]
    # An axis's sign is arbitrary, and rounding must not part equal fits.
    return np.round(-along if along[0] < 0 else along, 7)


def _best_cut(along: np.ndarray) -> np.ndarray:
    """Who lies beyond the cut that leaves least spread on its two sides; nobody if none can."""
    ordered, below = np.sort(along), np.arange(1, len(along))
    between = np.cumsum(ordered)[:-1] ** 2 / (below * below[::-1])
    between *= (np.diff(ordered) > 0) & (np.minimum(below, below[::-1]) >= FEWEST_IN_A_STRATUM)
    return along > (ordered[between.argmax()] if between.any() else np.inf)

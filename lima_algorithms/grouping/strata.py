"""Strata: sets of points that are expected to be alike, so that their values may be exchanged."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from ..support import Message, limits, tr
from .places import merged, renumbered

FEWEST_IN_A_STRATUM = 20


class Trend(Protocol):
    """Fits a smooth surface to any values at the points, as a polynomial in each cell of a grid."""

    scale: float
    degree: int
    cells: Strata
    weights: np.ndarray
    terms: np.ndarray  # (points × terms) of those polynomials

    def pieces(self, moments: np.ndarray) -> np.ndarray:
        """(cells × terms × sets): each cell's polynomial, from weighted sums of terms × values."""


@dataclass(frozen=True)
class Strata:
    of: np.ndarray  # each point's stratum, from 0
    explained: float = 0.0  # the share of the marks' variance that lies between strata
    messages: tuple[Message, ...] = ()
    as_factor: Mapping[str, bool] = field(default_factory=dict)  # for each covariate that was used
    trend: Trend | None = None

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.of)

    @cached_property
    def members(self) -> list[np.ndarray]:
        return np.split(np.argsort(self.of, kind="stable"), np.cumsum(self.sizes)[:-1])

    @property
    def is_plain(self) -> bool:
        return len(self.sizes) == 1

    def means(self, table: np.ndarray) -> np.ndarray:
        """(strata × columns) from (points × columns)."""
        return merged(table, self.of, "mean")

    def shares(self, codes: np.ndarray) -> np.ndarray:
        """(strata × categories)."""
        kinds = codes.max() + 1
        remedy = tr("Use fewer `groups` or broader categories.")
        limits.refuse_over(
            len(self.sizes) * kinds, limits.MOST_SHARES, tr("strata × categories"), remedy
        )
        counts = np.bincount(self.of * kinds + codes, minlength=len(self.sizes) * kinds)
        return counts.reshape(-1, kinds) / self.sizes[:, None]


def bands(fitted: np.ndarray, groups: Strata, width: float) -> np.ndarray:
    """Strata of this width within each group, or as much wider as gives them enough points.

    Equal values stay together, and a short last band joins the one before.
    """
    of, number = np.empty(len(fitted), dtype=np.intp), 0
    for members in groups.members:
        members = members[np.argsort(fitted[members], kind="stable")]
        ordered, start = fitted[members], 0
        while start < len(members):
            fewest = ordered[min(start + FEWEST_IN_A_STRATUM, len(members)) - 1]
            stop = int(np.searchsorted(ordered, max(ordered[start] + width, fewest), "right"))
            if len(members) - stop < FEWEST_IN_A_STRATUM:
                stop = len(members)
            of[members[start:stop]], number, start = number, number + 1, stop
    return renumbered(of)

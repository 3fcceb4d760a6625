"""The test that deals whole curves, and so holds whatever their correlation in time."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..grouping import Strata
from ..scores import Scan, normal_scan
from .panel import Panel
from .usual import banded
from .windows import Windows

LEVEL_BANDS = 5
BORROWED_PERIODS = 3  # the weight of its band in a place's own spread
TINY = 1e-300


@dataclass(frozen=True)
class WholeCurves:
    panel: Panel
    tested: Panel  # the same, but transformed if that was asked

    @property
    def name(self) -> str:
        return "counts" if self.panel.are_counts else "values"

    @cached_property
    def strata(self) -> Strata:
        """By the mean of the middle half, so that a change does not put its places in one band."""
        ordered = np.sort(self.tested.observed, axis=1)
        quarter = ordered.shape[1] // 4
        middle = ordered[:, quarter : ordered.shape[1] - quarter].mean(axis=1)
        return banded(middle + 1e-6 * ordered.mean(axis=1), self.panel.sets, LEVEL_BANDS)

    def scan(self, windows: Windows, signs: tuple[int, ...]) -> Scan:
        return normal_scan(_standardised(self._excess, self._weight, windows), self.strata, signs)

    def strength(self, members: np.ndarray, windows: Windows) -> np.ndarray:
        excess, weight = (one[members].sum(axis=0) for one in (self._excess, self._weight))
        return _standardised(excess, weight, windows)

    @cached_property
    def _weight(self) -> np.ndarray:
        """In proportion to the variance of each place and period."""
        expected = self.tested.expected
        return expected if self.tested.are_counts else np.ones_like(expected)

    @cached_property
    def _excess(self) -> np.ndarray:
        """In units of each place's own spread, or a restless district would often stand out."""
        excess, free = self.tested.excess, self._weight.shape[1] - 1
        variance = (excess**2).sum(axis=1) / (self._weight.sum(axis=1) + TINY) * (free + 1) / free
        usual = np.array([np.median(variance[members]) for members in self.strata.members])
        variance = (free * variance + BORROWED_PERIODS * usual[self.strata.of]) / (
            free + BORROWED_PERIODS
        )
        return excess / np.sqrt(variance + TINY)[:, None]


def _standardised(excess: np.ndarray, weight: np.ndarray, windows: Windows) -> np.ndarray:
    inside, total = windows.sums(weight), weight.sum(axis=-1, keepdims=True)
    variance = inside * (total - inside) / (total + TINY)
    is_known = variance > 1e-9 * total
    return is_known * windows.turn * windows.sums(excess) / np.sqrt(np.where(is_known, variance, 1))

"""What a point's neighbours are like in the mark's own terms, and what chance gives there."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..curves import Batch
from ..design import Layout
from ..marks import Marks
from .ranges import LEVEL_CLASSES


@dataclass(frozen=True)
class Gauge:
    """For numbers, the neighbours' mean. For a category, the share of the point's own. For the
    other kinds, how far the neighbours' values are from the point's."""

    kind: str
    period: float
    own_stays: bool  # the shuffles leave the point its own mark, so it is not among the others
    values: np.ndarray  # (points × columns): levels, codes or encoded marks
    is_low: np.ndarray  # whether each point's own mark is no more than expected
    stratum: np.ndarray
    sizes: np.ndarray  # of the strata
    means: np.ndarray  # (strata × columns or categories)
    spreads: np.ndarray  # each stratum's mean squared distance from its mean
    overall: float | None  # under plain shuffles, what the neighbours are classed against
    slack: float  # a value that equals what is expected is low, however either was rounded

    @classmethod
    def of(cls, layout: Layout) -> Gauge:
        own, strata, options = layout.points.marks, layout.strata, layout.options
        marks, is_number = own.of_neighbours, own.kind == "numbers"
        values = marks.level[:, None] if is_number else marks.values
        means = strata.means(values)
        spreads = strata.means((values - means[strata.of]) ** 2).sum(axis=1)
        expected = strata.means(own.level[:, None])[strata.of, 0]
        return cls(
            kind=own.kind,
            period=options.period,
            own_stays=options.scheme == "conditional" or not is_number,
            values=values,
            is_low=own.level <= (_mean(own) if strata.is_plain else expected) + _slack(own),
            stratum=strata.of,
            sizes=strata.sizes,
            means=strata.shares(own.codes) if own.kind == "category" else means,
            spreads=spreads,
            overall=_mean(marks) if strata.is_plain else None,
            slack=_slack(marks),
        )

    def around(self, members: np.ndarray) -> Gauge:
        """Only what one block needs."""
        used, stratum = np.unique(self.stratum[members], return_inverse=True)
        by_stratum = {name: getattr(self, name)[used] for name in ("sizes", "means", "spreads")}
        return replace(
            self,
            values=self.values[members],
            is_low=self.is_low[members],
            stratum=stratum,
            **by_stratum,
        )

    def read(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        """(points × r) as observed, and the exact mean of that over all shuffles."""
        own, others = self.values[batch.focal, None], self.values[batch.neighbours]
        stratum, own_stratum = self.stratum[batch.neighbours], self.stratum[batch.focal, None]
        if self.kind == "numbers":
            seen, chance, itself = others[..., 0], self.means[stratum, 0], own[..., 0]
        elif self.kind == "category":
            seen, itself = (others == own)[..., 0].astype(float), np.ones(1)
            chance = self.means[stratum, own[..., 0].astype(np.intp)]
        else:
            seen, itself = ((others - own) ** 2).sum(axis=2), np.zeros(1)
            chance = ((self.means[stratum] - own) ** 2).sum(axis=2) + self.spreads[stratum]
        if self.own_stays:
            rest = np.maximum(self.sizes[own_stratum] - 1, 1)
            chance = chance + (stratum == own_stratum) * (chance - itself) / rest
        means = self._in_own_terms(batch.weights @ np.stack([seen, chance], axis=2))
        return means[..., 0], means[..., 1]

    def classes(self, focal: np.ndarray, near: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """High-High and so on."""
        others_low = near <= (expected if self.overall is None else self.overall) + self.slack
        return np.array(LEVEL_CLASSES, dtype=object)[2 * self.is_low[focal] + others_low]

    def _in_own_terms(self, mean: np.ndarray) -> np.ndarray:
        if self.kind in ("numbers", "category"):
            return mean
        distance = np.sqrt(np.maximum(mean, 0))
        if self.kind == "cyclic":  # the turn whose chord that is
            return np.arcsin(np.minimum(distance / 2, 1)) * self.period / np.pi
        return distance


def _mean(marks: Marks) -> float:
    return float(marks.mean @ marks.time_weights)


def _slack(marks: Marks) -> float:
    return 1e-14 * abs(_mean(marks)) + 1e-9 * float(marks.typical_deviation @ marks.time_weights)

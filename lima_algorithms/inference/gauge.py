"""What a point's neighbours are like in the mark's own terms, and what chance gives there."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..curves import Batch
from ..design import CurveLayout
from ..marks import Kind, Marks
from .ranges import LEVEL_CLASSES


@dataclass(frozen=True)
class Gauge:
    """For numbers, the neighbours' mean. For a category, the share of the point's own. For the
    other kinds, how far the neighbours' values are from the point's."""

    kind: Kind
    own_stays: bool  # the shuffles leave the point its own mark, so it is not among the others
    values: np.ndarray  # (points × columns): levels, codes or encoded marks
    is_low: np.ndarray  # whether each point's own mark is no more than expected
    stratum: np.ndarray
    sizes: np.ndarray  # of the strata
    means: np.ndarray  # (strata × columns or categories)
    spreads: np.ndarray  # each stratum's mean squared distance from its mean
    overall: float | None  # what the neighbours are classed against, if not what is expected
    slack: float  # a value that equals what is expected is low, however either was rounded

    @classmethod
    def of(cls, layout: CurveLayout) -> Gauge:
        own, strata, options = layout.sites.marks, layout.strata, layout.options
        marks, kind = own.of_neighbours, own.kind
        values, line = kind.gauged(marks), kind.class_line(own, strata)
        expected = strata.means(own.level[:, None])[strata.of, 0] if line is None else line
        return cls(
            kind=kind,
            own_stays=options.scheme == "conditional" or not kind.has_level,
            values=values,
            is_low=own.level <= expected + _slack(own),
            stratum=strata.of,
            sizes=strata.sizes,
            means=kind.gauged_means(marks, strata),
            spreads=strata.means((values - strata.means(values)[strata.of]) ** 2).sum(axis=1),
            overall=kind.class_line(marks, strata) if kind.is_plain else None,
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
        seen, chance, itself, fixed = self.kind.compare(
            own, others, stratum, self.means, self.spreads
        )
        if self.own_stays:
            rest = np.maximum(self.sizes[own_stratum] - 1, 1)
            chance = chance + (stratum == own_stratum) * (chance - itself) / rest
        means = self.kind.in_own_terms(batch.weights @ np.stack([seen, chance, *fixed], axis=2))
        return means[..., 0], means[..., 1]

    def others_level(self, focal: np.ndarray) -> np.ndarray:
        """(points × 1): what `read` expects of numbers that are all in one stratum."""
        return self.means + (self.means - self.values[focal]) / (self.sizes - 1)

    def classes(self, focal: np.ndarray, near: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """High-High and so on."""
        others_low = near <= (expected if self.overall is None else self.overall) + self.slack
        return np.array(LEVEL_CLASSES, dtype=object)[2 * self.is_low[focal] + others_low]


def _slack(marks: Marks) -> float:
    mean = float(marks.mean @ marks.time_weights)
    return 1e-14 * abs(mean) + 1e-9 * float(marks.typical_deviation @ marks.time_weights)

"""How bad a patch of counts is: its rate, and its risk against the rest of the map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...lima_algorithms import PatchResult
from ...lima_algorithms.scores import relative_risk
from ...lima_algorithms.support import rounded, tr
from ..kinds import count_text, ratio_text
from ..sites.analysis import Analysis

PEOPLE = 100_000
LIKE_EXPECTED = 0.9  # a "population" with so many cases for each is itself a count of cases


@dataclass(frozen=True)
class Risks:
    """Each array has an entry for each patch."""

    observed: np.ndarray
    expected: np.ndarray
    rate: np.ndarray
    per: str  # the rate's unit
    is_rate_plain: bool  # enough for a sentence
    rr: np.ndarray
    low: np.ndarray  # NaN for harm, which is no count
    high: np.ndarray

    @classmethod
    def of(cls, analysis: Analysis, patches: PatchResult) -> Risks | None:
        sites, settings = analysis.study.sites, analysis.settings
        if (counts := sites.marks.counts) is None:
            return None
        size = len(patches.p) + 1
        population = np.bincount(patches.patch[sites.rows], counts.population, size)[1:]
        total = counts.observed.sum() * sites.harm_unit
        rr, low, high = relative_risk(patches.observed, patches.expected, total)
        if settings.weight:
            low = high = np.full_like(rr, np.nan)
        scale, per = PEOPLE, tr("per {count:,}", count=PEOPLE)
        is_plain = not settings.from_events and total < LIKE_EXPECTED * counts.population.sum()
        if settings.from_events and not (settings.population or settings.traffic):
            is_plain = analysis.words.unit == "m"
            scale, per = (1000, tr("per km")) if settings.network else (1_000_000, tr("per km²"))
            if not is_plain:
                scale, per = 1, tr("per layer unit")
        elif settings.from_events:
            is_plain = not settings.network
        rate = patches.observed / population * scale
        return cls(patches.observed, patches.expected, rate, per, is_plain, rr, low, high)

    def amount(self, row: int, cases: str) -> str:
        """Such as "82 deaths, 31 per 100,000, 1.9 times the rest (1.6 to 2.3)"."""
        figures = {"cases": cases, "expected": count_text(self.expected[row])}
        if not self.observed[row]:
            return tr("no {cases} where {expected} were expected", **figures)
        parts = [f"{count_text(self.observed[row])} {cases}"]
        if self.is_rate_plain:
            parts.append(f"{rounded(float(f'{self.rate[row]:.3g}'))} {self.per}")
        return ", ".join([*parts, self.against_the_rest(row)])

    def against_the_rest(self, row: int) -> str:
        if np.isinf(self.rr[row]):
            return tr("with none elsewhere")
        if np.isnan(self.low[row]):
            return tr("{ratio} times the rest", ratio=ratio_text(self.rr[row]))
        ratios = (self.rr[row], self.low[row], self.high[row])
        texts = list(map(ratio_text, ratios))
        if len(set(texts)) < len(texts) or any(abs(ratio - 1) < 0.15 for ratio in ratios):
            texts = [f"{ratio:,.{2 if ratio < 10 else 1}f}" for ratio in ratios]
        ratio, low, high = texts
        return tr("{ratio} times the rest ({low} to {high})", ratio=ratio, low=low, high=high)

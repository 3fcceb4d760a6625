"""The models of counts: chance alone, and risks that also vary from place to place.

Where risks vary little they are simulated. Where they vary much no model of their tail can be
trusted, so tamed scores are shuffled. Places that are not `among` those given are in no candidate.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from ..grouping import Strata
from ..support import require, tr
from .counts import Counts
from .model import Chance, Model, NestedBlock, ResampleBatch, Sizes, turned
from .nested_sums import nested_sums
from .normal import OwnScores, scores_within
from .poisson import MOST_EXPECTED, CountScore, PoissonRatio
from .resamples import Tabled

EVERY_SIZE_TO = 50
DRAWS_PER_PART = 200_000  # each part has random numbers of its own
CELLS_PER_CHUNK = 1_000_000
MOST_SIMULATED = 0.35**2  # of the dispersion
# Setting the best candidate aside makes the rest look too even, and the more so the more they vary.
# So up to a standard error is added, as the estimate rises from a half to one and a half of them.
MARGIN = ((0.5, 1.5), (0.0, 1.0))
CLIP = 0.03  # of the scores at each end, or lone busy addresses would hide patches


def cautious_dispersion(counts: Counts) -> float:
    """φ by the moment equation that weighs each place by 1 / (1 + φE)², and a margin for error."""
    observed, expected = counts.observed, counts.expected
    unbiased = len(observed) / max(len(observed) - counts.fitted, 1)
    beyond_chance = unbiased * (observed - expected) ** 2 - observed

    def left_over(dispersion: float) -> float:
        weights = (1 + dispersion * expected) ** -2
        return float(weights @ (beyond_chance - dispersion * expected**2))

    # Below 0, the equation is a straight line.
    estimate = min(left_over(0), 0) / float(expected @ expected)
    if not estimate:
        most = np.log(2 + 2 * np.max(beyond_chance / expected**2))
        brentq = require("scipy.optimize", tr("Counts")).brentq
        estimate = float(np.expm1(brentq(lambda x: left_over(np.expm1(x)), 0, most)))
    error = np.sqrt(2 / ((expected / (1 + max(estimate, 0) * expected)) ** 2).sum())
    dispersion = estimate + error * np.interp(estimate / error, *MARGIN)
    return float(f"{max(dispersion, 0):.8g}")


def chance_alone_model(counts: Counts, signs: tuple[int, ...]) -> Model:
    """SaTScan's."""
    everywhere = np.ones(len(counts.observed), dtype=bool)
    score, draw = _weighted_ratio(counts, 0.0, everywhere, signs)
    return Model(Sizes(1, 1, EVERY_SIZE_TO), score, draw, None)


def simulated_model(
    counts: Counts, dispersion: float, among: np.ndarray, strata: Strata, signs: tuple[int, ...]
) -> Model:
    """Lognormal risks with this variance. One place may be a patch."""
    score, draw = _weighted_ratio(counts, dispersion, among, signs)
    return Model(Sizes(1, 1, 3), score, draw, _edges(counts, dispersion, among, strata))


def shuffled_model(
    counts: Counts, dispersion: float, among: np.ndarray, strata: Strata, signs: tuple[int, ...]
) -> Model:
    """Shuffles within the `strata`, which must keep apart the places that are not `among`."""
    expected, spread = _expected_among(counts, among), np.log1p(dispersion)
    weight = np.sqrt(expected / (1 + spread * expected))
    scores = np.log((1 + spread * counts.observed.clip(0)) / (1 + spread * expected)) / weight
    low, high = np.quantile(scores[among], [CLIP, 1 - CLIP])
    if (has_cases := among & (counts.observed > 0)).any():  # even if very few have
        high = max(high, np.median(scores[has_cases]))
    scores = np.round(scores.clip(low, high), 10) * among
    scores -= strata.means(scores[:, None])[strata.of, 0]
    variance = weight**2 * strata.means(scores[:, None] ** 2)[strata.of, 0]
    unit = np.sqrt(variance.sum()) or 1.0
    score = WeightedScores(
        signs, weight * scores / unit, variance / unit**2, _load(counts, among), counts.excess
    )
    shuffle = functools.partial(_shuffled, scores, weight / unit)
    return Model(Sizes(most=1), score, shuffle, _edges(counts, dispersion, among, strata))


@dataclass(frozen=True)
class WeightedScores(CountScore):
    """Half the square of a candidate's sum in standard deviations, which is like a log ratio."""

    signs: tuple[int, ...]
    values: np.ndarray  # weighted
    variance: np.ndarray  # of each in the shuffles; they sum to 1
    load: np.ndarray  # the share of the expected counts, for the limit on a candidate
    excess: np.ndarray

    def around(self, members: np.ndarray) -> WeightedScores:
        columns = (self.values, self.variance, self.load, self.excess)
        return WeightedScores(self.signs, *(column[members] for column in columns))

    def evaluate_block(
        self, block: NestedBlock, batch: ResampleBatch, maxima: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        sums, variance, load, excess = map(
            block.totals, (self.values, self.variance, self.load, self.excess)
        )
        allowed = block.is_candidate & (load <= MOST_EXPECTED) & (variance > 0)
        scale = _scale(variance)
        observed = (sums * scale) * np.abs(sums * scale) * (allowed & (sums * excess > 0))
        highest, scale = np.zeros_like(maxima), scale.astype(np.float32)
        for index, resampled in nested_sums(block, allowed, batch.values[0]):
            resampled *= scale.take(index)[:, None]
            np.maximum(highest, turned(resampled, self.signs).max(axis=0), out=highest)
        return observed[:, :, None].astype(np.float32), np.maximum(maxima, highest**2)

    def signed(self, candidate: np.ndarray) -> float:
        score = self.values[candidate].sum() * _scale(self.variance[candidate].sum())
        return float(score * abs(score))


def _scale(variance: np.ndarray) -> np.ndarray:
    return np.maximum(2 * variance * (1 - variance), 1e-12) ** -0.5


def _expected_among(counts: Counts, among: np.ndarray) -> np.ndarray:
    if among.all():
        return counts.expected
    total = max(counts.observed[among].sum(), 1e-9)
    return counts.expected * (total / counts.expected[among].sum())


def _load(counts: Counts, among: np.ndarray) -> np.ndarray:
    return np.where(among, counts.expected / counts.expected[among].sum(), 1.0)


def _edges(counts: Counts, dispersion: float, among: np.ndarray, strata: Strata) -> OwnScores:
    expected = _expected_among(counts, among)
    residuals = (counts.observed - expected) / np.sqrt(expected * (1 + dispersion * expected))
    return OwnScores(scores_within(np.round(residuals * among, 10)[:, None], strata))


def _weighted_ratio(
    counts: Counts, dispersion: float, among: np.ndarray, signs: tuple[int, ...]
) -> tuple[PoissonRatio, functools.partial[Tabled]]:
    """Beyond 1 / φ expected cases, a larger place tells little more."""
    expected = _expected_among(counts, among) * among
    weight = among / (1 + dispersion * expected)
    counted, share = weight * counts.observed, weight * expected / (weight @ expected)
    score = PoissonRatio(
        signs, float(counted.sum()), share, counted, _load(counts, among), counts.excess
    )
    total = float(counts.observed[among].sum())
    return score, functools.partial(_drawn, score, expected, weight, total, dispersion)


def _drawn(
    score: PoissonRatio,
    expected: np.ndarray,
    weight: np.ndarray,
    total: float,
    dispersion: float,
    chance: Chance,
) -> Tabled:
    """Each case falls on a place with a chance in proportion to its expected count and its risk."""
    cases, step = max(round(total), 1), max(1, DRAWS_PER_PART // len(weight))
    table = np.empty((len(weight), chance.permutations + 1), dtype=np.float32)
    totals = np.full(table.shape[1], score.total, dtype=np.float32)
    table[:, 0] = score.counted - score.share * score.total

    def draw(part: int) -> None:
        columns, rng = slice(1 + part * step, 1 + (part + 1) * step), chance.generator(part)
        if not dispersion:
            counts = rng.multinomial(cases, score.share, len(totals[columns]))
        else:
            risks = rng.lognormal(
                0, np.sqrt(np.log1p(dispersion)), (len(totals[columns]), len(table))
            )
            risks *= expected
            counts = np.array([rng.multinomial(cases, risk / risk.sum()) for risk in risks])
        counted = counts * (weight * (total / cases))
        totals[columns] = sums = counted.sum(axis=1)
        table[:, columns] = (counted - sums[:, None] * score.share).T

    chance.in_parts(draw, -(-chance.permutations // step))
    return Tabled(table[None], totals)


def _shuffled(scores: np.ndarray, weight: np.ndarray, chance: Chance) -> Tabled:
    labels, rows = chance.labels(), max(1, CELLS_PER_CHUNK // (chance.permutations + 1))
    table = labels.view(np.float32)  # each label is read before its cell is written
    for start in range(0, len(labels), rows):
        chance.progress(1)
        part = slice(start, start + rows)
        table[part] = scores.take(labels[part]) * weight[part, None]
    return Tabled(table[None])

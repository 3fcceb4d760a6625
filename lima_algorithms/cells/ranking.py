"""Each cell's ratio of observed to expected, drawn towards its neighbours', and the ranks by it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..grouping import Strata, place_numbers
from ..network import NetworkSpace
from ..space import Space, kd_tree
from ..support import SILENT, Progress, require, tr

WIDTHS = (0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0)  # of the Gaussian kernel, in cells
PULLS = (0.5, 1.0, 2.0, 4.0, 8.0)  # towards the district's level, in events
DISTRICT, DISTRICT_BIN = 6.0, 4.0  # in cells: its kernel's width, and the squares that it sums
NEAREST_CELLS, NEAREST_BINS = 150, 48
ALONG_STREETS = 8.0  # in cells: as far as neighbours are sought
CELLS_AT_ONCE, PIECES_AT_ONCE = 2_000, 128
LOG_DISPERSIONS = (-14.0, 5.0)
CLEARLY_LIKELIER = 3.0  # in log likelihood, or an even map would be coloured by its noise


@dataclass(frozen=True)
class Ranking:
    ratio: np.ndarray
    rank: np.ndarray  # 1 for the highest ratio, or among equals the greatest excess
    dispersion: float  # φ, about the neighbours' level
    width: float | None  # None if the neighbours tell nothing, and the level is the whole map's
    pull: float | None

    def top(self, share: float) -> np.ndarray:
        return np.argsort(self.rank, kind="stable")[: max(1, round(share * len(self.rank)))]


def rank_cells(
    space: Space, counts: np.ndarray, exposure: np.ndarray, progress: Progress = SILENT
) -> list[Ranking]:
    """One for each row of (sets × cells) counts, which are expected in proportion to `exposure`."""
    table, spacing = np.vstack([exposure, counts]), _spacing(space)
    near = _near_sums(space, table, spacing, progress.part(0, 0.6))
    wide = _district_sums(space.positions / np.median(spacing), table, progress.part(0.6, 0.7))
    rankings = []
    for row, observed in enumerate(counts, 1):
        rate = observed.sum() / exposure.sum()
        district = (wide[row] + PULLS[0]) / (rate * wide[0] + PULLS[0])
        sums = near[:, row], rate * near[:, 0]
        rankings.append(_likeliest(observed, rate * exposure, sums, district, progress.finished))
    return rankings


def _likeliest(
    observed: np.ndarray,
    expected: np.ndarray,
    near: tuple[np.ndarray, np.ndarray],
    district: np.ndarray,
    progress: Progress,
) -> Ranking:
    """No level holds the cell's own count, so the likelihood is that of a prediction."""
    counts = _NegativeBinomial(observed)
    likelihood, dispersion = counts.fit(expected)
    to_beat, level = likelihood + CLEARLY_LIKELIER, np.ones(len(observed))
    chosen: tuple[float | None, float | None] = None, None
    for (width, found, due), pull in itertools.product(zip(WIDTHS, *near), PULLS):
        progress(0)
        offered = (found + pull) / (due + pull / district)
        likelihood, about_it = counts.fit(offered * expected)
        if likelihood > to_beat:
            to_beat, dispersion, level, chosen = likelihood, about_it, offered, (width, pull)
    ratio = level * (1 + dispersion * observed) / (1 + dispersion * level * expected)
    excess = (observed - expected) / np.sqrt(expected)
    keys = -np.column_stack([ratio, excess]).round(9)
    _, step, alike = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    return Ranking(ratio, (np.cumsum(alike) - alike + 1)[step.ravel()], dispersion, *chosen)


class _NegativeBinomial:
    def __init__(self, observed: np.ndarray) -> None:
        self.observed = observed
        self.values, self.repeats = np.unique(observed, return_counts=True)

    def fit(self, mean: np.ndarray) -> tuple[float, float]:
        """The greatest log likelihood, but for a constant, and the φ that gives it."""
        log_gamma = require("scipy.special", tr("Counts")).gammaln

        def loss(log_dispersion: float) -> float:
            shape = np.exp(-log_dispersion)
            own = log_gamma(self.values + shape) - log_gamma(shape) + self.values * log_dispersion
            spread = ((self.observed + shape) * np.log1p(mean / shape)).sum()
            return float(spread - (self.repeats * own).sum())

        best = require("scipy.optimize", tr("Counts")).minimize_scalar(
            loss, bounds=LOG_DISPERSIONS, method="bounded", options={"xatol": 0.01}
        )
        is_chance_alone = loss(LOG_DISPERSIONS[0]) <= best.fun + 1e-3
        dispersion = 0.0 if is_chance_alone else float(f"{np.exp(best.x):.2g}")
        return float((self.observed * np.log(mean)).sum() - best.fun), dispersion


def _spacing(space: Space) -> np.ndarray:
    """Each cell's own width, since areas differ: the distance to its third nearest."""
    apart = space.tree.query(space.positions, [min(4, len(space.positions))])[0][:, 0]
    return np.where(apart > 0, apart, apart.max() or 1.0)


def _near_sums(
    space: Space, table: np.ndarray, spacing: np.ndarray, progress: Progress
) -> np.ndarray:
    """(widths × rows × cells): the weighted sums of each row over the other cells."""
    sums, done = np.zeros((len(WIDTHS), *table.shape)), 0
    for block, row, other, away, limit in _pairs(space, spacing):
        progress(done / len(spacing))
        done, values, squares = done + len(block), table[:, other], away**2
        for of_width, width in zip(sums, WIDTHS):
            # Down to 0 at the limit, so it does not matter which of the cells there were taken.
            weight = np.exp(squares / (-2 * width**2)) - np.exp(limit**2 / (-2 * width**2))[row]
            weight = np.maximum(weight, 0)
            of_width[:, block] = [np.bincount(row, weight * one, len(block)) for one in values]
    return sums


def _pairs(space: Space, spacing: np.ndarray) -> Iterator[tuple[np.ndarray, ...]]:
    """Blocks of cells. With each: the pairs' rows in it, their other cells and their distances, and
    each row's limit. Distances are in cells."""
    cells = np.arange(len(spacing))
    if isinstance(space, NetworkSpace):
        usual = float(np.median(spacing))
        for block in space.blocks(cells, ALONG_STREETS * usual, PIECES_AT_ONCE):
            around = space.around(block, ALONG_STREETS * usual)
            away = around.distances() / usual
            row, column = np.nonzero(np.isfinite(away))
            limit = np.full(len(block), ALONG_STREETS)
            yield block, row, around.members[column], away[row, column], limit
        return
    for block in np.array_split(cells, len(cells) // CELLS_AT_ONCE + 1):
        away, other = space.tree.query(space.positions[block], min(NEAREST_CELLS, len(cells)))
        away, is_other = away / spacing[block, None], other != block[:, None]
        limit = away[:, -1] if len(cells) > NEAREST_CELLS else np.full(len(block), np.inf)
        yield block, np.nonzero(is_other)[0], other[is_other], away[is_other], limit


def _district_sums(places: np.ndarray, table: np.ndarray, progress: Progress) -> np.ndarray:
    """(rows × cells), in straight lines and without the cell itself. `places` are in cells."""
    bins = Strata(place_numbers(np.floor((places - places.min(axis=0)) / DISTRICT_BIN + 0.01)))
    totals, tree = bins.means(table.T).T * bins.sizes, kd_tree(bins.means(places))
    sums, nearest = np.empty(table.shape), np.arange(min(NEAREST_BINS, len(bins.sizes))) + 1
    for block in np.array_split(np.arange(len(places)), len(places) // CELLS_AT_ONCE + 1):
        progress(block[0] / len(places))
        away, other = tree.query(places[block], nearest.tolist())
        weight = np.exp(-((away / DISTRICT) ** 2) / 2)
        own = (weight * (other == bins.of[block, None])).sum(axis=1)
        sums[:, block] = (totals[:, other] * weight).sum(axis=2) - own * table[:, block]
    return np.maximum(sums, 0)

"""Runs any scan over a layout, and turns its significant candidates into patches."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ..curves import Stream, shuffles
from ..design import Layout, no_pairs_error
from ..grouping import Strata, place_numbers
from ..inference import Level
from ..space import WITHIN
from ..support import (
    Message,
    Progress,
    Remedy,
    Runner,
    checks,
    limits,
    sentences,
    tr,
    warning,
    work,
)
from .edges import fitted_patches
from .families import ROWS_PER_BLOCK, Circles
from .scan import LINKS, Candidates, Scan, ScanTask, nearest_places, scan_block

ROUNDING = 1e-5  # statistics this near are tied: they are sums of 32-bit floats
CANDIDATES_PER_BLOCK = 30_000  # so that Cancel is noticed where every size is tried


@dataclass(frozen=True)
class Patches:
    """The selected patches. `number` is by point; the rest describe each best candidate."""

    number: np.ndarray  # 1, 2 …, best first; 0 outside
    row: np.ndarray  # among the scan's
    level: np.ndarray  # its place among that row's sizes
    extent: np.ndarray  # for a circle, the radius
    column: np.ndarray
    sign: np.ndarray
    statistic: np.ndarray
    p: np.ndarray

    @cached_property
    def members(self) -> list[np.ndarray]:
        return Strata(self.number).members[1:]


@dataclass(frozen=True)
class Search:
    """Every candidate of a scan, with p-values that allow for the whole search."""

    layout: Layout
    scan: Scan
    candidates: Candidates
    largest: np.ndarray  # in each resample
    place: np.ndarray  # the first point at each point's place
    links: np.ndarray  # each point's `nearest_places`
    skips_sizes: bool  # some candidates are larger than those of which every size was tried

    @cached_property
    def p(self) -> np.ndarray:
        """Each candidate's p-value, as (rows × sizes)."""
        least = self.candidates.statistic * (1 - ROUNDING) - ROUNDING
        by_chance, count = np.sort(self.largest[1:]), len(self.largest)
        return (count - np.searchsorted(by_chance, least)) / count

    @property
    def skipped_sizes(self) -> list[Message]:
        """A warning if `poisson` is set, but there were candidates of sizes that were not tried."""
        every = self.scan.model.sizes.every_size_to
        if not (self.layout.options.poisson and self.skips_sizes):
            return []
        fact = tr(
            "Trying every size of patch would take too long here. Every size up to {every:,} "
            "places was tried, and beyond that sizes grew by a fifth, so a larger patch may differ "
            "from SaTScan's.",
            every=every,
        )
        advice = tr("To try every size, lower `max_distance` or use fewer places.")
        return [warning(fact, advice, Remedy(choose="max_distance"))]

    def patches(self, alpha: float, progress: Progress) -> Patches:
        candidates, model = self.candidates, self.scan.model
        core, indices = np.full(len(self.place), -1), list[tuple[int, int]]()
        for index, sites in self.scan.disjoint(candidates, self.p <= alpha, core[:0], progress):
            core[sites[core[sites] < 0]] = len(indices)
            indices.append(index)
        row, level = np.array(indices, dtype=np.intp).reshape(-1, 2).T
        column, sign, of = candidates.column[row, level], candidates.sign[row, level], core.copy()
        if indices and model.edges is not None:
            of = fitted_patches(core, column, sign, model.edges, self.links, self.place)
        for inside, side in zip(Strata(of + 1).members[1:], sign):
            of[model.score.contrary(inside, side)] = -1
        best, cores = np.unique(of[of >= 0]), Strata(core + 1).members[1:]
        chosen = row[best], level[best]
        return Patches(
            np.searchsorted(best, of, "right"),
            *chosen,
            candidates.extent[chosen] / WITHIN,
            column[best],
            sign[best],
            np.array([self._exact_statistic(indices[n], cores[n]) for n in best]),
            self.p[chosen],
        )

    def _exact_statistic(self, index: tuple[int, int], sites: np.ndarray) -> float:
        penalty = self.scan.family_of(index[0])[0].penalty
        rough = float(self.candidates.statistic[index]) / penalty
        return penalty * self.scan.model.score.exactly(sites, rough)

    def no_laxer_than(self, other: Search) -> Search:
        """With the higher of two searches' critical values, at every level of significance."""
        critical = np.maximum(np.sort(self.largest[1:]), np.sort(other.largest[1:]))
        return replace(self, largest=np.append(self.largest[0], critical))

    def p_like(self, other: Search, rows: np.ndarray) -> np.ndarray:
        """This search's p-values for the candidates in some rows of another of the same families.

        Where it lacks that size, the next larger stands in, or if that was not scored the next
        smaller.
        """
        held, wanted = self.candidates.points[rows], other.candidates.points[rows]
        # With its rows laid end to end, one search finds the first level that holds so many.
        index = np.arange(len(rows))[:, None]
        offsets = index * (self.layout.sites.count + 1)
        ordered = (held + offsets).ravel()

        def level_holding(points: np.ndarray) -> np.ndarray:
            return ordered.searchsorted(points + offsets) - index * held.shape[1]

        level, at = level_holding(np.minimum(wanted, held[:, -1:])), rows[:, None]
        smaller = level_holding(held[index, np.maximum(level - 1, 0)])
        is_too_large = (held[index, level] > wanted) & (self.candidates.statistic[at, level] == 0)
        level = np.where(is_too_large, smaller, level)
        same_side = self.candidates.sign[at, level] == other.candidates.sign[rows]
        return np.where(same_side, self.p[at, level], 1.0)

    def best_apart(
        self, among: np.ndarray, taken: np.ndarray, progress: Progress
    ) -> tuple[tuple[int, int], np.ndarray] | None:
        """Index and sites of the best significant candidate `among` these with no site `taken`."""
        eligible = among & (self.p <= self.layout.options.alpha)
        return next(self.scan.disjoint(self.candidates, eligible, taken, progress), None)


def check_patch_size(layout: Layout, remedy: str = "") -> None:
    remedy = remedy or tr("Lower `permutations`.")
    permutations = checks.whole_number("permutations", layout.options.permutations, 1)
    Level.of(layout.options)
    limits.check_labellings(layout.sites.count, permutations, remedy)
    marks, neighbours = layout.sites.marks, int(layout.most_neighbours.max())
    limits.check_slots(neighbours, permutations, "permutations")
    limits.refuse_over(
        marks.kind.scanned_columns(marks).shape[1] * neighbours * permutations,
        limits.MOST_SCANNED,
        tr("fields × one point's neighbours × permutations"),
        sentences(tr("Choose fewer fields, such as their principal components."), remedy),
    )


def search(layout: Layout, scan: Scan, runner: Runner, progress: Progress) -> Search:
    model, options, steps = scan.model, layout.options, progress.steps(work.SCAN)
    numbers = place_numbers(layout.sites.space.positions)
    place = np.unique(numbers, return_index=True)[1][numbers]
    is_first, links = place == np.arange(len(place)), np.full((len(place), LINKS), -1)
    chance = _Seeded(layout.strata, options.permutations, options.seed, steps["resampling"], runner)
    resamples = model.resample(chance)
    shares = steps["scanning"].steps(
        {str(n): family.rows for n, family in enumerate(scan.families)}
    )
    largest, skips_sizes = np.zeros(options.permutations + 1, dtype=np.float32), False
    parts, rows = [], []
    for family, first, share in zip(scan.families, scan.first_rows, shares.values()):
        # `maxima` has no penalty yet, so that rounding cannot depend on the order of the blocks.
        sizes, maxima = family.sizes(model.sizes), np.zeros_like(largest)
        most = max(1, min(scan.most_rows, CANDIDATES_PER_BLOCK // len(sizes)))
        blocks, costs = family.blocks(most, share)
        tasks = (
            ScanTask(
                around,
                sizes,
                family.tried(block, sizes),
                range(model.sizes.fewest, len(place)),
                model.score.around(around.members),
                resamples.around(around.members),
                maxima.copy(),
                is_first[around.members] if family.finds_nearest else None,
            )
            for block, around in zip(blocks, map(family.around, blocks))
        )
        for n, (highest, part, nearest) in enumerate(runner.map(scan_block, tasks, costs, share)):
            np.maximum(maxima, highest, out=maxima)
            skips_sizes |= bool(part.statistic[:, sizes > model.sizes.every_size_to].any())
            parts.append(replace(part, statistic=family.penalty * part.statistic))
            rows.append(first + blocks[n])
            if nearest is not None:
                links[blocks[n]] = nearest
        largest = np.maximum(largest, family.penalty * maxima)
    if not any(family.finds_nearest for family in scan.families):
        for block in (circles := Circles(layout)).blocks(ROWS_PER_BLOCK, progress.finished)[0]:
            progress(1)
            near = circles.around(block)
            links[block] = nearest_places(near.distances(), near.members, is_first[near.members])
    candidates = Candidates.stacked(parts, np.argsort(np.concatenate(rows)))
    if (links < 0).all() and not candidates.statistic.any():
        raise no_pairs_error(layout.reach)
    return Search(layout, scan, candidates, largest, place, links, skips_sizes)


@dataclass(frozen=True)
class _Seeded:
    strata: Strata
    permutations: int
    seed: int
    progress: Progress
    runner: Runner

    def labels(self) -> np.ndarray:
        return shuffles.whole_labellings(
            self.strata, self.permutations, self.seed, Stream.PATCHES, self.progress
        )

    def generator(self, part: int = 0) -> np.random.Generator:
        return shuffles.generator(self.seed, Stream.DRAWS, part)

    def in_parts(self, work: Callable[[int], None], parts: int) -> None:
        list(self.runner.on_threads().map(work, range(parts), [1.0] * parts, self.progress))

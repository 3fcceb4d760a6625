"""Runs any scan over a layout, and turns its significant candidates into patches."""

from __future__ import annotations

from collections.abc import Iterator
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
from .families import LINKS, ROWS_PER_BLOCK, Circles, nearest_places
from .scan import Candidates, Scan, ScanTask, scan_block

ROUNDING = 1e-5  # statistics this near are tied: they are sums of 32-bit floats
CANDIDATES_PER_BLOCK = 30_000  # so that Cancel is noticed where every size is tried


@dataclass(frozen=True)
class Patches:
    """The selected patches. `number` is by point; the rest describe each best candidate."""

    number: np.ndarray  # 1, 2 …, best first; 0 outside
    cores: list[np.ndarray]  # its sites
    penalty: np.ndarray  # of its family
    extent: np.ndarray  # for a circle, the radius
    column: np.ndarray
    sign: np.ndarray
    statistic: np.ndarray
    p: np.ndarray

    @classmethod
    def in_turn(cls, parts: list[Patches]) -> Patches:
        """Those of several searches, which share no point, numbered on."""
        before = np.cumsum([0, *(len(part.p) for part in parts)])
        number = sum(np.where(part.number, part.number + n, 0) for part, n in zip(parts, before))
        columns = (np.concatenate(column) for column in zip(*(part._columns for part in parts)))
        return cls(np.asarray(number), [core for part in parts for core in part.cores], *columns)

    def only(self, kept: np.ndarray) -> Patches:
        number = np.append(0, np.cumsum(kept) * kept)[self.number]
        cores = [core for core, is_kept in zip(self.cores, kept) if is_kept]
        return Patches(number, cores, *(column[kept] for column in self._columns))

    @property
    def _columns(self) -> tuple[np.ndarray, ...]:
        return self.penalty, self.extent, self.column, self.sign, self.statistic, self.p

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
        return self.p_of(self.candidates.statistic)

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

    def patches(self, alpha: float, progress: Progress, taken: np.ndarray | None = None) -> Patches:
        """No patch grows over the sites that are `taken`."""
        candidates, model = self.candidates, self.scan.model
        core, indices = np.full(len(self.place), -1), list[tuple[int, int]]()
        for index, sites in self.best_first(alpha, core[:0], progress):
            core[sites[core[sites] < 0]] = len(indices)
            indices.append(index)
        row, level = np.array(indices, dtype=np.intp).reshape(-1, 2).T
        column, sign, of = candidates.column[row, level], candidates.sign[row, level], core.copy()
        if indices and model.edges is not None:
            of = fitted_patches(core, column, sign, model.edges, self.links, self.place)
        if taken is not None:
            of[taken] = -1
        for inside, side in zip(Strata(of + 1).members[1:], sign):
            of[model.score.contrary(inside, side)] = -1
        best, cores = np.unique(of[of >= 0]), Strata(core + 1).members[1:]
        chosen = row[best], level[best]
        return Patches(
            np.searchsorted(best, of, "right"),
            [cores[n] for n in best],
            np.array([self.scan.family_of(start)[0].penalty for start in chosen[0]]),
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

    def p_of(self, statistic: np.ndarray | float) -> np.ndarray:
        """The share of resamples whose largest statistic is at least this."""
        least = statistic * (1 - ROUNDING) - ROUNDING
        by_chance, count = np.sort(self.largest[1:]), len(self.largest)
        return (count - np.searchsorted(by_chance, least)) / count

    def best_first(
        self, alpha: float, taken: np.ndarray, progress: Progress
    ) -> Iterator[tuple[tuple[int, int], np.ndarray]]:
        """Index and sites of each significant candidate apart from better ones and `taken`."""
        return self.scan.disjoint(self.candidates, self.p <= alpha, taken, progress)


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
        # What cannot beat an earlier family need not be worked out.
        sizes, maxima = family.sizes(model.sizes), largest * np.float32(0.999 / family.penalty)
        most = max(1, min(scan.most_rows, CANDIDATES_PER_BLOCK // len(sizes)))
        blocks, costs = family.blocks(most, share)
        tasks = (
            ScanTask(
                part,
                sizes,
                family.tried(block, sizes),
                range(model.sizes.fewest, len(place)),
                model.score.around(part.around.members),
                resamples.around(part.around.members),
                maxima.copy(),
            )
            for block, part in ((block, family.block(block, is_first)) for block in blocks)
        )
        for n, (highest, part, nearest) in enumerate(runner.map(scan_block, tasks, costs, share)):
            np.maximum(maxima, highest, out=maxima)
            skips_sizes |= bool(part.statistic[:, sizes > model.sizes.every_size_to].any())
            parts.append(replace(part, statistic=family.penalty * part.statistic))
            rows.append(first + blocks[n])
            if nearest is not None:
                links[blocks[n]] = nearest
        largest = np.maximum(largest, family.penalty * maxima)
    has_edges = any(family.has_edges for family in scan.families)
    if has_edges and not any(family.finds_nearest for family in scan.families):
        for block in (circles := Circles(layout)).blocks(ROWS_PER_BLOCK, progress.finished)[0]:
            progress(1)
            near = circles.around(block)
            links[block] = nearest_places(near.distances(), near.members, is_first[near.members])
    candidates = Candidates.stacked(parts, rows)
    if has_edges and (links < 0).all() and not candidates.statistic.any():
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

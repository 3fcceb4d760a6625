"""Runs any scan over a layout, and turns its significant balls into patches."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ..curves import Stream, shuffles
from ..design import Layout, no_pairs_error
from ..grouping import Strata, place_numbers
from ..inference import Level
from ..scores import Scan
from ..space import WITHIN
from ..support import Message, Progress, Remedy, Runner, checks, limits, tr, warning, work
from .edges import fitted_patches
from .scan import Balls, ScanTask, scan_block
from .selection import ball_about, close_over, select_cores

ROUNDING = 1e-5  # statistics this near are tied: they are sums of 32-bit floats
BALLS_PER_BLOCK = 30_000  # so that Cancel is noticed where every size is tried


@dataclass(frozen=True)
class Patches:
    """`number` has an entry for each point. The others describe each patch's best ball."""

    number: np.ndarray  # 1, 2 …, best first; 0 outside
    centre: np.ndarray
    level: np.ndarray  # its place among the search's sizes
    radius: np.ndarray
    column: np.ndarray
    sign: np.ndarray
    statistic: np.ndarray
    p: np.ndarray

    @cached_property
    def members(self) -> list[np.ndarray]:
        return Strata(self.number).members[1:]


@dataclass(frozen=True)
class Search:
    """Every ball of a scan, with p-values that allow for the whole search."""

    layout: Layout
    scan: Scan
    sizes: np.ndarray
    balls: Balls
    largest: np.ndarray  # in each dealing
    place: np.ndarray  # the first point at each point's place

    @cached_property
    def p(self) -> np.ndarray:
        """(centres × sizes)."""
        least = self.balls.statistic * (1 - ROUNDING) - ROUNDING
        by_chance, count = np.sort(self.largest[1:]), len(self.largest)
        return (count - np.searchsorted(by_chance, least)) / count

    @property
    def skipped_sizes(self) -> list[Message]:
        """A warning if `poisson` is set, but there were candidates of sizes that were not tried."""
        every = self.scan.candidates.every_size_to
        if not (self.layout.options.poisson and self.balls.statistic[:, self.sizes > every].any()):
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
        layout, balls, edges = self.layout, self.balls, self.scan.edges
        passes, reach = self.p <= alpha, layout.reach
        cores = select_cores(balls, passes, layout.sites.space, reach, progress)
        of = cores.of if edges is None else fitted_patches(cores, balls, edges, self.place)
        of, signs = of.copy(), balls.sign[cores.centre, cores.level]
        for inside, sign in zip(Strata(of + 1).members[1:], signs):
            of[self.scan.score.contrary(inside, sign)] = -1
        best = np.unique(of[of >= 0])
        chosen, taken = (cores.centre[best], cores.level[best]), Strata(cores.of + 1).members[1:]
        rough = balls.statistic[chosen].tolist()
        return Patches(
            np.searchsorted(best, of, "right"),
            *chosen,
            balls.radius[chosen] / WITHIN,
            balls.column[chosen],
            balls.sign[chosen],
            np.array([self.scan.score.exactly(taken[n], one) for n, one in zip(best, rough)]),
            self.p[chosen],
        )

    def no_laxer_than(self, other: Search) -> Search:
        """Of the same statistic: each rank of dealing takes the higher of the two bars."""
        bars = np.maximum(np.sort(self.largest[1:]), np.sort(other.largest[1:]))
        return replace(self, largest=np.append(self.largest[0], bars))

    def p_like(self, other: Search, centres: np.ndarray) -> np.ndarray:
        """Shaped like `other.p[centres]`: of the same ball in this search, or else of the next
        larger, or the next smaller where the larger is no candidate."""
        held, wanted = self.balls.points[centres], other.balls.points[centres]
        # With its rows laid end to end, one search finds the first level that holds so many.
        rows = np.arange(len(centres))[:, None]
        offsets = rows * (self.layout.sites.count + 1)
        ordered = (held + offsets).ravel()

        def level_holding(points: np.ndarray) -> np.ndarray:
            return ordered.searchsorted(points + offsets) - rows * held.shape[1]

        level, at = level_holding(np.minimum(wanted, held[:, -1:])), centres[:, None]
        smaller = level_holding(held[rows, np.maximum(level - 1, 0)])
        is_too_large = (held[rows, level] > wanted) & (self.balls.statistic[at, level] == 0)
        level = np.where(is_too_large, smaller, level)
        same_side = self.balls.sign[at, level] == other.balls.sign[centres]
        return np.where(same_side, self.p[at, level], 1.0)

    def best_apart(
        self, among: np.ndarray, taken: np.ndarray, progress: Progress
    ) -> tuple[np.ndarray, tuple[int, int]] | None:
        """The points and index of the best significant ball `among` these that has none `taken`."""
        space, reach = self.layout.sites.space, self.layout.reach
        open_balls = np.where(
            among & (self.p <= self.layout.options.alpha), self.balls.statistic, 0
        )
        if open_balls.any():
            close_over(open_balls, self.balls, taken, space, reach, progress)
        if not open_balls.any():
            return None
        centre, level = divmod(int(open_balls.argmax()), len(self.sizes))
        return ball_about(centre, self.balls.radius[centre, level], space, reach), (centre, level)


def check_patch_size(layout: Layout, remedy: str = "Lower `permutations`.") -> None:
    permutations = checks.whole_number("permutations", layout.options.permutations, 1)
    Level.of(layout.options)
    limits.check_labellings(layout.sites.count, permutations, remedy)
    marks, neighbours = layout.sites.marks, int(layout.most_neighbours.max())
    limits.check_seats(neighbours, permutations, "permutations")
    limits.refuse_over(
        marks.kind.scanned_columns(marks).shape[1] * neighbours * permutations,
        limits.MOST_SCANNED,
        "fields × one point's neighbours × permutations, for patches,",
        f"Choose fewer fields, such as their principal components. {remedy}",
    )


def search(layout: Layout, scan: Scan, runner: Runner, progress: Progress) -> Search:
    points, dealings = layout.sites, layout.options.permutations + 1
    reach, steps = layout.reach, progress.steps(work.SCAN)
    numbers = place_numbers(points.space.positions)
    place = np.unique(numbers, return_index=True)[1][numbers]
    chance = _Seeded(layout.strata, dealings - 1, layout.options.seed, steps["dealing"], runner)
    dealing = scan.deal(chance)
    sizes = scan.candidates.sizes(int(layout.most_neighbours.max()), points.count)
    plan = layout.plan(
        np.arange(points.count),
        dealings,
        steps["scanning"],
        labels_for_all=True,
        most=min(scan.most_centres, BALLS_PER_BLOCK // len(sizes)),
    )
    largest, parts = np.zeros(dealings, dtype=np.float32), []
    tasks = (
        ScanTask(
            around,
            sizes,
            range(scan.candidates.fewest, points.count),
            scan.score.around(around.members),
            dealing.around(around.members),
            largest,
            place[around.members] == around.members,
        )
        for around in layout.surroundings(plan)
    )
    for found, part in runner.map(scan_block, tasks, plan.costs, steps["scanning"]):
        largest = np.maximum(largest, found)
        parts.append(part)
    order = np.argsort(np.concatenate(plan.blocks))
    columns = (np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(Balls))
    balls = Balls(*(column[order] for column in columns))
    if (balls.links < 0).all() and not balls.statistic.any():
        raise no_pairs_error(reach)
    return Search(layout, scan, sizes, balls, largest, place)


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

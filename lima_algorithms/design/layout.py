"""The distances and kernel over the points, and the blocks in which the work is done."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..data import Options, Sites
from ..grouping import Strata
from ..marks import MarkFunction
from ..space import PairWeights, Smoothing, Surroundings
from ..support import Progress, Runner, limits, work
from .distances import automatic_bandwidth, evenly_spread

POINTS_PER_COUNT = 2_000
LABELS_PER_BLOCK = 4_000_000


@dataclass(frozen=True)
class Plan:
    """Blocks of focal points. They depend on the data alone, never on the number of workers."""

    blocks: list[np.ndarray]
    costs: list[float]
    most_neighbours: list[int]


@dataclass(frozen=True)
class Layout:
    """Who is near whom, as far as any test looks."""

    sites: Sites
    reach: float
    most_neighbours: np.ndarray  # an upper bound for each site

    @property
    def options(self) -> Options:
        return self.sites.options

    @property
    def strata(self) -> Strata:
        return self.sites.strata

    def plan(
        self,
        focal: np.ndarray,
        curves: int,
        progress: Progress,
        *,
        labels_for_all: bool,
        fewest: int = 16,
        most: int = 256,
    ) -> Plan:
        """Enough blocks to share out, each brief enough for progress and Cancel to feel live.

        With `labels_for_all`, a block holds a label for every point around it in every shuffle,
        so a sparse block must not stretch over a dense town.
        """

        def most_around(group: np.ndarray) -> float:
            unavoidable = 2 * self.most_neighbours[group].max()
            return max(LABELS_PER_BLOCK / curves, unavoidable) if labels_for_all else np.inf

        size = min(int(max(min(np.ceil(len(focal) / 8), 256_000 / curves), fewest)), most)
        blocks = []
        for block in self.sites.space.blocks(focal, self.reach, size, most_around):
            progress(0)
            blocks.append(block)
        bounds = [self.most_neighbours[block] for block in blocks]
        # Ranking a point's curves costs about as much as weighing 250 neighbours.
        costs = [float(bound.sum() + 250 * len(bound)) for bound in bounds]
        return Plan(blocks, costs, [int(bound.max()) for bound in bounds])

    def surroundings(self, plan: Plan) -> Iterator[Surroundings]:
        return (self.sites.space.around(block, self.reach) for block in plan.blocks)


@dataclass(frozen=True)
class CurveLayout(Layout):
    """Curves reach half a kernel beyond the largest distance."""

    function: MarkFunction
    smoothing: Smoothing


def lay_out(sites: Sites, reach: float, runner: Runner, progress: Progress) -> Layout:
    _check_reach(sites, reach)
    return Layout(sites, reach, _neighbour_bounds(sites, reach, runner, progress))


def lay_out_curves(
    sites: Sites,
    function: MarkFunction,
    r: np.ndarray,
    pooled: bool,
    intensity: np.ndarray | None,
    runner: Runner,
    progress: Progress,
) -> CurveLayout:
    """`pooled` asks for the narrower automatic bandwidth of a global function."""
    space, options, steps = sites.space, sites.options, progress.steps(work.LAYOUT)
    _check_reach(sites, r[-1])
    bandwidth = options.bandwidth or automatic_bandwidth(space, r, pooled, steps["bandwidth"])
    largest = float(np.abs(space.positions).max())
    smoothing = Smoothing(
        r,
        float(bandwidth),
        options.kernel,
        largest,
        _pair_weights(sites, intensity, progress.paused),
    )
    bounds = lay_out(sites, smoothing.reach, runner, steps["neighbours"]).most_neighbours
    return CurveLayout(sites, smoothing.reach, bounds, function, smoothing)


def _pair_weights(
    sites: Sites, intensity: np.ndarray | None, progress: Progress
) -> PairWeights | None:
    sparseness = np.ones(sites.count) if intensity is None else np.median(intensity) / intensity
    if sites.window is None:
        return None if intensity is None else PairWeights(sparseness)
    chart = sites.window.surface.to_chart(sites.coordinates)
    return PairWeights(sparseness, sites.window, chart, sites.window.turns_inside(chart, progress))


def _check_reach(sites: Sites, reach: float) -> None:
    """A sample refuses an absurd distance before any work is done with it."""
    sample = evenly_spread(sites.count, 20)
    limits.check_neighbours(sites.space.most_neighbours(sample, reach).max(), reach)


def _neighbour_bounds(sites: Sites, reach: float, runner: Runner, progress: Progress) -> np.ndarray:
    in_tree_order = sites.space.tree.indices  # nearby points share their walk down the tree
    chunks = np.array_split(in_tree_order, -(-sites.count // POINTS_PER_COUNT))
    count = functools.partial(sites.space.most_neighbours, reach=reach)
    bounds = np.empty(sites.count, dtype=np.intp)
    counts = runner.on_threads().map(count, chunks, [1.0] * len(chunks), progress)
    for chunk, found in zip(chunks, counts):
        limits.check_neighbours(found.max(), reach)
        bounds[chunk] = found
    return bounds

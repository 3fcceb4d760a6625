"""The distances and kernel over the points, and the blocks in which the work is done."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..data import Options, Participants
from ..grouping import Strata
from ..marks import MarkFunction
from ..network import far_advice, far_limit
from ..space import Smoothing, Surroundings
from ..support import LimaError, Progress, Runner, checks, limits, rounded, work
from . import defaults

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
    points: Participants
    function: MarkFunction
    options: Options
    strata: Strata
    smoothing: Smoothing
    most_neighbours: np.ndarray  # an upper bound for each point

    def plan(
        self,
        focal: np.ndarray,
        curves: int,
        progress: Progress,
        *,
        labels_for_all: bool,
        most: int = 256,
    ) -> Plan:
        """Enough blocks to share out, each brief enough for progress and Cancel to feel live.

        With `labels_for_all`, a block holds a label for every point around it in every shuffle,
        so a sparse block must not stretch over a dense town.
        """

        def most_around(group: np.ndarray) -> float:
            unavoidable = 2 * self.most_neighbours[group].max()
            return max(LABELS_PER_BLOCK / curves, unavoidable) if labels_for_all else np.inf

        size = min(int(max(min(np.ceil(len(focal) / 8), 256_000 / curves), 16)), most)
        blocks = []
        for block in self.points.space.blocks(focal, self.smoothing.reach, size, most_around):
            progress(0)
            blocks.append(block)
        bounds = [self.most_neighbours[block] for block in blocks]
        # Ranking a point's curves costs about as much as weighing 250 neighbours.
        costs = [float(bound.sum() + 250 * len(bound)) for bound in bounds]
        return Plan(blocks, costs, [int(bound.max()) for bound in bounds])

    def surroundings(self, plan: Plan, reach: float | None = None) -> Iterator[Surroundings]:
        return (
            self.points.space.around(block, reach or self.smoothing.reach) for block in plan.blocks
        )


def lay_out(
    points: Participants,
    function: MarkFunction,
    options: Options,
    strata: Strata,
    r: np.ndarray,
    pooled: bool,
    runner: Runner,
    progress: Progress,
) -> Layout:
    """`pooled` asks for the narrower automatic bandwidth of a global function."""
    space, steps = points.space, progress.steps(work.LAYOUT)
    # A sample refuses an absurd distance before any work is done with it.
    sample = defaults.evenly_spread(points.count, 20)
    limits.check_neighbours(space.most_neighbours(sample, r[-1]).max(), r[-1])
    bandwidth = options.bandwidth or defaults.automatic_bandwidth(
        space, r, pooled, steps["bandwidth"]
    )
    largest = float(np.abs(space.positions).max())
    smoothing = Smoothing(r, float(bandwidth), options.kernel, largest)
    limits.check_neighbours(space.most_neighbours(sample, smoothing.reach).max(), smoothing.reach)
    bounds = _neighbour_bounds(points, smoothing.reach, runner, steps["neighbours"])
    return Layout(points, function, options, strata, smoothing, bounds)


def choose_distances(points: Participants, options: Options, progress: Progress) -> np.ndarray:
    r, max_distance, steps = options.r, options.max_distance, options.steps
    if r is not None:
        if max_distance is not None:
            raise LimaError("`r` gives the distances outright, so leave `max_distance` out.")
        distances = checks.increasing("r", r)
        if distances[0] < 0 or distances[-1] == 0:
            raise LimaError("`r` must not be negative, and its largest value must be above 0.")
        limits.refuse_over(len(distances), limits.MOST_STEPS, "the length of `r`", "Shorten it.")
        return distances
    checks.whole_number("steps", steps, 1)
    limits.refuse_over(steps, limits.MOST_STEPS, "the number of distances", "Lower `steps`.")
    if max_distance is None:
        max_distance = _automatic_max_distance(points, progress)
    return np.linspace(0, max_distance, steps + 1)[1:]


def _automatic_max_distance(points: Participants, progress: Progress) -> float:
    try:
        return defaults.automatic_max_distance(points.space, progress)
    except LimaError as error:
        moved = np.median(points.snap_distance[points.rows])
        if not moved > np.ptp(points.space.positions, axis=0).max():
            raise
        raise LimaError(
            f"The points lie `{rounded(moved)}` from the network (median), and pile up on its edge "
            "when moved onto it. Check that the network covers them, and that both have the right "
            "coordinate system."
        ) from error


def _neighbour_bounds(
    points: Participants, reach: float, runner: Runner, progress: Progress
) -> np.ndarray:
    in_tree_order = points.space.tree.indices  # nearby points share their walk down the tree
    chunks = np.array_split(in_tree_order, -(-points.count // POINTS_PER_COUNT))
    count = functools.partial(points.space.most_neighbours, reach=reach)
    bounds = np.empty(points.count, dtype=np.intp)
    counts = runner.on_threads().map(count, chunks, [1.0] * len(chunks), progress)
    for chunk, found in zip(chunks, counts):
        limits.check_neighbours(found.max(), reach)
        bounds[chunk] = found
    return bounds


def distance_advice(points: Participants, max_distance: float) -> list[str]:
    advice = []
    snap_distance = points.snap_distance[points.rows]
    if not np.isnan(snap_distance).any():
        advice += far_advice(snap_distance, far_limit(snap_distance, max_distance))
    extent = float(np.linalg.norm(np.ptp(points.space.positions, axis=0)))
    if max_distance > 3 * extent:
        advice.append(
            f"The largest distance, `{rounded(max_distance)}`, is far more than the "
            f"`{rounded(extent)}` that the points span. Check the unit of `max_distance`."
        )
    return advice

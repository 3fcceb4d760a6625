"""A pattern with its test function and distances: what the three tests have in common."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import checks, defaults, limits
from .errors import LimaError, rounded
from .functions import MarkFunction, resolve_function
from .kernels import KERNELS, Smoothing
from .network.advice import far_advice, far_limit
from .parallel import Runner
from .pattern import Pattern
from .progress import Progress
from .space import Patch

POINTS_PER_COUNT = 2_000
LABELS_PER_BLOCK = 4_000_000


@dataclass(frozen=True)
class Plan:
    """Blocks of focal points. They depend on the data alone, never on the number of workers."""

    blocks: list[np.ndarray]
    costs: list[float]
    most_neighbours: list[int]


@dataclass(frozen=True)
class Study:
    pattern: Pattern
    function: MarkFunction
    normalise: bool
    smoothing: Smoothing
    most_neighbours: np.ndarray  # an upper bound for each point
    warnings: tuple[str, ...]

    def plan(
        self, focal: np.ndarray, curves: int, progress: Progress, *, labels_for_all: bool
    ) -> Plan:
        """Enough blocks to share out, each brief enough for progress and Cancel to feel live.

        With `labels_for_all`, a block holds a label for every point around it in every shuffle,
        so a sparse block must not stretch over a dense town.
        """

        def most_around(group: np.ndarray) -> float:
            unavoidable = 2 * self.most_neighbours[group].max()
            return max(LABELS_PER_BLOCK / curves, unavoidable) if labels_for_all else np.inf

        size = int(np.clip(min(np.ceil(len(focal) / 8), 256_000 / curves), 16, 256))
        blocks = []
        for block in self.pattern.space.blocks(focal, self.smoothing.reach, size, most_around):
            progress(0)
            blocks.append(block)
        bounds = [self.most_neighbours[block] for block in blocks]
        # Ranking a point's curves costs about as much as weighing 250 neighbours.
        costs = [float(bound.sum() + 250 * len(bound)) for bound in bounds]
        return Plan(blocks, costs, [int(bound.max()) for bound in bounds])

    def patches(self, plan: Plan) -> Iterator[Patch]:
        return (self.pattern.space.patch(block, self.smoothing.reach) for block in plan.blocks)


def design_study(
    pattern: Pattern,
    *,
    function: Any = "stoyan",
    normalise: bool = True,
    max_distance: float | None = None,
    steps: int = 50,
    r: Any = None,
    bandwidth: float | None = None,
    kernel: str = "epanechnikov",
    pooled: bool = False,
    runner: Runner,
    progress: Progress,
) -> Study:
    """`pooled` asks for the narrower automatic bandwidth of a global function."""
    checks.one_of("kernel", kernel, KERNELS)
    chosen = resolve_function(function, progress.part(1, 1))
    chosen.check_signs(pattern.marks, normalise)
    space = pattern.space
    distances = _distances(pattern, r, max_distance, steps, progress.part(0, 0))

    # A sample refuses an absurd distance before any work is done with it.
    sample = defaults.evenly_spread(pattern.count, 20)
    limits.check_neighbours(space.most_neighbours(sample, distances[-1]).max(), distances[-1])
    if bandwidth is None:
        bandwidth = defaults.automatic_bandwidth(space, distances, pooled, progress.part(0.2, 0.2))
    largest = float(np.abs(space.positions).max())
    smoothing = Smoothing(distances, checks.length("bandwidth", bandwidth), kernel, largest)
    limits.check_neighbours(space.most_neighbours(sample, smoothing.reach).max(), smoothing.reach)

    bounds = _neighbour_bounds(pattern, smoothing.reach, runner, progress.part(0.4, 1))
    warnings = (*pattern.warnings, *_distance_advice(pattern, smoothing))
    return Study(pattern, chosen, bool(normalise), smoothing, bounds, warnings)


def _distances(
    pattern: Pattern, r: Any, max_distance: float | None, steps: int, progress: Progress
) -> np.ndarray:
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
        max_distance = _automatic_max_distance(pattern, progress)
    return np.linspace(0, checks.length("max_distance", max_distance), steps + 1)[1:]


def _automatic_max_distance(pattern: Pattern, progress: Progress) -> float:
    try:
        return defaults.automatic_max_distance(pattern.space, progress)
    except LimaError as error:
        moved = np.median(pattern.snap_distance[pattern.rows])
        if not moved > np.ptp(pattern.space.positions, axis=0).max():
            raise
        raise LimaError(
            f"The points lie `{rounded(moved)}` from the network (median), and pile up on its edge "
            "when moved onto it. Check that the network covers them, and that both have the right "
            "coordinate system."
        ) from error


def _neighbour_bounds(
    pattern: Pattern, reach: float, runner: Runner, progress: Progress
) -> np.ndarray:
    in_tree_order = pattern.space.tree.indices  # nearby points share their walk down the tree
    chunks = np.array_split(in_tree_order, -(-pattern.count // POINTS_PER_COUNT))
    count = functools.partial(pattern.space.most_neighbours, reach=reach)
    bounds = np.empty(pattern.count, dtype=np.intp)
    counts = runner.on_threads().map(count, chunks, [1.0] * len(chunks), progress)
    for chunk, found in zip(chunks, counts):
        limits.check_neighbours(found.max(), reach)
        bounds[chunk] = found
    return bounds


def _distance_advice(pattern: Pattern, smoothing: Smoothing) -> list[str]:
    advice = []
    snap_distance = pattern.snap_distance[pattern.rows]
    if not np.isnan(snap_distance).any():
        advice += far_advice(snap_distance, far_limit(snap_distance, smoothing.max_distance))
    extent = float(np.linalg.norm(np.ptp(pattern.space.positions, axis=0)))
    if smoothing.max_distance > 3 * extent:
        advice.append(
            f"The largest distance, `{rounded(smoothing.max_distance)}`, is far more than the "
            f"`{rounded(extent)}` that the points span. Check the unit of `max_distance`."
        )
    return advice

"""One mark correlation function for the whole pattern, with its envelope test."""

from __future__ import annotations

import functools
import operator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from . import checks, limits, shuffles
from .defaults import no_pairs_error
from .envelope import Level, rank_envelopes
from .errors import MarkError
from .global_curves import PairTask, pair_sums
from .network import Network
from .parallel import Runner
from .pattern import read_pattern
from .progress import Callback, Progress
from .ranges import find_ranges
from .ranking import Ties
from .results import GlobalResult
from .study import Study, design_study
from .terms import time_factors


def global_test(
    points: Any,
    marks: Any,
    *,
    network: Network | None = None,
    function: Any = "stoyan",
    max_distance: float | None = None,
    steps: int = 50,
    r: Any = None,
    bandwidth: float | None = None,
    kernel: str = "epanechnikov",
    normalise: bool = True,
    times: Any = None,
    permutations: int = 999,
    alternative: str = "two-sided",
    alpha: float = 0.05,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callback = None,
    gaps: str = "omit",
    max_snap: float | None = None,
    geographic: bool = False,
) -> GlobalResult:
    """Average the test function over all pairs at each distance, and test that by total shuffles.

    The options are those of `local_test`.

    >>> points = np.random.default_rng(1).random((200, 2))
    >>> global_test(points, points[:, 0], function="variogram").ranges.side.tolist()
    ['lower']
    """
    level = Level(alpha, alternative)
    runner, report = Runner(workers, executor), Progress(progress)
    pattern = read_pattern(
        points,
        marks,
        network=network,
        times=times,
        gaps=gaps,
        max_snap=max_snap,
        geographic=geographic,
        progress=report.part(0, 0.02),
    )
    study = design_study(
        pattern,
        function=function,
        normalise=normalise,
        max_distance=max_distance,
        steps=steps,
        r=r,
        bandwidth=bandwidth,
        kernel=kernel,
        pooled=True,
        runner=runner,
        progress=report.part(0.02, 0.05),
    )
    return run_global_test(study, permutations, level, seed, runner, report.part(0.05, 1))


def run_global_test(
    study: Study, permutations: int, level: Level, seed: int, runner: Runner, progress: Progress
) -> GlobalResult:
    checks.whole_number("seed", seed, 0)
    if checks.whole_number("permutations", permutations, 0):
        level.check_enough(permutations)
    smoothing = study.smoothing
    curves, defined, offset, typical = _curves(study, permutations, seed, runner, progress)
    ties = Ties(smoothing.rounding, np.full(len(defined), typical))
    tested = rank_envelopes(curves[None], defined[None], ties, level)
    no_neighbours = np.full_like(tested.observed, np.nan)
    ranges = find_ranges(tested, smoothing.r, np.zeros(1, dtype=np.intp), no_neighbours)
    return GlobalResult(
        r=smoothing.r,
        bandwidth=smoothing.bandwidth,
        max_distance=smoothing.max_distance,
        observed=tested.observed[0] + offset,
        central=tested.central[0] + offset,
        lower=tested.lower[0] + offset,
        upper=tested.upper[0] + offset,
        p=float(tested.p[0]),
        significant=bool(tested.p[0] <= level.alpha),
        ranges=replace(ranges, observed=ranges.observed + offset, bound=ranges.bound + offset),
        reason=study.pattern.reason,
        warnings=study.warnings,
    )


def _curves(
    study: Study, permutations: int, seed: int, runner: Runner, progress: Progress
) -> tuple[np.ndarray, np.ndarray, float, float]:
    """(r × curves) less a constant, where they are defined, that constant, and a typical score."""
    marks, smoothing = study.pattern.marks, study.smoothing
    form = study.function.global_form(marks)
    factors = time_factors(marks, form.normaliser, study.normalise, marks.time_weights.shape)
    if not factors.any():
        raise MarkError("The test function's mean over all pairs is 0. Turn `normalise` off.")
    by_time = np.ascontiguousarray(form.values.T)
    # Only Schlather needs the mean mark time by time; the others can fold the times first.
    centred = study.function.centred_by_distance
    singles = by_time if centred else ((factors * form.slope) @ by_time)[None]
    limits.check_labellings(marks.count, permutations, "Lower `permutations`.")
    limits.check_permutations(
        marks.count, len(smoothing.r) * len(singles), permutations, "permutations"
    )

    limits.check_seats(int(study.most_neighbours.max()), permutations, "permutations")

    rng = shuffles.generator(seed, shuffles.Stream.GLOBAL)
    table = shuffles.whole_labellings(marks.count, permutations, rng, progress.part(0, 0.1))
    progress = progress.part(0.1, 1)
    plan = study.plan(np.arange(marks.count), permutations + 1, progress, labels_for_all=True)
    tasks = (
        PairTask(patch, smoothing, table[patch.members], by_time, singles, factors, form.pair)
        for patch in study.patches(plan)
    )
    parts = runner.map(pair_sums, tasks, plan.costs, progress)
    sums = functools.reduce(operator.add, parts)

    defined = sums.weight > 0
    if not defined.any():
        raise no_pairs_error(smoothing.max_distance)
    weight = np.where(defined, sums.weight, 1.0)[:, None]
    means = sums.single / weight
    single = -np.tensordot(factors, means**2, axes=1) if centred else means[0]
    offset, typical = np.sum(factors * form.level), np.sum(np.abs(factors) * form.typical)
    return sums.paired / weight + single, defined, float(offset), float(typical)

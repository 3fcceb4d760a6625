"""One p-value for "is there local structure anywhere?"."""

from __future__ import annotations

import numpy as np

from ..curves import Curves, CurveTask, Dealer, Stream, check_local_size
from ..design import Layout, no_pairs_error
from ..marks import Terms
from ..support import Progress, Runner, checks, limits, work
from .results import PatternResult


def check_pattern_size(layout: Layout, remedy: str = "Lower `permutations`.") -> None:
    permutations = checks.whole_number("permutations", layout.options.permutations, 1)
    limits.check_labellings(layout.points.count, permutations, remedy)
    check_local_size(layout, "total", permutations, "permutations")


def run_pattern_test(
    layout: Layout, warnings: tuple[str, ...], runner: Runner, progress: Progress
) -> PatternResult:
    check_pattern_size(layout)
    permutations, steps = layout.options.permutations, progress.steps(work.SHARED_CURVES)
    points, smoothing = layout.points, layout.smoothing
    terms = Terms.of(layout.function, points.marks, layout.options.normalise)
    plan = layout.plan(np.arange(points.count), permutations + 1, progress, labels_for_all=True)
    dealer = Dealer(layout, terms, "total", runner)
    tasks = dealer.shared_by_all(plan, permutations, Stream.PATTERN, steps["dealing"])
    statistics, any_defined = np.zeros(permutations + 1), False
    for sums, defined in runner.map(_block_sums, tasks, plan.costs, steps["curves"]):
        statistics += sums
        any_defined |= defined
    if not any_defined:
        raise no_pairs_error(smoothing.max_distance)
    return PatternResult(
        statistic=float(statistics[0]),
        p=float(np.mean(statistics >= statistics[0] * (1 - 1e-9))),
        r=smoothing.r,
        bandwidth=smoothing.bandwidth,
        max_distance=smoothing.max_distance,
        reason=points.reason,
        warnings=warnings,
        explained=layout.strata.explained,
    )


def _block_sums(task: CurveTask) -> tuple[np.ndarray, bool]:
    sums, any_defined = np.zeros(task.deal.curves), False
    for _, curves in task:
        sums += (_mean_squared_scores(curves) ** 2).sum(axis=0)
        any_defined |= bool(curves.defined.any())
    return sums, any_defined


def _mean_squared_scores(curves: Curves) -> np.ndarray:
    """(points × curves): the mean over r of the squared standardised curve."""
    values, count = curves.values, curves.values.shape[2]
    ones = np.ones(count)
    mean = values @ ones / count
    values -= mean[:, :, None]
    np.square(values, out=values)
    variance = values @ ones / (count - 1)
    noise = curves.ties.margin(mean.ravel()).reshape(mean.shape)
    varies = curves.defined & (variance > noise**2)
    divisor = variance * varies.sum(axis=1, keepdims=True)
    weights = np.divide(1.0, divisor, out=np.zeros_like(divisor), where=varies)
    return (weights[:, None] @ values)[:, 0]

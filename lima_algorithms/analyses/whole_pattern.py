"""One p-value for "is there local structure anywhere?"."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..curves import Curves, CurveTask, Resampler, Stream, check_local_size, suits_32_bits
from ..design import CurveLayout, no_pairs_error
from ..marks import Terms
from ..support import Message, Progress, Runner, checks, limits, texts, tr, warning, work
from .results import PatternResult

LEAST_SPREAD = 3e-3  # of a curve's size
NEAR_TIE = 1e-5  # statistics this near are worked out again in 64 bits


def check_pattern_size(layout: CurveLayout, remedy: str = "") -> None:
    remedy = remedy or tr("Lower `permutations`.")
    permutations = checks.whole_number("permutations", layout.options.permutations, 1)
    limits.check_labellings(layout.sites.count, permutations, remedy)
    check_local_size(layout, "total", permutations, "permutations")


def run_pattern_test(
    layout: CurveLayout,
    focal: np.ndarray,
    messages: tuple[Message, ...],
    runner: Runner,
    progress: Progress,
) -> PatternResult:
    """The statistic is a sum over the `focal` sites."""
    check_pattern_size(layout)
    sites, smoothing = layout.sites, layout.smoothing
    terms = Terms.of(layout.function, sites.marks, layout.options.normalise)
    is_coarse = suits_32_bits(layout, terms, "total", layout.options.permutations + 1)
    statistics = _statistics(layout, focal, terms, is_coarse, runner, progress)
    if is_coarse and (np.abs(statistics[1:] - statistics[0]) <= NEAR_TIE * statistics[0]).any():
        statistics = _statistics(layout, focal, terms, False, runner, progress.finished)
    p = float(np.mean(statistics >= statistics[0] * (1 - 1e-9)))
    if layout.options.trend and p <= layout.options.alpha:
        fact = tr(
            "With a trend, the pattern test is approximate: a bend that the fit missed can make "
            "its p small. Patches are the better guide to what the trend leaves."
        )
        messages = (*messages, warning(fact))
    return PatternResult(
        statistic=float(statistics[0]),
        p=p,
        r=smoothing.r,
        bandwidth=smoothing.bandwidth,
        max_distance=smoothing.max_distance,
        reason=sites.reason,
        warnings=texts(messages),
        _messages=messages,
        explained=layout.strata.explained,
    )


def _statistics(
    layout: CurveLayout,
    focal: np.ndarray,
    terms: Terms,
    is_coarse: bool,
    runner: Runner,
    progress: Progress,
) -> np.ndarray:
    permutations, steps = layout.options.permutations, progress.steps(work.SHARED_CURVES)
    plan = layout.plan(focal, permutations + 1, progress, labels_for_all=True)
    resampler = Resampler(layout, terms, "total", runner)
    tasks = (
        replace(task, is_coarse=is_coarse)
        for task in resampler.shared_by_all(plan, permutations, Stream.PATTERN, steps["resampling"])
    )
    statistics, any_defined = np.zeros(permutations + 1), False
    for sums, defined in runner.map(_block_sums, tasks, plan.costs, steps["curves"]):
        statistics += sums
        any_defined |= defined
    if not any_defined:
        raise no_pairs_error(layout.smoothing.max_distance)
    return statistics


def _block_sums(task: CurveTask) -> tuple[np.ndarray, bool]:
    sums, any_defined = np.zeros(task.resamples.curves), False
    for _, curves in task:
        squares, is_precise = _mean_squared_scores(curves)
        if task.is_coarse and not is_precise:
            return _block_sums(replace(task, is_coarse=False))
        sums += (squares.astype(float) ** 2).sum(axis=0)
        any_defined |= bool(curves.defined.any())
    return sums, any_defined


def _mean_squared_scores(curves: Curves) -> tuple[np.ndarray, bool]:
    """(points × curves): the mean over r of the squared standardised curve. Also whether every
    curve varies by enough of its size for 32 bits to hold that."""
    values, count = curves.values, curves.values.shape[2]
    ones = np.ones(count, values.dtype)
    mean = values @ ones / count
    values -= mean[:, :, None]
    np.square(values, out=values)
    variance = values @ ones / (count - 1)
    noise = curves.ties.margin(mean.ravel()).reshape(mean.shape)
    varies = curves.defined & (variance > noise**2)
    divisor = variance * varies.sum(axis=1, keepdims=True)
    weights = np.divide(1.0, divisor, out=np.zeros_like(divisor), where=varies)
    size = noise / curves.ties.relative
    is_precise = not (curves.defined & (variance < (LEAST_SPREAD * size) ** 2)).any()
    return (weights.astype(values.dtype)[:, None] @ values)[:, 0], is_precise

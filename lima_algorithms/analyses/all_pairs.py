"""One mark correlation function for the whole pattern, with its envelope test."""

from __future__ import annotations

import functools
import operator
from dataclasses import replace

import numpy as np

from ..curves import PairTask, Ties, pair_sums, shuffles
from ..design import CurveLayout, no_pairs_error
from ..inference import Level, find_ranges, rank_envelopes
from ..marks import time_factors
from ..support import MarkError, Message, Progress, Runner, limits, texts, tr, work
from .results import GlobalResult


def run_global_test(
    layout: CurveLayout, messages: tuple[Message, ...], runner: Runner, progress: Progress
) -> GlobalResult:
    level, smoothing = Level.of(layout.options), layout.smoothing
    curves, defined, offset, typical = _curves(layout, runner, progress)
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
        reason=layout.sites.reason,
        warnings=texts(messages),
        _messages=messages,
        explained=layout.strata.explained,
        _options=layout.options,
    )


def _curves(
    layout: CurveLayout, runner: Runner, progress: Progress
) -> tuple[np.ndarray, np.ndarray, float, float]:
    """(r × curves) less a constant, where they are defined, that constant, and a typical score."""
    marks, smoothing = layout.sites.marks, layout.smoothing
    permutations, steps = layout.options.permutations, progress.steps(work.SHARED_CURVES)
    form = layout.function.global_form(marks)
    factors = time_factors(
        marks, form.normaliser, layout.options.normalise, marks.time_weights.shape
    )
    if not factors.any():
        raise MarkError(tr("The test function's mean over all pairs is 0. Turn `normalise` off."))
    by_time = np.ascontiguousarray(form.values.T)
    # Only Schlather needs the mean mark time by time; the others can fold the times first.
    centred = layout.function.centred_by_distance
    if form.single is not None:
        singles = (form.single @ factors)[None]
    else:
        singles = by_time if centred else ((factors * form.slope) @ by_time)[None]
    limits.check_labellings(marks.count, permutations, tr("Lower `permutations`."))
    limits.check_permutations(
        marks.count, len(smoothing.r) * len(singles), permutations, "permutations"
    )

    limits.check_slots(int(layout.most_neighbours.max()), permutations, "permutations")

    seed, stream = layout.options.seed, shuffles.Stream.GLOBAL
    table = shuffles.whole_labellings(
        layout.strata, permutations, seed, stream, steps["resampling"]
    )
    progress = steps["curves"]
    plan = layout.plan(np.arange(marks.count), permutations + 1, progress, labels_for_all=True)
    tasks = (
        PairTask(
            around,
            smoothing.around(around.members),
            table[around.members],
            by_time,
            singles,
            factors,
            form.pair,
        )
        for around in layout.surroundings(plan)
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

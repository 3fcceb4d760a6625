"""One envelope test for every point."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..curves import Resampler, Stream, check_local_size, needs_whole_labellings
from ..design import CurveLayout, evenly_spread, no_pairs_error
from ..inference import (
    CURVE_NAMES,
    NOT_SIGNIFICANT,
    NOT_TESTED,
    STRENGTH_NAMES,
    BlockResult,
    Borrowing,
    Gauge,
    Level,
    Ranges,
    assess_block,
    borrow_for_block,
    doubtful_points,
    joined_ranges,
    q_values,
    resolution_advice,
)
from ..marks import Terms
from ..support import (
    MarkError,
    Message,
    Progress,
    Runner,
    filled,
    limits,
    texts,
    tr,
    translatable,
    work,
)
from .results import LocalResult

NO_NEIGHBOUR = translatable("No neighbour within the largest distance")
NO_NORMALISER = translatable("Its normaliser is 0")
NO_PERMUTATIONS = translatable("No permutations were asked for")

TRIAL_POINTS, POINTS_PER_LOAN = 60, 256


class EachPoint:
    def __init__(self, layout: CurveLayout, runner: Runner, progress: Progress) -> None:
        options, self.level = layout.options, Level.of(layout.options)
        size = len(layout.sites.reason) * len(layout.smoothing.r)
        limits.refuse_over(
            size, limits.MOST_CURVE_VALUES, tr("points × distances"), tr("Lower `steps`.")
        )
        check_local_size(layout, options.scheme, options.permutations, "permutations")
        check_local_size(layout, options.scheme, options.refinement, "refine")
        self.layout, self.options, self.runner = layout, options, runner
        self._doubtful_share: float | None = None
        self.gauge = Gauge.of(layout)
        self.terms = Terms.of(layout.function, layout.sites.marks, layout.options.normalise)
        if not self.terms.defined.any():
            raise MarkError(
                tr("The test function's mean is 0 at every point. Turn `normalise` off.")
            )
        self.borrowing = Borrowing.of(layout, self.terms, progress) if options.quick else None

    def test(self, labels: np.ndarray, refined: bool, progress: Progress) -> Iterator[BlockResult]:
        """Test some points. A point's result does not depend on which others are asked for."""
        if self.borrowing is None or refined:
            yield from self._shuffled(labels, refined, progress)
            return
        able = labels[self.layout.most_neighbours[labels] >= self.borrowing.fewest]
        own_work = work.OWN_SHUFFLES * (len(labels) - len(able))
        steps, done = progress.steps({"borrowed": len(able), "own": own_work + 1}), [labels[:0]]
        for block in self._borrowed(self.borrowing, able, steps["borrowed"]):
            done.append(block.labels)
            yield from [block] if len(block.labels) else []
        yield from self._shuffled(np.setdiff1d(labels, np.concatenate(done)), False, steps["own"])

    def _borrowed(
        self, borrowing: Borrowing, labels: np.ndarray, progress: Progress
    ) -> Iterator[BlockResult]:
        layout, least_p = self.layout, 1 / (self.options.permutations + 1)
        plan = layout.plan(labels, 1, progress, labels_for_all=False, most=POINTS_PER_LOAN)
        jobs = (
            (
                around,
                layout.smoothing.around(around.members),
                borrowing.around(around.members),
                self.level,
                least_p,
                self.gauge.around(around.members),
                layout.function.similar_side,
            )
            for around in layout.surroundings(plan)
        )
        return self.runner.map(borrow_for_block, jobs, plan.costs, progress)

    def _shuffled(
        self, labels: np.ndarray, refined: bool, progress: Progress
    ) -> Iterator[BlockResult]:
        if not len(labels):
            return
        layout, options = self.layout, self.options
        permutations = options.refinement if refined else options.permutations
        stream = Stream.REFINEMENT if refined else Stream.FIRST_PASS
        shared = needs_whole_labellings(layout, options.scheme)
        steps = progress.steps(work.SHARED_CURVES if shared else work.SLOTTED_CURVES)
        many_rows = shared or not layout.strata.is_plain
        plan = layout.plan(labels, permutations + 1, progress, labels_for_all=many_rows)
        resampler = Resampler(layout, self.terms, options.scheme, self.runner)
        jobs = (
            (task, self.level, self.gauge.around(task.around.members), layout.function.similar_side)
            for task in resampler.for_separate_tests(
                plan, permutations, stream, steps["resampling"]
            )
        )
        yield from self.runner.map(assess_block, jobs, plan.costs, steps["curves"])

    def expected_work(self, progress: Progress) -> float:
        """In first passes. A small trial shows how many points will need refinement."""
        options, count = self.options, self.layout.sites.count
        if self._doubtful_share is None:
            self._doubtful_share = 0.2
            whole = needs_whole_labellings(self.layout, options.scheme)  # even for one point
            cheap = count > 10 * TRIAL_POINTS and not whole
            if options.refinement and cheap:
                trial = self.test(evenly_spread(count, TRIAL_POINTS), False, progress)
                p = np.concatenate([block.envelopes.p for block in trial])
                self._doubtful_share = len(doubtful_points(p, options)) / len(p)
        return 1 + self._doubtful_share * options.refinement / (options.permutations + 1)

    def run(self, messages: tuple[Message, ...], progress: Progress) -> LocalResult:
        options, sites = self.options, self.layout.sites
        result = self._blank_result(messages, progress)
        steps = progress.steps({"first": 1, "second": self.expected_work(progress.paused) - 1})
        strength = np.empty((sites.count, 2, len(STRENGTH_NAMES)))
        ranges = self._record(result, strength, np.arange(sites.count), False, steps["first"])
        if np.isnan(result.observed).all():
            raise no_pairs_error(result.max_distance)
        if options.refinement:
            doubtful = doubtful_points(result.p[sites.rows], options)
            again = self._record(result, strength, doubtful, True, steps["second"])
            ranges = joined_ranges([ranges[~np.isin(ranges.point, doubtful)], again])
        result = _for_every_row(self._decided(result, ranges, strength))
        progress(1)
        return result

    def _blank_result(self, messages: tuple[Message, ...], progress: Progress) -> LocalResult:
        sites, smoothing = self.layout.sites, self.layout.smoothing
        rows = len(sites.reason)
        observed, central, lower, upper = (
            filled((rows, len(smoothing.r)), np.nan, progress) for _ in CURVE_NAMES
        )
        z, r_peak, near, expected = np.full((len(STRENGTH_NAMES), rows), np.nan)
        result = LocalResult(
            r=smoothing.r,
            bandwidth=smoothing.bandwidth,
            max_distance=smoothing.max_distance,
            observed=observed,
            central=central,
            lower=lower,
            upper=upper,
            p=np.full(rows, np.nan),
            q=np.full(rows, np.nan),
            significant=np.zeros(rows, dtype=bool),
            ranges=joined_ranges([]),
            classes=np.full(rows, NOT_TESTED, dtype=object),
            reason=sites.reason.copy(),
            neighbours=np.full(rows, np.nan),
            snap_distance=sites.snap_distance,
            permutations=np.zeros(rows, dtype=np.int64),
            refine=self.options.refinement,
            warnings=texts(messages),
            _messages=messages,
            z=z,
            r_peak=r_peak,
            near=near,
            expected=expected,
            first_row=np.where(sites.label < 0, np.arange(rows), sites.rows[sites.label]),
            explained=self.layout.strata.explained,
            _options=self.options,
        )
        if sites.marks.counts is None:
            return result
        counts = sites.marks.counts.by_row(sites.label)
        return replace(
            result, expected_count=counts.expected, ratio=counts.ratio, dispersion=counts.dispersion
        )

    def _record(
        self,
        result: LocalResult,
        strength: np.ndarray,
        labels: np.ndarray,
        refined: bool,
        progress: Progress,
    ) -> Ranges:
        ranges = []
        permutations = self.options.refinement if refined else self.options.permutations
        for block in self.test(labels, refined, progress):
            rows = self.layout.sites.rows[block.labels]
            for name in ("p", *CURVE_NAMES):
                getattr(result, name)[rows] = getattr(block.envelopes, name)
            result.neighbours[rows], result.classes[rows] = block.neighbours, block.classes
            strength[block.labels] = block.strength
            result.permutations[rows] = np.where(np.isnan(block.envelopes.p), 0, permutations)
            result.reason[rows[np.isnan(block.envelopes.observed).all(axis=1)]] = NO_NEIGHBOUR
            ranges.append(block.ranges)
        return joined_ranges(ranges)

    def _decided(self, result: LocalResult, ranges: Ranges, strength: np.ndarray) -> LocalResult:
        """The result with its significance decided, and ranges and classes to match."""
        options, sites = self.options, self.layout.sites
        alpha, tested = options.alpha, ~np.isnan(result.p)
        q = q_values(result.p)
        significant = (q if options.correction == "fdr" else result.p) <= alpha
        ranges = ranges[significant[sites.rows[ranges.point]]]
        result.classes[~significant] = NOT_SIGNIFICANT
        result.classes[~tested] = NOT_TESTED
        at_peak = strength[np.arange(sites.count), significant[sites.rows].astype(int)]
        for name, values in zip(STRENGTH_NAMES, at_peak.T):
            getattr(result, name)[sites.rows] = values
        result.reason[sites.rows[~self.terms.defined]] = NO_NORMALISER
        result.reason[~tested & (result.reason == "")] = NO_PERMUTATIONS

        messages = list(result._messages)
        if tested.any() and not significant.any():
            messages += resolution_advice(int(tested.sum()), options)
        ranges = joined_ranges([replace(ranges, point=sites.rows[ranges.point])])
        return replace(
            result,
            q=q,
            significant=significant,
            ranges=ranges,
            warnings=texts(messages),
            _messages=tuple(messages),
        )


def _for_every_row(result: LocalResult) -> LocalResult:
    """The result, copied from each merged place's first row to its other rows."""
    later = np.flatnonzero(result.first_row != np.arange(len(result.p)))
    if not len(later):
        return result
    first = result.first_row[later]
    by_row = ("p", "q", "significant", "classes", "reason", "neighbours", "permutations")
    for name in (*by_row, *CURVE_NAMES, *STRENGTH_NAMES):
        getattr(result, name)[later] = getattr(result, name)[first]
    stop = np.searchsorted(result.ranges.point, first, "right")
    sizes = stop - np.searchsorted(result.ranges.point, first)
    copied = np.repeat(stop - np.cumsum(sizes), sizes) + np.arange(sizes.sum())
    copies = replace(result.ranges[copied], point=np.repeat(later, sizes))
    return replace(result, ranges=joined_ranges([result.ranges, copies]))

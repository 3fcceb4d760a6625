"""One envelope test for every point."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from ..curves import CurveTask, Dealer, Stream, check_local_size
from ..design import Layout, evenly_spread, no_pairs_error
from ..inference import (
    NOT_SIGNIFICANT,
    NOT_TESTED,
    Envelopes,
    Level,
    Ranges,
    classify,
    find_ranges,
    joined_ranges,
    q_values,
    rank_envelopes,
    resolution_advice,
)
from ..marks import Terms
from ..support import MarkError, Progress, Runner, filled, limits, work
from .results import LocalResult

NO_NEIGHBOUR = "No neighbour within the largest distance"
NO_NORMALISER = "Its normaliser is 0"
NO_PERMUTATIONS = "No permutations were asked for"

TRIAL_POINTS = 60
CURVE_NAMES = ("observed", "central", "lower", "upper")


@dataclass(frozen=True)
class BlockResult:
    labels: np.ndarray
    envelopes: Envelopes
    neighbours: np.ndarray
    ranges: Ranges


def _test_block(job: tuple[CurveTask, Level, np.ndarray]) -> BlockResult:
    task, level, levels = job
    focal, parts, offsets, counts, neighbour_means = [], [], [], [], []
    for batch, curves in task:
        defined = curves.defined & task.deal.terms.defined[task.deal.own[batch.focal], None]
        parts.append(rank_envelopes(curves.values, defined, curves.ties, level))
        focal.append(batch.focal)
        offsets.append(curves.offset)
        counts.append(batch.counts)
        neighbour_means.append(batch.mean_of(levels))

    columns = ([getattr(part, field.name) for part in parts] for field in fields(Envelopes))
    tested = Envelopes(*map(np.concatenate, columns))
    labels, offset = task.around.members[np.concatenate(focal)], np.concatenate(offsets)[:, None]
    # Peaks are found before the offset is added, which could round their differences away.
    ranges = find_ranges(
        tested, task.smoothing.r, np.arange(len(labels)), np.concatenate(neighbour_means)
    )
    shift = offset[ranges.point, 0]
    ranges = replace(
        ranges,
        point=labels[ranges.point],
        observed=ranges.observed + shift,
        bound=ranges.bound + shift,
    )
    tested = replace(tested, **{name: getattr(tested, name) + offset for name in CURVE_NAMES})
    return BlockResult(labels, tested, np.concatenate(counts), ranges)


class EachPoint:
    def __init__(self, layout: Layout, runner: Runner) -> None:
        options, self.level = layout.options, Level.of(layout.options)
        size = len(layout.points.reason) * len(layout.smoothing.r)
        limits.refuse_over(size, limits.MOST_CURVE_VALUES, "points × distances", "Lower `steps`.")
        check_local_size(layout, options.scheme, options.permutations, "permutations")
        check_local_size(layout, options.scheme, options.second_look, "refine")
        self.layout, self.options, self.runner = layout, options, runner
        self._doubtful_share: float | None = None
        self.terms = Terms.of(layout.function, layout.points.marks, layout.options.normalise)
        if not self.terms.defined.any():
            raise MarkError("The test function's mean is 0 at every point. Turn `normalise` off.")

    def look(self, labels: np.ndarray, second: bool, progress: Progress) -> Iterator[BlockResult]:
        """Test some points. A point's result does not depend on which others are asked for."""
        if not len(labels):
            return
        options = self.options
        permutations = options.second_look if second else options.permutations
        stream = Stream.SECOND_LOOK if second else Stream.FIRST_LOOK
        centred = self.layout.function.centred_by_distance
        plan = self.layout.plan(labels, permutations + 1, progress, labels_for_all=centred)
        dealer = Dealer(self.layout, self.terms, options.scheme, self.runner)
        steps = progress.steps(work.SHARED_CURVES if centred else work.SEATED_CURVES)
        tasks = dealer.for_separate_tests(plan, permutations, stream, steps["dealing"])
        levels = self.layout.points.marks.level
        jobs = ((task, self.level, levels[task.around.members]) for task in tasks)
        yield from self.runner.map(_test_block, jobs, plan.costs, steps["curves"])

    def expected_work(self, progress: Progress) -> float:
        """In first looks. A small trial shows how many points will need the costly second."""
        options, count = self.options, self.layout.points.count
        if self._doubtful_share is None:
            self._doubtful_share = 0.2
            # Schlather must shuffle the whole pattern for even one point, so it gets no trial.
            cheap = count > 10 * TRIAL_POINTS and not self.layout.function.centred_by_distance
            if options.second_look and cheap:
                trial = self.look(evenly_spread(count, TRIAL_POINTS), False, progress)
                p = np.concatenate([block.envelopes.p for block in trial])
                self._doubtful_share = float(np.mean(p <= options.alpha))
        return 1 + self._doubtful_share * options.second_look / (options.permutations + 1)

    def run(self, warnings: tuple[str, ...], progress: Progress) -> LocalResult:
        options, points = self.options, self.layout.points
        result = self._blank_result(warnings, progress)
        steps = progress.steps({"first": 1, "second": self.expected_work(progress.paused) - 1})
        ranges = self._record(result, np.arange(points.count), False, steps["first"])
        if np.isnan(result.observed).all():
            raise no_pairs_error(result.max_distance)
        if options.second_look:
            doubtful = np.flatnonzero(result.p[points.rows] <= options.alpha)
            ranges = self._record(result, doubtful, True, steps["second"])
        result = self._decided(result, ranges)
        progress(1)
        return result

    def _blank_result(self, warnings: tuple[str, ...], progress: Progress) -> LocalResult:
        points, smoothing = self.layout.points, self.layout.smoothing
        rows = len(points.reason)
        observed, central, lower, upper = (
            filled((rows, len(smoothing.r)), np.nan, progress) for _ in CURVE_NAMES
        )
        return LocalResult(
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
            reason=points.reason.copy(),
            neighbours=np.full(rows, np.nan),
            snap_distance=points.snap_distance,
            permutations=np.zeros(rows, dtype=np.int64),
            refine=self.options.second_look,
            warnings=warnings,
        )

    def _record(
        self, result: LocalResult, labels: np.ndarray, second: bool, progress: Progress
    ) -> Ranges:
        ranges = []
        permutations = self.options.second_look if second else self.options.permutations
        for block in self.look(labels, second, progress):
            rows = self.layout.points.rows[block.labels]
            for name in ("p", *CURVE_NAMES):
                getattr(result, name)[rows] = getattr(block.envelopes, name)
            result.neighbours[rows] = block.neighbours
            result.permutations[rows] = np.where(np.isnan(block.envelopes.p), 0, permutations)
            result.reason[rows[np.isnan(block.envelopes.observed).all(axis=1)]] = NO_NEIGHBOUR
            ranges.append(block.ranges)
        return joined_ranges(ranges)

    def _decided(self, result: LocalResult, ranges: Ranges) -> LocalResult:
        """Make the one decision, and let ranges and classes follow it."""
        options, points = self.options, self.layout.points
        alpha, tested = options.alpha, ~np.isnan(result.p)
        q = q_values(result.p)
        significant = (q if options.correction == "fdr" else result.p) <= alpha
        ranges = ranges[significant[points.rows[ranges.point]]]
        nearest = ranges[np.unique(ranges.point, return_index=True)[1]]
        result.classes[tested] = NOT_SIGNIFICANT
        result.classes[points.rows[nearest.point]] = classify(
            nearest, points.marks, self.layout.function.measures_difference
        )
        result.reason[points.rows[~self.terms.defined]] = NO_NORMALISER
        result.reason[~tested & (result.reason == "")] = NO_PERMUTATIONS

        warnings = list(result.warnings)
        if tested.any() and not significant.any():
            warnings += resolution_advice(int(tested.sum()), options)
        ranges = replace(ranges, point=points.rows[ranges.point])
        return replace(
            result, q=q, significant=significant, ranges=ranges, warnings=tuple(warnings)
        )

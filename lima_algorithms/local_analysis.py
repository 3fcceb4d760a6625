"""One envelope test for every point."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from . import checks, limits
from .dealing import Dealer, check_local_size
from .defaults import evenly_spread, no_pairs_error
from .envelope import Envelopes, Level, rank_envelopes
from .errors import MarkError
from .large_arrays import filled
from .local_curves import CurveTask
from .multiplicity import CORRECTIONS, q_values, resolution_advice
from .network import Network
from .parallel import Runner
from .pattern import read_pattern
from .progress import Callback, Progress
from .ranges import NOT_SIGNIFICANT, NOT_TESTED, classify, find_ranges
from .results import LocalResult, Ranges, joined_ranges
from .schemes import SCHEMES
from .shuffles import Stream
from .study import Study, design_study
from .terms import Terms

NO_NEIGHBOUR = "No neighbour within the largest distance"
NO_NORMALISER = "Its normaliser is 0"
NO_PERMUTATIONS = "No permutations were asked for"

TRIAL_POINTS = 60
CURVE_NAMES = ("observed", "central", "lower", "upper")


def local_test(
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
    scheme: str = "conditional",
    alternative: str = "two-sided",
    alpha: float = 0.05,
    correction: str = "none",
    refine: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callback = None,
    gaps: str = "omit",
    max_snap: float | None = None,
    geographic: bool = False,
) -> LocalResult:
    """Ask, for each point, whether the marks around it are unusual, and at which distances.

    points: (n, 2) coordinates or Shapely points; longitude and latitude if `geographic`.
    marks: (n,) numbers or (n, times) curves. A point with an empty mark or location is left out
        exactly as if its row were deleted, and `reason` says so.
    function: a name from docs/method.md, or a vectorised callable t(m_i, m_j).
    permutations: 0 gives the observed curves alone.
    refine: shuffles for a second look at points with p <= alpha; 0 for none.
    progress: called with the fraction done; raise from it to cancel.

    docs/python.md describes the other options.

    >>> points = np.random.default_rng(1).random((200, 2))
    >>> result = local_test(points, np.where(points[:, 0] < 0.2, 9.0, 1.0))
    >>> str(result.classes[points[:, 0].argmin()])
    'High-High'
    """
    options = LocalOptions(
        permutations, Level(alpha, alternative), scheme, correction, refine, seed
    )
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
        runner=runner,
        progress=report.part(0.02, 0.05),
    )
    return LocalAnalysis(study, options, runner).run(report.part(0.05, 1))


@dataclass(frozen=True)
class LocalOptions:
    permutations: int
    level: Level
    scheme: str
    correction: str
    refine: int | None
    seed: int

    def __post_init__(self) -> None:
        checks.one_of("scheme", self.scheme, SCHEMES)
        checks.one_of("correction", self.correction, CORRECTIONS)
        checks.whole_number("seed", self.seed, 0)
        if checks.whole_number("permutations", self.permutations, 0):
            self.level.check_enough(self.permutations)
        if self.refine is not None and checks.whole_number("refine", self.refine, 0):
            self.level.check_enough(self.refine, "refine")

    @property
    def second_look(self) -> int:
        if not self.permutations:
            return 0
        if self.refine is None:
            return 10 * (self.permutations + 1) - 1 if self.correction == "fdr" else 0
        return int(self.refine)

    def resolution_advice(self, tested: int) -> list[str]:
        if self.correction != "fdr":
            return []
        setting = "refine" if self.second_look else "permutations"
        finest = self.second_look or self.permutations
        return resolution_advice(tested, finest, self.level.alpha, setting)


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
    labels, offset = task.patch.members[np.concatenate(focal)], np.concatenate(offsets)[:, None]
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


class LocalAnalysis:
    def __init__(self, study: Study, options: LocalOptions, runner: Runner) -> None:
        size = len(study.pattern.reason) * len(study.smoothing.r)
        limits.refuse_over(size, limits.MOST_CURVE_VALUES, "points × distances", "Lower `steps`.")
        check_local_size(study, options.scheme, options.permutations, "permutations")
        check_local_size(study, options.scheme, options.second_look, "refine")
        self.study, self.options, self.runner = study, options, runner
        self._doubtful_share: float | None = None
        self.terms = Terms.of(study.function, study.pattern.marks, study.normalise)
        if not self.terms.defined.any():
            raise MarkError("The test function's mean is 0 at every point. Turn `normalise` off.")

    def look(self, labels: np.ndarray, second: bool, progress: Progress) -> Iterator[BlockResult]:
        """Test some points. A point's result does not depend on which others are asked for."""
        if not len(labels):
            return
        options = self.options
        permutations = options.second_look if second else options.permutations
        stream = Stream.SECOND_LOOK if second else Stream.FIRST_LOOK
        centred = self.study.function.centred_by_distance
        plan = self.study.plan(labels, permutations + 1, progress, labels_for_all=centred)
        dealer = Dealer(self.study, self.terms, options.scheme, options.seed, self.runner)
        dealing = 0.2 if centred else 0.01
        tasks = dealer.for_separate_tests(plan, permutations, stream, progress.part(0, dealing))
        levels = self.study.pattern.marks.level
        jobs = ((task, options.level, levels[task.patch.members]) for task in tasks)
        yield from self.runner.map(_test_block, jobs, plan.costs, progress.part(dealing, 1))

    def expected_work(self, progress: Progress) -> float:
        """In first looks. A small trial shows how many points will need the costly second."""
        options, count = self.options, self.study.pattern.count
        if self._doubtful_share is None:
            self._doubtful_share = 0.2
            # Schlather must shuffle the whole pattern for even one point, so it gets no trial.
            cheap = count > 10 * TRIAL_POINTS and not self.study.function.centred_by_distance
            if options.second_look and cheap:
                trial = self.look(evenly_spread(count, TRIAL_POINTS), False, progress)
                p = np.concatenate([block.envelopes.p for block in trial])
                self._doubtful_share = float(np.mean(p <= options.level.alpha))
        return 1 + self._doubtful_share * options.second_look / (options.permutations + 1)

    def run(self, progress: Progress) -> LocalResult:
        options, pattern = self.options, self.study.pattern
        result = self._blank_result(progress)
        split = 1 / self.expected_work(progress.part(0, 0))
        ranges = self._record(result, np.arange(pattern.count), False, progress.part(0, split))
        if np.isnan(result.observed).all():
            raise no_pairs_error(result.max_distance)
        if options.second_look:
            doubtful = np.flatnonzero(result.p[pattern.rows] <= options.level.alpha)
            ranges = self._record(result, doubtful, True, progress.part(split, 1))
        result = self._decided(result, ranges)
        progress(1)
        return result

    def _blank_result(self, progress: Progress) -> LocalResult:
        pattern, smoothing = self.study.pattern, self.study.smoothing
        rows = len(pattern.reason)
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
            reason=pattern.reason.copy(),
            neighbours=np.full(rows, np.nan),
            snap_distance=pattern.snap_distance,
            permutations=np.zeros(rows, dtype=np.int64),
            refine=self.options.second_look,
            warnings=self.study.warnings,
        )

    def _record(
        self, result: LocalResult, labels: np.ndarray, second: bool, progress: Progress
    ) -> Ranges:
        ranges = []
        permutations = self.options.second_look if second else self.options.permutations
        for block in self.look(labels, second, progress):
            rows = self.study.pattern.rows[block.labels]
            for name in ("p", *CURVE_NAMES):
                getattr(result, name)[rows] = getattr(block.envelopes, name)
            result.neighbours[rows] = block.neighbours
            result.permutations[rows] = np.where(np.isnan(block.envelopes.p), 0, permutations)
            result.reason[rows[np.isnan(block.envelopes.observed).all(axis=1)]] = NO_NEIGHBOUR
            ranges.append(block.ranges)
        return joined_ranges(ranges)

    def _decided(self, result: LocalResult, ranges: Ranges) -> LocalResult:
        """Make the one decision, and let ranges and classes follow it."""
        options, pattern = self.options, self.study.pattern
        alpha, tested = options.level.alpha, ~np.isnan(result.p)
        q = q_values(result.p)
        significant = (q if options.correction == "fdr" else result.p) <= alpha
        ranges = ranges[significant[pattern.rows[ranges.point]]]
        nearest = ranges[np.unique(ranges.point, return_index=True)[1]]
        result.classes[tested] = NOT_SIGNIFICANT
        result.classes[pattern.rows[nearest.point]] = classify(
            nearest, pattern.marks, self.study.function.measures_difference
        )
        result.reason[pattern.rows[~self.terms.defined]] = NO_NORMALISER
        result.reason[~tested & (result.reason == "")] = NO_PERMUTATIONS

        warnings = list(result.warnings)
        if tested.any() and not significant.any():
            warnings += options.resolution_advice(int(tested.sum()))
        ranges = replace(ranges, point=pattern.rows[ranges.point])
        return replace(
            result, q=q, significant=significant, ranges=ranges, warnings=tuple(warnings)
        )

"""The front door: a study is built once, and then asked for its results."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..data import Columns, Options, choose_participants, read_columns
from ..design import (
    Effect,
    KnownCauses,
    Layout,
    StoredStrata,
    choose_distances,
    distance_advice,
    effects_of,
    lay_out,
)
from ..diagnostics import outlier_caution, repeats_caution
from ..inference import BlockResult
from ..marks import for_two_variables
from ..network import Network
from ..patches import check_patch_size
from ..space import degrees_advice, point_array
from ..support import SILENT, LimaError, Progress, Runner, work
from .all_pairs import run_global_test
from .each_point import EachPoint
from .patch_search import run_patch_test
from .results import GlobalResult, LocalResult, PatchResult, PatternResult
from .whole_pattern import check_pattern_size, run_pattern_test


class Study:
    """Points, marks and options, checked and with the distances settled.

    To replay a stored run, give its `row_strata` as `strata`, or else `FORMAT_2`.
    """

    def __init__(
        self,
        points: Any,
        marks: Any,
        options: Options,
        *,
        network: Network | None = None,
        other_marks: Any = None,
        groups: Any = None,
        covariates: Any = None,
        population: Any = None,
        strata: StoredStrata | None = None,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: Progress = SILENT,
    ) -> None:
        steps, coordinates = progress.steps(work.STUDY), point_array(points)
        if population is not None and (options.kind, options.category) == (Options.kind, None):
            options = replace(options, kind="counts")
        self.options, self._runner = options, Runner(workers, executor)
        self.function = options.test_function(progress.finished)
        columns = marks
        if not isinstance(marks, Columns):
            columns = read_columns(
                len(coordinates), options, marks, other_marks, groups, covariates, population
            )
        if columns.other_marks is not None:
            self.function = for_two_variables(self.function)
        found = choose_participants(coordinates, columns, network, options, steps)
        if options.poisson and found.marks.counts is None:
            raise LimaError(
                "`poisson` is for counts. Give their `population`, or set `poisson=off`."
            )
        self.r = choose_distances(found, options, steps["distances"])
        causes = KnownCauses(found, options, self.r[-1], steps["strata"], strata)
        marks, self.strata = found.marks.kind.allow_for(found.marks, causes)
        self.points = found = replace(found, marks=marks)
        # Cautions belong in the finding itself. They are among the warnings too.
        self.cautions = (
            *outlier_caution(found, options),
            *repeats_caution(found, self.strata, options),
            *marks.kind.cautions(marks, options.poisson, options.from_events),
        )
        self.warnings = (
            *self.cautions,
            *degrees_advice(points, options.geographic or bool(network and network.geographic)),
            *found.warnings,
            *found.network_warnings,
            *self.strata.warnings,
            *distance_advice(found, self.r[-1]),
        )
        self.counts = marks.counts
        self._layouts: dict[bool, Layout] = {}
        self._each_point: EachPoint | None = None

    @cached_property
    def effects(self) -> tuple[Effect, ...]:
        """One for each covariate that was fitted."""
        return effects_of(self.points, self.strata)

    @property
    def row_strata(self) -> np.ndarray:
        """Each input row's stratum, or -1."""
        return np.append(self.strata.of, -1)[self.points.label]

    def local(self, progress: Progress = SILENT) -> LocalResult:
        steps = progress.steps(work.TEST)
        return self._local_tests(steps["layout"]).run(self.warnings, steps["curves"])

    def overall(self, progress: Progress = SILENT) -> GlobalResult:
        """The global function and its test."""
        steps = progress.steps(work.TEST)
        layout = self._layout(steps["layout"], pooled=True)
        return run_global_test(layout, self.warnings, self._runner, steps["curves"])

    def pattern(self, progress: Progress = SILENT) -> PatternResult:
        steps = progress.steps(work.TEST)
        layout = self._layout(steps["layout"])
        return run_pattern_test(layout, self.warnings, self._runner, steps["curves"])

    def patches(self, progress: Progress = SILENT) -> PatchResult:
        steps = progress.steps(work.TEST)
        layout = self._layout(steps["layout"], uses_function=False)
        return run_patch_test(layout, self.warnings, self._runner, steps["curves"])

    def retest(self, label: int, second_look: bool, progress: Progress = SILENT) -> BlockResult:
        """One point's test, just as `local` makes it."""
        tests = self._local_tests(progress.paused)
        return next(tests.look(np.array([label]), second_look, progress))

    def layout(self, progress: Progress = SILENT) -> Layout:
        """For a scan of one's own over the same points."""
        return self._layout(progress)

    def work_of(self, questions: Sequence[str], progress: Progress) -> dict[str, float]:
        """The relative work of some of `work.TESTS`. Refuses now what would be too large later."""
        tests = self._local_tests(progress)
        if "pattern" in questions:
            remedy = "Lower `permutations`, or turn off `pattern_test`."
            check_pattern_size(tests.layout, remedy)
        if "patches" in questions:
            check_patch_size(tests.layout, "Lower `permutations`, or skip `patches`.")
        costs = {**work.TESTS, "local": tests.expected_work(progress.finished)}
        return {name: costs[name] for name in questions}

    def _layout(
        self, progress: Progress, *, pooled: bool = False, uses_function: bool = True
    ) -> Layout:
        if uses_function:
            self.function.check_signs(
                self.points.marks, self.options.normalise, self.options.transform
            )
        if pooled not in self._layouts:
            self._layouts[pooled] = lay_out(
                self.points,
                self.function,
                self.options,
                self.strata,
                self.r,
                pooled,
                self._runner,
                progress,
            )
        return self._layouts[pooled]

    def _local_tests(self, progress: Progress) -> EachPoint:
        if self._each_point is None:
            self._each_point = EachPoint(self._layout(progress), self._runner)
        return self._each_point

"""The front door: a study is built once, and then asked for its results."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np

from ..design import (
    Layout,
    Options,
    choose_distances,
    choose_participants,
    distance_advice,
    lay_out,
)
from ..marks import resolve_function
from ..network import Network
from ..support import SILENT, Progress, Runner, work
from .all_pairs import run_global_test
from .each_point import BlockResult, EachPoint
from .results import GlobalResult, LocalResult, PatternResult
from .whole_pattern import check_pattern_size, run_pattern_test


class Study:
    """Points, marks and options, checked and with the distances settled."""

    def __init__(
        self,
        points: Any,
        marks: Any,
        options: Options,
        *,
        network: Network | None = None,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: Progress = SILENT,
    ) -> None:
        steps = progress.steps(work.STUDY)
        self.options, self._runner = options, Runner(workers, executor)
        self.points = choose_participants(points, marks, network, options, steps)
        self.function = resolve_function(options.function, progress.finished)
        self.function.check_signs(self.points.marks, options.normalise)
        self.r = choose_distances(self.points, options, steps["distances"])
        self.warnings = (*self.points.warnings, *distance_advice(self.points, self.r[-1]))
        self._layouts: dict[bool, Layout] = {}
        self._each_point: EachPoint | None = None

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

    def retest(self, label: int, second_look: bool, progress: Progress = SILENT) -> BlockResult:
        """One point's test, just as `local` makes it."""
        tests = self._local_tests(progress.paused)
        return next(tests.look(np.array([label]), second_look, progress))

    def work_of(self, questions: Sequence[str], progress: Progress) -> dict[str, float]:
        """The relative work of some of `work.TESTS`. Refuses now what would be too large later."""
        tests = self._local_tests(progress)
        if "pattern" in questions:
            remedy = "Lower `permutations`, or turn off `pattern_test`."
            check_pattern_size(tests.layout, remedy)
        costs = {**work.TESTS, "local": tests.expected_work(progress.finished)}
        return {name: costs[name] for name in questions}

    def _layout(self, progress: Progress, *, pooled: bool = False) -> Layout:
        if pooled not in self._layouts:
            self._layouts[pooled] = lay_out(
                self.points, self.function, self.options, self.r, pooled, self._runner, progress
            )
        return self._layouts[pooled]

    def _local_tests(self, progress: Progress) -> EachPoint:
        if self._each_point is None:
            self._each_point = EachPoint(self._layout(progress), self._runner)
        return self._each_point

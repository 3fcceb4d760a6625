"""The front door: a study is built once, and then asked for its results."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..cells import Cells
from ..changes import Baseline
from ..data import Observations, Options, Places, Sites
from ..design import (
    CurveLayout,
    Effect,
    KnownCauses,
    StoredStrata,
    choose_distances,
    distance_advice,
    effects_of,
    intensity_of,
    lay_out,
    lay_out_curves,
)
from ..diagnostics import diagnose
from ..inference import BlockResult, suits_borrowing
from ..marks import for_two_variables
from ..network import Network
from ..patches import check_patch_size
from ..space import Window
from ..support import SILENT, MarkError, Progress, Runner, Weight, checks, texts, tr, work
from .all_pairs import run_global_test
from .change_result import ChangeResult
from .change_search import run_change_test
from .corridors import Corridor, find_corridors
from .each_point import EachPoint
from .patch_search import run_patch_test
from .quick import quick_shuffles, thinned, with_fewer_shuffles
from .results import GlobalResult, LocalResult, PatchResult, PatternResult
from .whole_pattern import check_pattern_size, run_pattern_test

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Study:
    """Sites and options, checked, with what is expected of each site and the distances settled.

    To replay a stored run, give its `row_strata` as `stored_strata`, or else `FORMAT_2`.
    """

    def __init__(
        self,
        observations: Observations,
        options: Options,
        *,
        places: Places | None = None,
        window: object = None,
        intensity: ArrayLike | None = None,
        network: Network | None = None,
        stored_strata: StoredStrata | None = None,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: Progress = SILENT,
    ) -> None:
        steps, self._runner = progress.steps(work.STUDY), Runner(workers, executor)
        plot = None if window is None else Window.of(window, options.geographic)
        sites = Sites.of(observations, places, network, plot, options, steps)
        self.options, self.function = sites.options, sites.options.test_function(progress.finished)
        if observations.other_marks is not None:
            self.function = for_two_variables(self.function)
        self.r = choose_distances(sites, steps["distances"])
        self._baseline: Baseline | None = None
        if sites.periods is None:
            causes = KnownCauses(sites, self.reach, steps["strata"], stored_strata)
            marks, fitted = sites.marks.kind.allow_for(sites.marks, causes)
            self.sites, of_fit = replace(sites, marks=marks, strata=fitted), fitted.messages
        else:
            self._baseline = baseline = Baseline.of(sites, sites.periods, steps["strata"])
            self.sites = replace(sites, strata=baseline.method.panel.sets)
            of_fit = baseline.messages
        advice = distance_advice(sites, self.reach)
        self._intensity: np.ndarray | None = None
        if options.inhomogeneous or intensity is not None:
            given = None if intensity is None else checks.floats("intensity", intensity)
            self._intensity, of_density = intensity_of(sites, given, steps["density"])
            advice += of_density
        self.messages = (*sites.messages, *diagnose(self.sites), *of_fit, *advice)
        self._layouts: dict[bool, CurveLayout] = {}
        self._each_point: EachPoint | None = None

    @classmethod
    def of(
        cls,
        points: ArrayLike,
        marks: ArrayLike,
        options: Options,
        *,
        network: Network | None = None,
        stored_strata: StoredStrata | None = None,
        workers: int | None = None,
        **columns: Any,
    ) -> Study:
        """From arrays. `columns` are the other arguments of `Observations.of`."""
        rows = Observations.of(points, marks, options, **columns)
        return cls(rows, options, network=network, stored_strata=stored_strata, workers=workers)

    @property
    def cautions(self) -> tuple[str, ...]:
        return texts(self.messages, Weight.CAUTION)

    @property
    def intensity(self) -> np.ndarray:
        """At each place, if pairs are weighted by it; else empty."""
        return (
            np.empty(0)
            if self._intensity is None
            else self.sites.by_places(self._intensity, np.nan)
        )

    @property
    def reach(self) -> float:
        """The largest distance."""
        return float(self.r[-1])

    @cached_property
    def effects(self) -> tuple[Effect, ...]:
        """One for each covariate that was fitted."""
        return effects_of(self.sites)

    @property
    def row_strata(self) -> np.ndarray:
        """Each place's stratum, or -1."""
        return self.sites.by_places(self.sites.strata.of, -1)

    def local(self, progress: Progress = SILENT) -> LocalResult:
        steps = progress.steps(work.TEST)
        result = self._local_tests(steps["layout"]).run(self.messages, steps["curves"])
        return replace(result, intensity=self.intensity)

    def overall(self, progress: Progress = SILENT) -> GlobalResult:
        """The global function and its test."""
        steps = progress.steps(work.TEST)
        layout = self.curve_layout(steps["layout"], pooled=True)
        result = run_global_test(layout, self.messages, self._runner, steps["curves"])
        return replace(result, intensity=self.intensity)

    def pattern(self, progress: Progress = SILENT) -> PatternResult:
        steps = progress.steps(work.TEST)
        layout = self.curve_layout(steps["layout"])
        focal = np.arange(self.sites.count)
        if self.is_quick(steps["layout"].finished):
            layout, focal = with_fewer_shuffles(layout), thinned(layout)
        return run_pattern_test(layout, focal, self.messages, self._runner, steps["curves"])

    def patches(self, progress: Progress = SILENT) -> PatchResult:
        steps = progress.steps(work.TEST)
        layout = lay_out(self.sites, self.reach, self._runner, steps["layout"])
        if self.is_quick(steps["layout"].finished):
            layout = with_fewer_shuffles(layout)
        return run_patch_test(layout, self.messages, self._runner, steps["curves"])

    def corridors(
        self,
        cells: Cells,
        names: Sequence[str] | None = None,
        length: float | None = None,
        progress: Progress = SILENT,
    ) -> list[Corridor]:
        """Of the street `cells` that are this study's places, with a name for each of the lines.

        All that are significant, best first, and then the next best up to twenty.
        """
        return find_corridors(self.sites, cells, names, length, self._runner, progress)

    def changes(self, progress: Progress = SILENT) -> ChangeResult:
        if self._baseline is None:
            raise TypeError("These observations have no periods.")
        steps = progress.steps(work.TEST)
        layout = lay_out(self.sites, self.reach, self._runner, steps["layout"])
        return run_change_test(layout, self._baseline, self.messages, self._runner, steps["curves"])

    def is_quick(self, progress: Progress = SILENT) -> bool:
        """Whether `quick` is set, and can hold its level here."""
        try:
            return self.options.quick and self._local_tests(progress).borrowing is not None
        except MarkError:  # patches take marks that the test function refuses
            return False

    @property
    def suits_quick(self) -> bool:
        """Whether `quick` is worth suggesting."""
        tests = self._local_tests(SILENT)
        return suits_borrowing(tests.layout, tests.terms)

    @property
    def whole_map_shuffles(self) -> int:
        """Those of the pattern and patch tests."""
        return quick_shuffles(self.options) if self.is_quick() else self.options.permutations

    def retest(self, label: int, refined: bool, progress: Progress = SILENT) -> BlockResult:
        """One point's test, just as `local` makes it."""
        tests = self._local_tests(progress.paused)
        return next(tests.test(np.array([label]), refined, progress))

    def work_of(self, questions: Sequence[str], progress: Progress) -> dict[str, float]:
        """The relative work of some of `work.TESTS`. Refuses now what would be too large later."""
        tests = self._local_tests(progress)
        layout = tests.layout if tests.borrowing is None else with_fewer_shuffles(tests.layout)
        if "pattern" in questions:
            remedy = tr("Lower `permutations`, or turn off `pattern_test`.")
            check_pattern_size(layout, remedy)
        if "patches" in questions:
            check_patch_size(layout, tr("Lower `permutations`, or skip `patches`."))
        costs = {**work.TESTS, "local": tests.expected_work(progress.finished)}
        return {name: costs[name] for name in questions}

    def curve_layout(self, progress: Progress = SILENT, *, pooled: bool = False) -> CurveLayout:
        self.function.check_signs(self.sites.marks, self.options.normalise, self.options.transform)
        if pooled not in self._layouts:
            self._layouts[pooled] = lay_out_curves(
                self.sites, self.function, self.r, pooled, self._intensity, self._runner, progress
            )
        return self._layouts[pooled]

    def _local_tests(self, progress: Progress) -> EachPoint:
        if self._each_point is None:
            self._each_point = EachPoint(
                self.curve_layout(progress), self._runner, progress.finished
            )
        return self._each_point

"""Each algorithm's questions to a prepared analysis, and the run that they make."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ...lima_algorithms import GlobalResult, LimaError, LocalResult, PatchResult
from ...lima_algorithms.analyses import Corridor, PatchTable, messages_of
from ...lima_algorithms.inference import resolution_advice
from ...lima_algorithms.support import Progress, Remedy, Weight, sentences, tr, warning
from ..common import work
from ..common.log import Log
from ..common.settings import STRATA_FIELD, Settings
from ..findings.change_methods import change_method, change_methods, change_summary
from ..findings.change_story import Changes
from ..findings.changes import change_finding
from ..findings.corridors import corridor_hints, corridor_methods, with_corridors
from ..findings.events import event_finding
from ..findings.finding import Finding
from ..findings.flagged import Flagged
from ..findings.junctions import junction_and_harm_methods, with_junctions
from ..findings.left_out import left_out
from ..findings.methods import (
    cell_methods,
    method_sentence,
    methods_text,
    settings_summary,
    was_refined,
)
from ..findings.order import high_first
from ..findings.ranking import RankedCells, ranked_cells
from ..findings.values import global_finding, local_finding, patch_finding
from ..kinds.wording import Words
from ..sites.analysis import Analysis
from .pace import say_which_test, with_forecast


@dataclass(frozen=True)
class Run:
    algorithm: str  # its id, without the provider's
    settings: Settings  # with the distance and bandwidth that were used
    analysis: Analysis
    finding: Finding
    methods: str  # a paragraph for a paper
    summary: str  # the settings in one line
    patches: PatchTable | None = None
    local: LocalResult | None = None
    overall: GlobalResult | None = None
    numbers: dict[str, float | None] = field(default_factory=dict)  # the numeric outputs
    ranked: RankedCells | None = None
    corridors: list[Corridor] | None = None  # None if they were not looked for

    @property
    def words(self) -> Words:
        return self.analysis.words


def run_local(analysis: Analysis, needs_patches: bool, log: Log, progress: Progress) -> Run:
    """Unless patches are needed, a layer that is too large for them goes without."""
    settings, study, pattern_p, patches = analysis.settings, analysis.study, None, None
    steps, doubts = progress.steps(work.LOCAL_TESTS), list[str]()
    _report_on_curves(analysis, log)
    with analysis.naming_the_input(log):
        study.is_quick(steps["sizing"].paused)  # settled here, where Cancel is noticed
        say_which_test(study, log)
        questions = ["local", *["pattern"] * settings.pattern_test]
        try:
            costs = study.work_of([*questions, "patches"], steps["sizing"])
        except LimaError:
            if needs_patches:
                raise
            costs = study.work_of(questions, steps["sizing"].finished)
            fact = tr("Patches were not looked for: the layer is too large for them.")
            step = tr("To find them, lower `permutations` or `max_distance`.")
            log.say(warning(fact, step, Remedy(choose="permutations")))
        tests = with_forecast(steps["tests"], study, log).steps(costs)
        log.step(tr("Testing each point"))
        result = study.local(tests["local"])
        if "pattern" in tests:
            log.step(tr("Testing the whole pattern"))
            pattern = study.pattern(tests["pattern"])
            own = messages_of(pattern)[len(study.messages) :]
            pattern_p, doubts = pattern.p, [log.reworded(message.text) for message in own]
        if "patches" in tests:
            log.step(tr("Looking for patches"))
            patches = high_first(analysis, study.patches(tests["patches"]))
            log.say(*messages_of(patches))
    _report(analysis, result, log)
    if result.significant.any() and (was_refined(result) or not result.refine):
        # Points were flagged, so this is no warning; but lone ones may still be missed.
        advice = resolution_advice(int(np.isfinite(result.p[study.sites.rows]).sum()), settings)
        log.say(*(replace(message, weight=Weight.NOTE) for message in advice))
    flagged = Flagged(result, study.sites.rows, pattern_p, analysis.words, doubts)
    run = _run("local", analysis, result, local_finding(analysis, flagged, patches, log), patches)
    numbers = {"TESTED": flagged.tested, "SIGNIFICANT": flagged.count, "PATTERN_P": pattern_p}
    has_strata = settings.is_fair or not study.sites.strata.is_plain
    used = replace(run.settings, strata_field=STRATA_FIELD * has_strata)
    return replace(run, settings=used, local=result, numbers={**numbers, **run.numbers})


def run_global(analysis: Analysis, log: Log, progress: Progress) -> Run:
    _report_on_curves(analysis, log)
    log.step(tr("Permuting the values"))
    with analysis.naming_the_input(log):
        result = analysis.study.overall(progress)
    _report(analysis, result, log)
    run = _run("global", analysis, result, global_finding(analysis, result, log), None)
    p = None if np.isnan(result.p) else result.p
    return replace(run, overall=result, numbers={"P_VALUE": p, **run.numbers})


def run_events(analysis: Analysis, log: Log, progress: Progress) -> Run:
    log.step(tr("Looking for patches"))
    with analysis.naming_the_input(log):
        patches = high_first(analysis, analysis.study.patches(progress))
    _report(analysis, patches, log)
    run = _run("events", analysis, None, patch_finding(analysis, patches, log), patches)
    if (cells := analysis.layer.cells) is None:
        raise TypeError("These events were not counted in cells.")
    log.step(tr("Ranking the cells"))
    ranked = ranked_cells(analysis, cells, progress.finished)
    numbers = {"COUNTED": cells.counted, "LEFT_OUT": cells.left_out, "USED_SIZE": cells.size}
    return replace(
        run,
        finding=event_finding(
            with_junctions(run.finding, analysis), analysis, patches, cells, ranked, log
        ),
        ranked=ranked,
        methods=sentences(
            cell_methods(analysis, cells),
            junction_and_harm_methods(analysis),
            run.methods,
            ranked.methods,
        ),
        numbers={**numbers, **run.numbers},
    )


def run_corridors(run: Run, log: Log, progress: Progress) -> Run:
    """Adds them to a run of events, if it is on streets and asks where there are more."""
    analysis, settings, layer = run.analysis, run.settings, run.analysis.layer
    if layer.cells is None or not settings.network or settings.alternative == "less":
        return run
    log.step(tr("Looking for corridors"))
    with analysis.naming_the_input(log):
        corridors = analysis.study.corridors(
            layer.cells, layer.line_names, settings.corridor_length, progress
        )
    log.say(*corridor_hints(analysis, corridors))
    return replace(
        run,
        finding=with_corridors(run.finding, analysis, corridors),
        methods=sentences(run.methods, corridor_methods(analysis)),
        corridors=corridors,
    )


def run_changes(analysis: Analysis, log: Log, progress: Progress) -> Run:
    log.step(tr("Looking for change"))
    with analysis.naming_the_input(log):
        result = high_first(analysis, analysis.study.changes(progress))
    _report(analysis, result, log)
    changes = Changes(analysis, result)
    return Run(
        "changes",
        replace(analysis.settings, max_distance=result.max_distance),
        analysis,
        replace(change_finding(changes, log), method=change_method(changes)),
        change_methods(changes),
        change_summary(changes),
        patches=result,
        numbers={
            "TESTED": int(analysis.used.sum()),
            "LEFT_OUT": int((analysis.unplaced != "").sum()),
            "PATCH_COUNT": len(result.p),
            "USED_MAX_DISTANCE": result.max_distance,
        },
    )


def _report(analysis: Analysis, result: LocalResult | GlobalResult | PatchTable, log: Log) -> None:
    log.say(*left_out(analysis, result.reason), *messages_of(result))


def _run(
    algorithm: str,
    analysis: Analysis,
    result: LocalResult | GlobalResult | None,
    finding: Finding,
    patches: PatchResult | None,
) -> Run:
    has_patches = patches is not None
    reach, bandwidth = analysis.study.reach, None if result is None else result.bandwidth
    return Run(
        algorithm,
        replace(analysis.settings, max_distance=reach, bandwidth=bandwidth),
        analysis,
        replace(finding, method=method_sentence(analysis, result is not None, has_patches)),
        methods_text(analysis, result, has_patches),
        settings_summary(analysis, result),
        patches,
        numbers={"USED_MAX_DISTANCE": reach, **({"USED_BANDWIDTH": bandwidth} if result else {})},
    )


def _report_on_curves(analysis: Analysis, log: Log) -> None:
    function, settings, times = analysis.study.function, analysis.settings, analysis.times
    if len(dropped := analysis.study.sites.dropped_times):
        fields = ", ".join(settings.marks[column] for column in dropped)
        log.say(warning(tr("Dropped, because empty for every point: {fields}.", fields=fields)))
    if function.name != settings.function:
        name = tr("the variogram") if function.similar_side else tr(function.title)
        log.info(tr("For this kind of value, the default question stands for {name}.", name=name))
    if times is not None and times.are_uneven:
        listed = ",".join(f"{time:.10g}" for time in times.positions)
        fact = tr("The fields' names imply uneven times, but they are weighed as equal steps.")
        advice = tr("To weigh them by time, set `times` to {times}.", times=listed)
        log.say(warning(fact, advice, Remedy({"times": listed})))

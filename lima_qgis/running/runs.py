"""A whole local or global analysis of layers that have been read."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ...lima_algorithms import GlobalResult, LocalResult, PatchResult
from ...lima_algorithms.data import reason_counts
from ...lima_algorithms.inference import resolution_advice
from ...lima_algorithms.marks import INCOMPLETE_CURVE
from ...lima_algorithms.support import Progress, limits, tr
from ..common import work
from ..common.log import Log
from ..common.settings import STRATA_FIELD
from .finding import Finding
from .findings import global_finding, local_finding, patch_finding
from .flagged import Flagged
from .methods import looked_twice, method_sentence, methods_text, settings_summary
from .preparation import Inputs, Prepared, naming_the_input, prepare
from .run import Run
from .signposts import check_question

MOST_LEFT_OUT = 0.25  # with more, the result may not speak for the layer


def run_local(
    inputs: Inputs,
    patches_are: str,
    context: QgsCoordinateTransformContext,
    log: Log,
    steps: dict[str, Progress],
) -> Run:
    """Patches are "needed", "welcome" if the layer is not too large for them, or not wanted."""
    check_question(inputs, log)
    preparing = steps["study"].steps(work.STUDY)
    prepared = prepare(inputs, context, log, preparing)
    settings, study, pattern_p, patches = inputs.settings, prepared.study, None, None
    doubts: tuple[str, ...] = ()
    _report_on_curves(prepared, log)
    fits = study.points.count * settings.permutations <= limits.MOST_LABELS
    questions = ["local", *["pattern"] * settings.pattern_test]
    questions += ["patches"] * (patches_are == "needed" or (patches_are == "welcome" and fits))
    with naming_the_input(inputs.points, inputs.lines, settings, log):
        tests = steps["tests"].steps(study.work_of(questions, preparing["sizing"]))
        log.step(tr("Testing each point"))
        result = study.local(tests["local"])
        if "pattern" in tests:
            log.step(tr("Testing the whole pattern"))
            pattern = study.pattern(tests["pattern"])
            pattern_p, doubts = pattern.p, pattern.warnings[len(study.warnings) :]
        if "patches" in tests:
            patches = _find_patches(prepared, log, tests["patches"])
    _warn_of_left_out(prepared, result.reason, tr("Not tested"), log)
    for warning in result.warnings[len(study.warnings) :]:
        log.warn(log.reworded(warning))
    if result.significant.any() and (looked_twice(result) or not result.refine):
        # Then it is no warning, but lone points may still be missed
        for note in resolution_advice(
            int(np.isfinite(result.p[study.points.rows]).sum()), settings
        ):
            log.info(log.reworded(note))
    flagged = Flagged(
        result, study.points.rows, pattern_p, prepared.words, [*map(log.reworded, doubts)]
    )
    finding = local_finding(prepared, flagged, patches, log)
    run = _run("local", prepared, result, finding, patches)
    numbers = {"TESTED": flagged.tested, "SIGNIFICANT": flagged.count, "PATTERN_P": pattern_p}
    has_strata = settings.is_fair or not study.strata.is_plain
    used = replace(run.settings, strata_field=STRATA_FIELD * has_strata)
    return replace(run, settings=used, local=result, numbers={**numbers, **run.numbers})


def run_global(
    inputs: Inputs, context: QgsCoordinateTransformContext, log: Log, steps: dict[str, Progress]
) -> Run:
    check_question(inputs, log)
    prepared = prepare(inputs, context, log, steps["study"].steps(work.STUDY))
    _report_on_curves(prepared, log)
    log.step(tr("Shuffling"))
    with naming_the_input(inputs.points, inputs.lines, inputs.settings, log):
        result = prepared.study.overall(steps["tests"])
    _warn_of_left_out(prepared, result.reason, tr("Left out"), log)
    finding = global_finding(prepared, result, log)
    run = _run("global", prepared, result, finding, None)
    p = None if np.isnan(result.p) else result.p
    return replace(run, overall=result, numbers={"P_VALUE": p, **run.numbers})


def run_patches(algorithm: str, prepared: Prepared, log: Log, progress: Progress) -> Run:
    """Patches alone, with no curves."""
    inputs = prepared.inputs
    with naming_the_input(inputs.points, inputs.lines, inputs.settings, log):
        patches = _find_patches(prepared, log, progress)
    _warn_of_left_out(prepared, patches.reason, tr("Left out"), log)
    return _run(algorithm, prepared, None, patch_finding(prepared, patches, log), patches)


def _find_patches(prepared: Prepared, log: Log, progress: Progress) -> PatchResult:
    log.step(tr("Looking for patches"))
    patches = prepared.study.patches(progress)
    for warning in patches.warnings[len(prepared.study.warnings) :]:
        log.warn(log.reworded(warning))
    return patches


def _run(
    algorithm: str,
    prepared: Prepared,
    result: LocalResult | GlobalResult | None,
    finding: Finding,
    patches: PatchResult | None,
) -> Run:
    settings, study, has_patches = prepared.settings, prepared.study, patches is not None
    reach, bandwidth = prepared.scene.reach, None if result is None else result.bandwidth
    return Run(
        algorithm,
        replace(settings, max_distance=reach, bandwidth=bandwidth),
        prepared.scene,
        prepared.words,
        replace(finding, method=method_sentence(prepared.words, result is not None, has_patches)),
        methods_text(prepared, result, has_patches),
        settings_summary(prepared, result),
        patches,
        study.counts and study.counts.by_row(study.points.label),
        prepared,
        numbers={"USED_MAX_DISTANCE": reach, **({"USED_BANDWIDTH": bandwidth} if result else {})},
    )


def _report_on_curves(prepared: Prepared, log: Log) -> None:
    function = prepared.study.function
    if function.name != prepared.settings.function:
        name = tr("the variogram") if function.similar_side else tr(function.title)
        log.info(tr("For this kind of value, the default question stands for {0}.").format(name))
    if prepared.times is not None and prepared.times.are_uneven:
        text = tr(
            "The fields' names imply uneven times, but they are weighed as equal steps. To weigh "
            "them by time, set `times` to {times}."
        )
        log.warn(
            log.reworded(
                text.format(times=",".join(f"{time:.10g}" for time in prepared.times.positions))
            )
        )


def _warn_of_left_out(prepared: Prepared, core_reasons: np.ndarray, heading: str, log: Log) -> None:
    reasons, noun = prepared.reasons(core_reasons), prepared.row_noun
    count = int((reasons != "").sum())
    if not count:
        return
    text = tr("{heading}: {count:,} of {total:,} {features}. {reasons}.").format(
        heading=heading,
        features=noun.many,
        count=count,
        total=len(reasons),
        reasons=reason_counts(reasons),
    )
    if INCOMPLETE_CURVE in reasons:
        text += " " + log.reworded(tr("To keep such curves, set `gaps=interpolate`."))
    (log.caution if count > MOST_LEFT_OUT * len(reasons) else log.warn)(text)

"""A whole local or global analysis of layers that have been read."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ...lima_algorithms import GlobalResult, LocalResult
from ...lima_algorithms.design import INCOMPLETE_CURVE, reason_counts
from ...lima_algorithms.inference import resolution_advice
from ...lima_algorithms.support import Progress, tr
from ..common import work
from ..common.log import Log
from ..common.settings import Settings
from . import findings
from .preparation import Inputs, Prepared, naming_the_input, prepare


@dataclass(frozen=True)
class LocalRun:
    prepared: Prepared
    result: LocalResult
    pattern_p: float | None
    findings: list[str]
    methods: str


@dataclass(frozen=True)
class GlobalRun:
    prepared: Prepared
    result: GlobalResult
    findings: list[str]
    methods: str


def run_local(
    inputs: Inputs,
    settings: Settings,
    context: QgsCoordinateTransformContext,
    log: Log,
    steps: dict[str, Progress],
) -> LocalRun:
    preparing = steps["study"].steps(work.STUDY)
    prepared = prepare(inputs, settings, context, log, preparing)
    study, pattern_p = prepared.study, None
    with naming_the_input(inputs, settings, log):
        questions = ["local", *["pattern"] * settings.pattern_test]
        tests = steps["tests"].steps(study.work_of(questions, preparing["sizing"]))
        log.step(tr("Testing each point"))
        result = study.local(tests["local"])
        if settings.pattern_test:
            log.step(tr("Testing the whole pattern"))
            pattern_p = study.pattern(tests["pattern"]).p
    _warn_of_left_out(prepared.reasons(result.reason), tr("Not tested"), log)
    for warning in result.warnings[len(study.warnings) :]:
        log.warn(log.reworded(warning))
    if result.significant.any():  # then it is no warning, but lone points may still be missed
        for note in resolution_advice(int(np.isfinite(result.p).sum()), settings):
            log.info(log.reworded(note))
    methods = findings.methods_text(prepared, result)
    found = findings.local_findings(result, settings, pattern_p)
    return LocalRun(prepared, result, pattern_p, found, methods)


def run_global(
    inputs: Inputs,
    settings: Settings,
    context: QgsCoordinateTransformContext,
    log: Log,
    steps: dict[str, Progress],
) -> GlobalRun:
    prepared = prepare(inputs, settings, context, log, steps["study"].steps(work.STUDY))
    log.step(tr("Shuffling"))
    with naming_the_input(inputs, settings, log):
        result = prepared.study.overall(steps["tests"])
    _warn_of_left_out(prepared.reasons(result.reason), tr("Left out"), log)
    found = findings.global_findings(result, settings, prepared.ground.unit)
    return GlobalRun(prepared, result, found, findings.methods_text(prepared, result))


def _warn_of_left_out(reasons: np.ndarray, heading: str, log: Log) -> None:
    count = int((reasons != "").sum())
    if not count:
        return
    text = tr("{heading}: {count:,} of {total:,} points. {reasons}.").format(
        heading=heading, count=count, total=len(reasons), reasons=reason_counts(reasons)
    )
    if INCOMPLETE_CURVE in reasons:
        text += " " + log.reworded(tr("To keep such curves, set `gaps` to `interpolate`."))
    log.warn(text)

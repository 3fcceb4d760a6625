"""Writes everything that a local or global run was asked for, and sums it up in the log."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsVectorLayer

from ...lima_algorithms.support import Progress, refuse_over, tr
from ..common import work
from ..common.log import Log
from ..common.settings import FIELD_SETTINGS
from ..running.methods import settings_summary
from ..running.preparation import Inputs
from ..running.record import Record
from ..running.runs import GlobalRun, LocalRun
from ..running.wording import subject, title
from . import report, result_tables
from .loading import Naming
from .map_tips import add_map_tip
from .outputs import Outputs
from .tables import Table

MOST_CURVE_ROWS = 20_000_000


def check_curve_rows(inputs: Inputs) -> None:
    refuse_over(
        len(inputs.points.features) * inputs.settings.steps,
        MOST_CURVE_ROWS,
        tr("the number of rows in CURVES"),
        tr("Lower `steps`, or skip that output: the explorer shows any point's curve without it."),
    )


def write_local(
    run: LocalRun, outputs: Outputs, origins: dict[str, list[str]], log: Log, progress: Progress
) -> None:
    prepared, result = run.prepared, run.result
    points = result_tables.point_table(run, outputs.wants("PATCHES"))
    tables = {
        "OUTPUT": points,
        "RANGES": result_tables.range_table(prepared, result.ranges, local=True),
        "ZONES": result_tables.zone_table(prepared, result.ranges),
    }
    if run.patches is not None:
        tables["PATCHES"] = result_tables.patch_table(prepared, run.patches)
    if outputs.wants("CURVES"):
        tables["CURVES"] = result_tables.local_curve_table(prepared, result)
    rows = {**{name: len(table) for name, table in tables.items()}, "REPORT": 1}
    steps = progress.steps({n: rows[n] * work.WRITING[n] * outputs.wants(n) for n in rows})

    log.step(tr("Writing the results"))
    for name, table in tables.items():
        outputs.write(name, table, steps[name])
    if outputs.wants("REPORT"):
        outputs.write_text("REPORT", report.local_report(run, log.warnings, steps["REPORT"]))

    record = replace(Record.of("local", run), sources=_sources(origins, outputs))
    places = {
        role: _fields_from_end(points, getattr(prepared.settings, role)) for role in FIELD_SETTINGS
    }

    def describe(name: str, layer: QgsVectorLayer) -> None:
        described = replace(record, output=name, finding=None)
        if name == "OUTPUT":
            names = layer.fields().names()
            spelt = {role: [names[place] for place in places[role]] for role in places}
            described = replace(record, output=name, mark_fields=spelt.pop("marks"), fields=spelt)
            add_map_tip(
                layer,
                described.mark_fields,
                record.words,
                prepared.inputs.points.source.display_name,
            )
        described.attach(layer, run.methods)

    outputs.describe, outputs.naming = describe, _naming(run, title(prepared.settings))
    _sum_up(run, log)


def write_global(
    run: GlobalRun, outputs: Outputs, origins: dict[str, list[str]], log: Log, progress: Progress
) -> None:
    prepared, result = run.prepared, run.result
    outputs.write("OUTPUT", result_tables.global_curve_table(prepared, result), progress.paused)
    ranges = result_tables.range_table(prepared, result.ranges, local=False)
    outputs.write("RANGES", ranges, progress.paused)
    if outputs.wants("REPORT"):
        outputs.write_text("REPORT", report.global_report(run, log.warnings, progress))
    record = replace(Record.of("global", run), sources=_sources(origins, outputs))
    outputs.describe = lambda name, layer: replace(record, output=name).attach(layer, run.methods)
    outputs.naming = _naming(run, tr("{title} (global)", title=title(prepared.settings)))
    _sum_up(run, log)


def _naming(run: LocalRun | GlobalRun, name: str) -> Naming:
    field = subject(run.prepared.settings)
    others = {
        "PATCHES": tr("patches"),
        "RANGES": tr("unusual distances"),
        "CURVES": tr("curves"),
        "ZONES": tr("zones"),
    }
    layers = {"OUTPUT": name, **{output: f"{field}: {what}" for output, what in others.items()}}
    sentence = run.finding.headline + tr(" But read the caution.") * bool(run.finding.cautions)
    source = run.prepared.inputs.points.source
    is_redrawn = isinstance(run, LocalRun) and not source.is_selection
    return Naming(tr("LIMA: {name}", name=name), layers, sentence, source.layer_id * is_redrawn)


def _sources(origins: dict[str, list[str]], outputs: Outputs) -> dict[str, list[str]]:
    """Where the explorer can look for the network and the tables if they are not in the project."""
    sources = {"network": origins["NETWORK"]} if "NETWORK" in origins else {}
    for name in {"CURVES", "RANGES"} & outputs.written.keys():
        sources[name.lower()] = ["ogr", outputs.written[name].layer_id]
    return sources


def _fields_from_end(table: Table, marks: list[str]) -> list[int]:
    """A format may shorten names or put a key first, but places counted from the end stay put."""
    kept = table.kept_indices()
    indices = [table.base_fields.lookupField(name) for name in marks]
    if not set(indices) <= set(kept):  # the marks were results of an earlier run, now replaced
        return []
    return [kept.index(index) - len(kept) - len(table.columns) for index in indices]


def _sum_up(run: LocalRun | GlobalRun, log: Log) -> None:
    log.check_cancelled()
    log.info("")
    for line in (
        settings_summary(run.prepared, run.result),
        *run.finding.sentences(),
        *run.finding.advice,
    ):
        log.info(line)

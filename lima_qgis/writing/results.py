"""Writes everything that a local or global run was asked for, and sums it up in the log."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsVectorLayer

from ...lima_algorithms.support import Progress, refuse_over, tr
from ..common import work
from ..common.log import Log
from ..common.settings import Settings
from ..running.findings import settings_summary
from ..running.preparation import Inputs
from ..running.record import Record
from ..running.runs import GlobalRun, LocalRun
from . import report, result_tables
from .outputs import Outputs
from .styles import add_map_tip
from .tables import Table

MOST_CURVE_ROWS = 20_000_000


def check_curve_rows(inputs: Inputs, settings: Settings) -> None:
    refuse_over(
        len(inputs.marks) * settings.steps,
        MOST_CURVE_ROWS,
        tr("the number of rows in CURVES"),
        tr("Lower `steps`, or skip that output: the explorer shows any point's curve without it."),
    )


def write_local(
    run: LocalRun, outputs: Outputs, origins: dict[str, list[str]], log: Log, progress: Progress
) -> None:
    prepared, result = run.prepared, run.result
    points = result_tables.point_table(prepared, result)
    tables = {
        "OUTPUT": points,
        "RANGES": result_tables.range_table(prepared, result.ranges, local=True),
        "ZONES": result_tables.zone_table(prepared, result.ranges),
    }
    if outputs.wants("CURVES"):
        tables["CURVES"] = result_tables.local_curve_table(prepared, result)
    rows = {**{name: len(table) for name, table in tables.items()}, "REPORT": 1}
    steps = progress.steps({n: rows[n] * work.WRITING[n] * outputs.wants(n) for n in rows})

    log.step(tr("Writing the results"))
    for name, table in tables.items():
        outputs.write(name, table, steps[name])
    if outputs.wants("REPORT"):
        outputs.write_text("REPORT", report.local_report(run, log.warnings, steps["REPORT"]))

    record = replace(Record.of("local", prepared, result), sources=_sources(origins, outputs))
    fields = _fields_from_end(points, prepared.settings.marks)

    def describe(name: str, layer: QgsVectorLayer) -> None:
        marks = []
        if name == "OUTPUT":
            marks = [layer.fields().names()[place] for place in fields]
            add_map_tip(layer, marks, record.unit)
        replace(record, output=name, mark_fields=marks).attach(layer, run.methods)

    outputs.describe = describe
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
    record = replace(Record.of("global", prepared, result), sources=_sources(origins, outputs))
    outputs.describe = lambda name, layer: replace(record, output=name).attach(layer, run.methods)
    _sum_up(run, log)


def _sources(origins: dict[str, list[str]], outputs: Outputs) -> dict[str, list[str]]:
    """Where the explorer can look for the network and the curves if they are not in the project."""
    sources = {"network": origins["NETWORK"]} if "NETWORK" in origins else {}
    if "CURVES" in outputs.written:
        sources["curves"] = ["ogr", outputs.written["CURVES"].layer_id]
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
    for line in (settings_summary(run.prepared, run.result), *run.findings):
        log.info(line)

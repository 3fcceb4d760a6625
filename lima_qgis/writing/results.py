"""Writes everything that a run was asked for, and sums it up in the log."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Callable

from qgis.core import QgsVectorLayer

from ...lima_algorithms.support import Progress, refuse_over, sentences, tr
from ..common import work
from ..common.log import Log
from ..common.settings import FIELD_SETTINGS
from ..findings.caveats import with_caveats
from ..findings.remedies import with_messages
from ..kinds.wording import title
from ..running.record import Given, Record
from ..running.runs import Run
from ..sites.rows import Rows
from . import report
from .loading import Naming
from .map_tips import add_map_tip
from .outputs import Outputs
from .tables import Table

MOST_CURVE_ROWS = 20_000_000
ON_THE_PAGE = ("CORRIDORS", "PATCHES", "OUTPUT")  # from the top down

Describe = Callable[[str, QgsVectorLayer], None]
Printer = Callable[[Run, dict[str, Table], Describe, Path], None]


def check_curve_rows(rows: Rows) -> None:
    refuse_over(
        len((rows.join.shapes if rows.join else rows.points).features) * rows.settings.steps,
        MOST_CURVE_ROWS,
        tr("the number of rows in CURVES"),
        tr("Lower `steps`, or skip that output: the explorer shows any point's curve without it."),
    )


def write_run(
    run: Run,
    tables: dict[str, Table],
    outputs: Outputs,
    given: Given,
    log: Log,
    progress: Progress,
    printer: Printer | None = None,
) -> None:
    """Of `tables`, by output, only those that were asked for are written."""
    finding = replace(
        with_caveats(with_messages(run.finding, log), log),
        title=run.finding.title or title(run.settings),
        features=run.words.features,
        layer=given.layers["INPUT"].name,
    )
    run = replace(run, finding=finding)
    rows = {**{name: len(table) for name, table in tables.items()}, "REPORT": 1}
    if printer is not None:
        rows["PDF"] = 1
        tables = {
            name: table.rereadable() if name in ON_THE_PAGE else table
            for name, table in tables.items()
        }
    steps = progress.steps({n: rows[n] * work.WRITING.get(n, 1) * outputs.wants(n) for n in rows})

    log.step(tr("Writing the results"))
    for name, table in tables.items():
        outputs.write(name, table, steps[name])
    if outputs.wants("REPORT"):
        outputs.write_text("REPORT", report.run_report(run, steps["REPORT"]))

    record = replace(Record.of(run, given), sources=_sources(given, outputs))
    places = {
        role: _fields_from_end(tables["OUTPUT"], getattr(run.settings, role))
        for role in FIELD_SETTINGS
    }

    def describe(name: str, layer: QgsVectorLayer) -> None:
        described = replace(record, output=name, finding=finding if name == "OUTPUT" else None)
        if name == "OUTPUT" and record.has_map:
            names = layer.fields().names()
            spelt = {role: [names[place] for place in places[role]] for role in places}
            described = replace(described, mark_fields=spelt.pop("marks"), fields=spelt)
        if name == "OUTPUT" and record.has_curves:
            display_name = run.analysis.layer.points.source.display_name
            add_map_tip(layer, described.mark_fields, run.words, display_name)
        described.attach(layer, run.methods)

    if printer is not None:
        log.step(tr("Drawing the page"))
        drawn = {name: tables[name] for name in ON_THE_PAGE if name in tables}
        outputs.write_file("PDF", lambda path: printer(run, drawn, describe, path))
        steps["PDF"](1)
    outputs.describe, outputs.naming = describe, _naming(run, record.has_map, given)
    _sum_up(run, log)


def _naming(run: Run, has_map: bool, given: Given) -> Naming:
    name = run.finding.title
    others = {
        "PATCHES": tr("patches"),
        "CORRIDORS": tr("corridors"),
        "RANGES": tr("unusual distances"),
        "CURVES": tr("curves"),
        "ZONES": tr("zones"),
        "TOP_JUNCTIONS": tr("junctions"),
    }
    stem = name.rpartition(": ")[0] or name
    layers = {"OUTPUT": name, **{output: f"{stem}: {what}" for output, what in others.items()}}
    sentence = sentences(
        run.finding.headline, tr("But read the caution.") * bool(run.finding.cautions)
    )
    source = run.analysis.layer.points.source
    is_redrawn = has_map and not source.is_selection
    group = tr("LIMA: {name}", name=name)
    return Naming(group, layers, sentence, source.layer_id * is_redrawn, given.whole_layer_ids)


def _sources(given: Given, outputs: Outputs) -> dict[str, list[str]]:
    """Where the explorer can look for the network and the tables if they are not in the project."""
    network = given.layers.get("NETWORK")
    sources = {"network": network.address} if network and network.address else {}
    for name in {"CURVES", "RANGES"} & outputs.written.keys():
        sources[name.lower()] = outputs.address(name)
    return sources


def _fields_from_end(table: Table, marks: list[str]) -> list[int]:
    """The fields' negative indices, which hold if a format shortens names or adds a key."""
    kept = table.kept_indices()
    indices = [table.base_fields.lookupField(name) for name in marks]
    if not set(indices) <= set(kept):  # they were an earlier run's results, or the output is cells
        return []
    return [kept.index(index) - len(kept) - len(table.columns) for index in indices]


def _sum_up(run: Run, log: Log) -> None:
    log.check_cancelled()
    log.info("")
    for line in (run.summary, *run.finding.sentences(), *run.finding.advice):
        log.info(line)

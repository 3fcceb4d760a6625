"""The tables of a run on bare events."""

from __future__ import annotations

import numpy as np

from ...lima_algorithms import PatchResult
from ...lima_algorithms.support import tr
from ..findings.events import cell_ranks
from ..running.runs import Run
from ..sites.rows import COUNT_FIELD
from .feature_styles import feature_style
from .result_tables import feature_table, patch_table
from .tables import Column, Table


def event_tables(run: Run) -> dict[str, Table]:
    layer, counts, patches = run.analysis.layer, run.analysis.counts, run.patches
    if layer.cells is None or counts is None or not isinstance(patches, PatchResult):
        return {}
    cells, unit = layer.cells, run.words.unit
    size = (
        tr("Length ({unit})", unit=unit)
        if run.settings.network
        else tr("Area ({unit}²)", unit=unit)
    )
    columns = [
        Column("lima_id", int, tr("Cell number"), np.arange(1, len(cells.points) + 1)),
        Column(COUNT_FIELD, float, tr("Events"), cells.counts.round(9)),
        Column("lima_e", float, tr("Expected count"), counts.expected),
        Column("lima_ratio", float, tr("Observed over expected, smoothed"), counts.ratio),
        Column("lima_rank", int, tr("Rank by that ratio"), cell_ranks(counts)),
        Column("lima_patch", int, tr("Patch"), np.where(patches.patch > 0, patches.patch, np.nan)),
        Column("lima_size", float, size, cells.measure),
        Column("lima_note", str, tr("Why not tested"), patches.reason),
    ]
    if layer.names and run.settings.network:  # areas keep their own fields
        columns.append(Column("lima_name", str, tr("Street"), np.array(layer.names, dtype=object)))
    return {
        "OUTPUT": feature_table(run, columns, feature_style(run)),
        "PATCHES": patch_table(run, patches),
    }

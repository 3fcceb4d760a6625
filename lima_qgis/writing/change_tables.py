"""The tables of a search for change. Its patches play in the Temporal Controller."""

from __future__ import annotations

import functools
from datetime import date, datetime

import numpy as np
from qgis.core import Qgis, QgsVectorLayer

from ...lima_algorithms import ChangeResult
from ...lima_algorithms.support import tr
from ..findings.change_dates import Calendar
from ..findings.change_story import Changes
from ..running.runs import Run
from .feature_styles import feature_style
from .patch_styles import patch_style
from .result_tables import Style, feature_table, place_column, shape_table
from .tables import Column, Table


def change_tables(run: Run) -> dict[str, Table]:
    if not isinstance(run.patches, ChangeResult):
        return {}
    changes = Changes(run.analysis, run.patches)
    result, calendar = changes.result, changes.calendar
    status = np.append("", result.status)[result.patch]
    observed = tr("Observed") if changes.are_counts else tr("Mean")
    figures = np.array([result.place_observed, result.place_expected])
    if (lone := result.lone) is not None:
        figures = np.where(np.isnan(figures), [lone.place_observed, lone.place_expected], figures)
    places = [
        Column("lima_id", int, tr("Place number"), np.arange(1, len(result.patch) + 1)),
        Column("lima_patch", int, tr("Patch"), np.where(result.patch > 0, result.patch, np.nan)),
        Column("lima_stat", str, tr("Status of its patch"), status),
        Column("lima_note", str, tr("Why not tested"), result.reason),
        Column("lima_n", float, observed, figures[0]),
        Column("lima_e", float, tr("Expected"), figures[1]),
    ]
    patches = [
        Column("lima_patch", int, tr("Patch"), np.arange(1, len(result.p) + 1)),
        Column("side", str, tr("Higher (upper) or lower"), result.side),
        Column("status", str, tr("Status"), result.status),
        _time_column("start", tr("Start"), result.periods.starts[result.first], calendar),
        _time_column("end", tr("End"), calendar.lasts[result.last], calendar),
        Column("p", float, tr("p-value"), result.p),
        Column("points", int, run.words.features.capitalize(), result.points),
        Column("observed", float, observed, result.observed),
        Column("expected", float, tr("Expected"), result.expected),
        Column("recurrence", float, tr("Recurrence interval (periods)"), result.recurrence),
        place_column(run, result),
    ]
    style = functools.partial(_style_in_time, style=patch_style(run, result), calendar=calendar)
    varying = changes.analysis.layer.varying
    return {
        "OUTPUT": feature_table(run, places, feature_style(run), varying),
        "PATCHES": shape_table(run, patches, style),
    }


def _time_column(name: str, alias: str, times: np.ndarray, calendar: Calendar) -> Column:
    if not calendar.periods.is_dated:
        return Column(name, float if (calendar.periods.starts % 1).any() else int, alias, times)
    if calendar.has_clock:
        return Column(name, datetime, alias, times.astype("datetime64[s]"))
    return Column(name, date, alias, times.astype("datetime64[D]"))


def _style_in_time(layer: QgsVectorLayer, style: Style, calendar: Calendar) -> None:
    """By expressions, so that a patch shows to the end of its last day or year."""
    style(layer)
    if calendar.counts_years:
        start, end = 'make_date("start", 1, 1)', 'make_date("end" + 1, 1, 1)'
    elif calendar.periods.is_dated:
        rest = "1 second" if calendar.has_clock else "1 day"
        start, end = '"start"', f"""to_datetime("end") + to_interval('{rest}')"""
    else:
        return
    properties = layer.temporalProperties()
    properties.setMode(Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromExpressions)
    properties.setStartExpression(f"to_datetime({start})")
    properties.setEndExpression(f"to_datetime({end})")
    properties.setIsActive(True)

"""A long table of id, time and value, as one row of values for each point."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.support import Progress, tr, translatable, warning
from ..common import work
from ..common.log import Log
from .keys import Match
from .sources import Source
from .times import Times, as_plain, read_most_times
from .values import caution_of_codes, from_the_earliest, read_values

COMBINATIONS = ("mean", "sum")
MOST_TIMES = 1_900  # a GeoPackage holds 2,000 fields


@dataclass(frozen=True)
class SeriesFields:
    id: str
    time: str
    value: str  # "" to count the rows


@dataclass(frozen=True)
class Series:
    values: np.ndarray  # (points × times), NaN where there is no value
    times: np.ndarray  # dates as days since the first
    labels: list[str]
    unmatched_ids: int
    unmatched_points: int


def read_series(
    point_ids: Sequence[Any],
    table: Source,
    fields: SeriesFields,
    combination: str,
    date_order: str,
    fill_zero: bool,
    log: Log,
    progress: Progress,
) -> Series:
    names = [fields.id, fields.time, *filter(None, [fields.value])]
    indices = [table.field_index(field) for field in names]
    columns: tuple[list, list, list] = ([], [], [])
    steps = progress.steps(work.SERIES_TABLE)
    for feature in table.read(steps["rows"]):
        for index, cells in zip(indices, columns):
            cells.append(feature[index])
    row_ids, raw_times, raw_values = columns
    if not row_ids:
        raise table.refusal(
            tr("“{layer}” has no rows. Check its filter and selection.", layer=table.name)
        )
    withheld = np.zeros(len(row_ids), dtype=bool)
    if fields.value:
        quantity = read_values(table, [fields.value], [raw_values], log, steps["values"])
        caution_of_codes([fields.value], quantity, log)
        values = from_the_earliest(quantity)[:, 0]
        if quantity.withheld is not None:
            withheld = quantity.withheld[:, 0]
    else:
        values, combination = np.ones(len(row_ids)), "sum"
        log.info(tr("With no value field, the rows are counted. A time with no row counts 0."))
    times = read_most_times(raw_times, date_order, fields.time, table.name)
    times.explain(fields.time, log)
    log.check_cancelled()

    match = Match.of(point_ids, row_ids, table, fields.id)
    log.check_cancelled()
    series, spare = match.place_of_row, len(point_ids)
    usable = (series >= 0) & np.isfinite(times.values)
    axis = np.unique(times.values[usable])
    _check_size(len(axis), table, fields)
    if fill_zero or not fields.value:
        axis = _with_empty_times(axis, times, log)
    column = np.searchsorted((axis[1:] + axis[:-1]) / 2, times.values[usable])

    known = np.isfinite(values[usable])
    every_cell, size = series[usable] * len(axis) + column, (spare + 1) * len(axis)
    cells = every_cell[known]
    counts = np.bincount(cells, minlength=size)
    totals = np.where(counts > 0, np.bincount(cells, values[usable][known], size), np.nan)
    combined = totals / np.maximum(counts, 1) if combination == "mean" else totals
    by_id = combined.reshape(-1, len(axis))  # the spare last row is empty, for points with no id
    if not fields.value:
        by_id[:-1] = np.nan_to_num(by_id[:-1])
    elif fill_zero:
        by_id[np.isnan(by_id) & ~np.isnan(by_id).all(axis=1, keepdims=True)] = 0
    by_id.flat[every_cell[withheld[usable]]] = np.nan  # a withheld count is not 0
    by_point = by_id[match.first_with_key]

    unmatched = match.unmatched
    without_rows = int(np.isnan(by_point).all(axis=1).sum())
    repeated = len(match.repeated)
    unused = match.row_keys.count(None) + int((series >= 0).sum() - known.sum())
    _warn_of_mismatches(unmatched, without_rows, repeated, unused, log)
    if fields.value and (counts > 1).any():
        several = int((counts > 1).sum())
        log.info(
            tr("Ids and times with several rows, combined by their mean: {count:,}.", count=several)
            if combination == "mean"
            else tr(
                "Ids and times with several rows, combined by their sum: {count:,}.", count=several
            )
        )
    labels = [times.label(value) for value in axis]
    if times.dated:
        row = int(np.flatnonzero(usable)[-1])
        example, label = as_plain(raw_times[row]), times.label(times.values[row])
        log.info(
            tr(
                "“{field}” read as dates, in days since the first: “{example}” is {label}.",
                field=fields.time,
                example=example,
                label=label,
            )
        )
    start = axis[0] if times.dated else 0
    return Series(by_point, axis - start, labels, len(unmatched), without_rows)


def _warn_of_mismatches(
    unmatched: list[str], empty: int, repeated: int, unused: int, log: Log
) -> None:
    counts = {
        translatable("Ids in the table that match no point: {count:,}, such as “{example}”."): len(
            unmatched
        ),
        translatable(
            "Points with no value in the table, whose fields stay empty: {count:,}."
        ): empty,
        translatable(
            "Points that repeat another's id and get the same series: {count:,}."
        ): repeated,
        translatable(
            "Rows with an empty id, time or value, which are not used: {count:,}."
        ): unused,
    }
    for template, count in counts.items():
        if count:
            log.say(warning(tr(template, count=count, example=unmatched[0] if unmatched else "")))


def _with_empty_times(axis: np.ndarray, times: Times, log: Log) -> np.ndarray:
    """Every month, week, day or hour from the first to the last, if the times keep to one."""
    if len(axis) < 3:
        return axis
    ticks, per_unit = (
        np.round(axis * 86400 if times.dated else axis, 3),
        86400 if times.dated else 1,
    )
    if (ticks % (3600 if times.dated else 1)).any():
        return axis
    ticks = ticks.astype(np.int64)
    shift = _shift_to_months(ticks) if times.dated else None
    if shift is not None:
        ticks = (ticks + shift).astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
    step = np.gcd.reduce(np.diff(ticks))
    count = (ticks[-1] - ticks[0]) // step + 1
    if count > MOST_TIMES:
        fact = tr(
            "Times with no row get no field, because from {first} to {last} there would be "
            "{count:,}.",
            first=times.label(axis[0]),
            last=times.label(axis[-1]),
            count=count,
        )
        advice = tr("Check for stray dates, or round the times to days or months.")
        log.say(warning(fact, advice))
        return axis
    ticks = ticks[0] + step * np.arange(count)
    if shift is not None:
        ticks = ticks.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64) - shift
    if count > len(axis):
        log.info(tr("Times with no row at all, which count 0: {count:,}.", count=count - len(axis)))
    return ticks / per_unit


def _shift_to_months(seconds: np.ndarray) -> int | None:
    """The seconds that move every time to the start of a month: it may be the 15th, or the last."""
    for ahead in (0, 86400):
        moments = (seconds + ahead).astype("datetime64[s]")
        into = (moments - moments.astype("datetime64[M]")).astype(np.int64)
        if not np.ptp(into):
            return ahead - int(into[0])
    return None


def _check_size(count: int, table: Source, fields: SeriesFields) -> None:
    if not 0 < count <= MOST_TIMES:
        raise QgsProcessingException(
            tr(
                "Field “{field}” of “{layer}” has {count:,} different times for these points; it "
                "needs 1 to {most:,}. Choose another field, or round the times to hours or days.",
                field=fields.time,
                layer=table.name,
                count=count,
                most=MOST_TIMES,
            )
        )

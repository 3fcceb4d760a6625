"""Times as they are given, and the few that cannot belong with the rest."""

from __future__ import annotations

import numbers
import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING

import numpy as np

from ..support import (
    LimaError,
    Message,
    Row,
    Setting,
    caution,
    checks,
    tr,
    translatable,
    trn,
    warning,
)
from .steps import DAY, as_seconds

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

ISO_DATE = re.compile(r"(\d{4}(?:-\d\d){0,2})(?:[T ](\d\d:\d\d(?::\d\d)?)[.\d]*)?(?:Z|[+-][\d:]+)?")
EMPTY_TEXTS = ("", "None", "nan", "NaT", "<NA>")
# The share of the rows at each end that may be strays, and the gap that sets them apart, in spans
# of the other rows.
STRAY_RULES = ((0.05, 1), (0.3, 20))
LEAST_GAP = 90 * DAY
MOST_UNREADABLE = 0.05  # of the rows; with more, the fault is in how all are written
HARMLESS_UNREADABLE = 0.01
MONTH_NAMES = [
    translatable("January"),
    translatable("February"),
    translatable("March"),
    translatable("April"),
    translatable("May"),
    translatable("June"),
    translatable("July"),
    translatable("August"),
    translatable("September"),
    translatable("October"),
    translatable("November"),
    translatable("December"),
]


def read_times(
    name: str, times: ArrayLike, messages: list[Message] | None = None
) -> tuple[np.ndarray, bool]:
    """Numbers, NaN where empty, and whether they are dates. A time zone's own clock is kept.

    Given `messages`, a few values that are no dates are made empty, and named there.
    """
    given = np.asarray(times)
    if given.ndim == 2 and given.shape[1] == 1:
        given = given[:, 0]
    if given.ndim != 1:
        raise LimaError(
            tr(
                "{name} has shape {shape}. Give a flat list of dates or numbers.",
                name=Setting(name),
                shape=given.shape,
            )
        )
    if given.dtype.kind == "M":
        return as_seconds(given), True
    if given.dtype.kind in "iuf":
        values = checks.floats(name, times).ravel()
        return np.where(np.isfinite(values), values, np.nan), False
    cells = [None if str(cell).strip() in EMPTY_TEXTS else cell for cell in given.tolist()]
    if all(cell is None or isinstance(cell, numbers.Real) for cell in cells):
        return read_times(name, np.array(cells, dtype=float))
    dates, unread = np.full(len(cells), "NaT", dtype="M8[s]"), list[int]()
    most = 0 if messages is None else MOST_UNREADABLE * (len(cells) - cells.count(None))
    for row, cell in enumerate(cells):
        try:
            dates[row] = _date(name, cell)
        except LimaError:
            unread.append(row)
            if len(unread) > most:
                raise
    if unread and messages is not None:
        messages.append(unreadable(unread, cells))
    return as_seconds(dates), True


def unreadable(rows: Sequence[int], cells: Sequence[object]) -> Message:
    """Of rows that are left out for what their cell holds."""
    named = ""
    for row in rows[:3]:
        one = tr("“{value}” in {row}", value=str(cells[row])[:40], row=Row(row))
        named = tr("{first}, {second}", first=named, second=one) if named else one
    fact = trn(
        "Left out: {n:,} row whose time is impossible or cannot be read ({rows}{more}).",
        "Left out: {n:,} rows whose times are impossible or cannot be read ({rows}{more}).",
        len(rows),
        rows=named,
        more=" …" * (len(rows) > 3),
    )
    return (caution if len(rows) > HARMLESS_UNREADABLE * len(cells) else warning)(fact)


def last_moment(name: str, time: object, times: np.ndarray, is_dated: bool) -> float:
    """The end of a time as it is written: 2021-03 takes in all of March."""
    (value,), is_a_date = read_times(name, [time])  # type: ignore[arg-type]
    figures = {"name": Setting(name), "time": time}
    if np.isnan(value) or is_a_date != is_dated:
        raise LimaError(
            tr(
                "{name} is “{time}”, but the times are dates. Give one, such as 2020-03-17.",
                **figures,
            )
            if is_dated
            else tr(
                "{name} is “{time}”, but the times are plain numbers. Give a number.", **figures
            )
        )
    if is_dated and not value % DAY:
        day = np.datetime64(re.split("[T ]", str(getattr(time, "end_time", time)).strip())[0])
        value = as_seconds(np.array([day + 1]))[0] - 1
    if not (times <= value).any():
        raise LimaError(
            tr("{name} is “{time}”, and every row is later. Give a later one.", **figures)
        )
    return float(value)


def _date(name: str, cell: object) -> np.datetime64:
    if cell is None:
        return np.datetime64("NaT", "s")
    if hasattr(cell, "start_time"):  # a period of pandas
        cell = cell.start_time
    if isinstance(cell, datetime):
        cell = cell.replace(tzinfo=None).isoformat()
    refusal = LimaError(
        tr(
            "{name} holds “{cell}”, which is not a date such as 2020-03-17 or 2020-03-17 14:30. "
            "Convert the values to dates first.",
            name=Setting(name),
            cell=cell,
        )
    )
    is_text = isinstance(cell, (str, date, np.datetime64))
    if not is_text or not (parts := ISO_DATE.fullmatch(str(cell).strip())):
        raise refusal
    try:
        return np.datetime64("T".join(filter(None, parts.groups())), "s")
    except ValueError:
        raise refusal from None


def are_strays(times: np.ndarray, is_dated: bool) -> np.ndarray:
    """Those beyond a long gap, such as 1900-01-01 for a date that nobody knew."""
    ordered, strays = np.sort(times[~np.isnan(times)]), np.zeros(len(times), dtype=bool)
    for share, spans in STRAY_RULES:
        few = int(share * len(ordered))
        low, high = ordered[few], ordered[-1 - few]
        longest = max(spans * (high - low), LEAST_GAP * is_dated) if high > low else np.inf
        gaps = np.flatnonzero(np.diff(ordered) > longest)
        before, after = ordered[gaps], ordered[gaps + 1]
        strays |= times <= before[before < low].max(initial=-np.inf)
        strays |= times >= after[after > high].min(initial=np.inf)
    return strays

"""Times from attribute values: numbers, dates or date-times, typed or as text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...lima_algorithms.support import tr
from .cells import convert_each
from .numbers import is_empty, readings, to_numbers

DATE_ORDERS = ("automatic", "day first", "month first")
MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
EPOCH = datetime(1970, 1, 1)
FIRST_SHORT_YEAR = 69  # as in POSIX: 69 is 1969, and 68 is 2068

_CLOCK = re.compile(
    r"(?:^|[t\s,]+)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]m)?\s*"
    r"(?:z|utc|([+-])(\d\d):?(\d\d)?)?$"
)


@dataclass(frozen=True)
class Times:
    values: np.ndarray  # NaN where empty; days since 1970 if `dated`
    dated: bool

    def label(self, value: float) -> str:
        if not self.dated:
            return f"{value:.12g}"
        moment = EPOCH + timedelta(seconds=round(value * 86400, 3))
        return moment.isoformat(" ").removesuffix(" 00:00:00").removeprefix("1970-01-01 ")


def read_times(values: Sequence[Any], date_order: str | None, field: str, layer: str) -> Times:
    """`date_order` is None where the user has no such setting."""
    plain = convert_each(as_plain, values)
    distinct = list(dict.fromkeys(value for value in plain if value is not None))
    if distinct and all(_is_compact_date(value) for value in distinct):
        plain = convert_each(lambda value: value and "-".join(_compact_parts(value)), plain)
        distinct = list(dict.fromkeys(value for value in plain if value is not None))
    elif not any(isinstance(value, str) and not readings(value) for value in distinct):
        return Times(to_numbers(plain, field, layer), dated=False)

    where = tr("Field “{field}” of “{layer}”", field=field, layer=layer)
    days = _settled_days([str(value) for value in distinct], date_order, where)
    return Times(np.array([np.nan if v is None else days[str(v)] for v in plain]), dated=True)


def is_date(text: str) -> bool:
    """Or a time of day."""
    return any(_days(text, day_first) is not None for day_first in (True, False))


def as_plain(value: Any) -> Any:
    """None if empty. A local date-time keeps its clock time, whatever this computer's zone."""
    if isinstance(value, (QDate, QDateTime)):
        return value.toString(Qt.DateFormat.ISODateWithMs) or None
    if isinstance(value, QTime):
        return value.toString("HH:mm:ss.zzz") or None
    return None if is_empty(value) else value


def _compact_parts(value: Any) -> tuple[str, ...]:
    match = re.fullmatch(r"((?:18|19|20)\d\d)(\d\d)(\d\d)?(?:\.0)?", str(value).strip())
    return tuple(filter(None, match.groups())) if match else ()


def _is_compact_date(value: Any) -> bool:
    """As a number, 201901 would be 89 months after 201812."""
    parts = _compact_parts(value)
    return bool(parts) and _days("-".join(parts), day_first=True) is not None


def _settled_days(texts: list[str], date_order: str | None, where: str) -> dict[str, float]:
    orders = {"day first": [True], "month first": [False]}.get(date_order or "", [True, False])
    options = [{text: _days(text, day_first) for text in texts} for day_first in orders]
    whole = [days for days in options if None not in days.values()]
    if not whole:
        best = min(options, key=lambda days: list(days.values()).count(None))
        raise QgsProcessingException(
            tr(
                "{where} holds “{value}”, which cannot be read as a time like the others. Use "
                "numbers, or dates such as 2018-04-30 or 2018-04-30 17:00.",
                where=where,
                value=next(text for text in texts if best[text] is None)[:60],
            )
        )
    remedy = tr("Set “Order of day and month” (DATE_ORDER), or write dates as 2018-04-30.")
    if date_order is None:
        remedy = tr("Convert the field with to_date() in the field calculator.")
    doubtful = [text for text in texts if whole[0][text] != whole[-1][text]]
    if doubtful:
        raise QgsProcessingException(
            tr(
                "{where} holds “{value}”, which is ambiguous: it could be day/month or month/day. "
                "{remedy}",
                where=where,
                value=doubtful[0],
                remedy=remedy,
            )
        )
    if date_order in (None, "automatic") and all(map(_could_start_with_its_year, texts)):
        text = tr(
            "{where} holds “{value}”, which is ambiguous: the year could be first or last. {remedy}"
        )
        raise QgsProcessingException(text.format(where=where, value=texts[0], remedy=remedy))
    return {text: days for text, days in whole[0].items() if days is not None}


def _could_start_with_its_year(text: str) -> bool:
    return bool(re.match(r"\d\d-\d\d-\d\d\b", text.strip())) and is_date("20" + text.strip())


def _days(text: str, day_first: bool) -> float | None:
    text, seconds = text.strip().lower(), 0.0
    clock = _CLOCK.search(text)
    if clock:
        hour, minute, second, half, sign, zone_hour, zone_minute = clock.groups()
        if int(hour) > (12 if half else 24) or int(minute) > 59:
            return None
        hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
        zone = int(f"{sign}1") * (int(zone_hour) * 60 + int(zone_minute or 0)) if sign else 0
        seconds = (hours * 60 + int(minute) - zone) * 60 + float((second or "0").replace(",", "."))
        text = text[: clock.start()]
    try:
        day = _calendar_day(re.findall(r"[^\s,./-]+", text), day_first) if text else EPOCH
    except ValueError:
        return None
    return ((day - EPOCH).days * 86400 + seconds) / 86400


def _calendar_day(words: list[str], day_first: bool) -> datetime:
    named = [
        (word, number)
        for word in words
        for number, month in enumerate(MONTHS, 1)
        if len(word) >= 3 and month.startswith(word)
    ]
    digits = [word for word in words if word not in dict(named)]
    # A short year comes last: 4/3/18, 3-Apr-18, and Excel's Apr-18 for a month.
    has_place = len(words) == 3 or (len(words) == 2 and bool(named))
    if has_place and re.fullmatch(r"\d\d", words[-1]) and all(len(word) < 4 for word in digits):
        digits[-1] = str(int(words[-1]) + (2000 if int(words[-1]) < FIRST_SHORT_YEAR else 1900))
    years = [word for word in digits if len(word) == 4]
    rest = [int(word) for word in digits if len(word) != 4]
    if len(years) != 1 or len(named) > 1 or len(words) not in (2, 3):
        raise ValueError("not a date")
    if named:
        rest.insert(0, named[0][1])
    elif day_first and words[0] != years[0]:
        rest.reverse()
    return datetime(int(years[0]), rest[0], rest[1] if len(rest) > 1 else 1)

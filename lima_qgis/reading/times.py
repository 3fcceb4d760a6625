"""Times from attribute values: numbers, dates or date-times, typed or as text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any, Callable

import numpy as np
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...lima_algorithms.support import Message, Remedy, caution, sentences, tr
from ...lima_algorithms.time import MONTH_NAMES, MOST_UNREADABLE, unreadable
from ..common.log import Log
from .calendar_words import BARE_WEEKS, QUARTERS, WEEKS, numbered, season, week_days
from .cells import convert_each
from .numbers import is_empty, readings, to_numbers

YEAR_AND_WEEK, HEALTH_WEEK = "year and week", "year and health week"
DATE_ORDERS = ("automatic", "day first", "month first", YEAR_AND_WEEK, HEALTH_WEEK)
MONTHS = [name.lower() for name in MONTH_NAMES]
EPOCH = datetime(1970, 1, 1)
FIRST_SHORT_YEAR = 69  # as in POSIX: 69 is 1969, and 68 is 2068

_CLOCK = re.compile(
    r"(?:^|[t\s,]+)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]m)?\s*"
    r"(?P<zone>z|utc|[+-](?P<hours>\d\d):?(?P<minutes>\d\d)?)?$"
)


@dataclass(frozen=True)
class Times:
    values: np.ndarray  # NaN where empty; days since 1970 if `dated`
    dated: bool
    pattern: str = ""  # of the labels, for `strftime`, or `format` for financial years
    reading: str = ""  # how they were read, where that is not plain
    doubt: Message | None = None  # another reading that is as likely, and how to choose it
    are_weeks: bool = False  # given by their numbers, so their first days are known
    unread: Message | None = None  # of the rows that were made empty

    def label(self, value: float) -> str:
        if not self.dated:
            year = int(value) if self.pattern else 0
            return (
                self.pattern.format(year=year, next=year + 1, short=(year + 1) % 100)
                or f"{value:.12g}"
            )
        moment = EPOCH + timedelta(seconds=round(value * 86400, 3))
        if self.pattern:
            return moment.strftime(self.pattern)
        return moment.isoformat(" ").removesuffix(" 00:00:00").removeprefix("1970-01-01 ")

    def explain(self, field: str, log: Log) -> None:
        text = tr("{fields} read as {reading}.", fields=f"“{field}”", reading=self.reading)
        if self.doubt:
            log.say(replace(self.doubt, fact=sentences(text, self.doubt.fact)))
        elif self.reading:
            log.info(text)
        if self.unread:
            log.say(self.unread)


def read_most_times(values: Sequence[Any], date_order: str, field: str, layer: str) -> Times:
    """Like `read_times`, but a few odd values are made empty, and the rest read without them."""
    plain = convert_each(as_plain, values)
    uses = Counter(str(value) for value in plain if value is not None)
    odd = _odd_months(uses, date_order)
    if not odd:
        try:
            times = read_times(plain, date_order, field, layer)
            if times.dated or times.pattern or not (odd := _odd_times(uses, date_order)):
                return times
        except QgsProcessingException:
            odd = _odd_times(uses, date_order) or _misfits(uses, lambda text: bool(readings(text)))
            if not odd:
                raise
    rows = [row for row, value in enumerate(plain) if value is not None and str(value) in odd]
    sound = [None if str(value) in odd else value for value in plain]
    return replace(read_times(sound, date_order, field, layer), unread=unreadable(rows, plain))


def _misfits(uses: Counter[str], fits: Callable[[str], bool]) -> set[str]:
    """The texts that do not fit, or none if they are more than a few of the rows."""
    odd, spare = set(), MOST_UNREADABLE * sum(uses.values())
    for text, count in uses.items():
        if not fits(text):
            odd.add(text)
            if (spare := spare - count) < 0:
                return set()
    return odd


def _odd_times(uses: Counter[str], date_order: str) -> set[str]:
    """What fails the way of writing times that most rows fit; of several such ways, any."""

    def is_week(text: str) -> bool:
        parts = numbered([text], (*WEEKS, *BARE_WEEKS))
        return bool(parts and week_days(parts, date_order == HEALTH_WEEK))

    def is_day(day_first: bool) -> Callable[[str], bool]:
        return lambda text: _days(text, day_first) is not None and not readings(text)

    ways: list[Callable[[str], bool]] = [
        is_week,
        _is_compact_date,
        *map(is_day, _orders(date_order)),
    ]
    ways += [lambda text: bool(numbered([text], QUARTERS)), lambda text: bool(season(text))]
    found = [(sum(uses[text] for text in odd), odd) for way in ways if (odd := _misfits(uses, way))]
    fewest = min((rows for rows, _ in found), default=0)
    return {text for rows, odd in found if rows == fewest for text in odd}


def _odd_months(uses: Counter[str], date_order: str) -> set[str]:
    """Among months that run on into a new year, 202113 is a slip, and makes no weeks of them."""
    parts = numbered(list(uses), BARE_WEEKS)
    if not parts or not _run_on(parts) or date_order in (YEAR_AND_WEEK, HEALTH_WEEK):
        return set()
    number = {text: part[1] for text, part in zip(uses, parts)}
    return _misfits(uses, lambda text: 1 <= number[text] <= 12)


def _run_on(parts: list[tuple[int, int, int]]) -> bool:
    known = {(year, number) for year, number, _ in parts}
    return any(number == 12 and (year + 1, 1) in known for year, number in known)


def _orders(date_order: str | None) -> list[bool]:
    """Whether the day is first, in each order that is allowed."""
    return {"day first": [True], "month first": [False]}.get(date_order or "", [True, False])


def read_times(
    values: Sequence[Any], date_order: str | None, field: str, layer: str, *, in_utc: bool = False
) -> Times:
    """By the clock as written, unless `in_utc`. `date_order` is None where it is no setting."""
    plain = convert_each(as_plain, values)
    distinct = list(dict.fromkeys(value for value in plain if value is not None))
    texts = [str(value) for value in distinct]
    where = tr("Field “{field}” of “{layer}”", field=field, layer=layer)
    times = _numbered_periods(texts, date_order, where) if texts else None
    if times is None and texts and all(map(_is_compact_date, texts)):
        compact = ["-".join(_compact_parts(text)) for text in texts]
        times = Times(
            _settled_days(compact, None, where), True, doubt=_months_or_weeks(texts, date_order)
        )
        times = replace(times, reading=tr("years and months")) if times.doubt else times
    if times is None:
        if not any(isinstance(value, str) and not readings(value) for value in distinct):
            return Times(to_numbers(plain, field, layer), dated=False)
        times = _on_one_clock(_settled_days(texts, date_order, where), texts, in_utc)
    days = {None: np.nan, **dict(zip(distinct, times.values.tolist()))}
    return replace(times, values=np.array([days[value] for value in plain]))


def _numbered_periods(texts: list[str], date_order: str | None, where: str) -> Times | None:
    """Weeks, quarters or financial years. As a number, 202101 would be 48 weeks after 202053."""
    if quarters := numbered(texts, QUARTERS):
        days = [date(year, 3 * number - 2, 1) for year, number, _ in quarters]
        return Times(_since_1970(days), True, reading=tr("quarters"))
    are_asked, are_us = date_order in (YEAR_AND_WEEK, HEALTH_WEEK), date_order == HEALTH_WEEK
    if not are_asked and all(map(season, texts)):
        years, patterns = zip(*filter(None, map(season, texts)))
        if len(texts) > 1 or not is_date(texts[0]):
            return Times(np.array(years, dtype=float), False, patterns[0], tr("financial years"))
    weeks = numbered(texts, WEEKS)
    bare = None if weeks else numbered(texts, BARE_WEEKS)
    if bare and (are_asked or 12 < max(week for _, week, _ in bare) <= 53):
        weeks = bare
    if not weeks:
        return None
    if not (week_starts := week_days(weeks, are_us)):
        odd = (text for text, week in zip(texts, weeks) if not week_days([week], are_us))
        text = tr(
            "{where} holds “{value}”, a week that its year does not have. Weeks run from 1 to 52 "
            "or 53.",
            where=where,
            value=next(odd, texts[max(range(len(weeks)), key=lambda at: weeks[at][1])]),
        )
        raise QgsProcessingException(text)
    times = Times(_since_1970(week_starts[0]), True, are_weeks=True)
    if not week_starts[1]:
        return replace(times, reading=tr("US health weeks, which start on Sunday"))
    pattern = "%G-W%V" * all(day == 1 for *_, day in weeks)
    return replace(times, pattern=pattern, reading=tr("ISO weeks, which start on Monday"))


def _since_1970(days: list[date]) -> np.ndarray:
    return np.array(days, dtype="datetime64[D]").astype(float)


def _months_or_weeks(texts: list[str], date_order: str | None) -> Message | None:
    """A caution if the texts could be months or weeks, as 202101 to 202110 could."""
    parts = numbered(texts, BARE_WEEKS) or []
    if not parts or _run_on(parts) or date_order != "automatic":
        return None
    fact = tr("That is ambiguous: “{value}” could also be a year and a week.", value=texts[0])
    advice = tr(
        "If so, set `date_order=year and week`, or write it as {year}-W{week:02}.",
        year=parts[0][0],
        week=parts[0][1],
    )
    return caution(fact, advice, Remedy({"date_order": YEAR_AND_WEEK}))


def _on_one_clock(days: np.ndarray, texts: list[str], in_utc: bool) -> Times:
    """Times by their local clock, or all in UTC if asked or if some are written so."""
    zones = np.array([_zone(text) for text in texts])
    offsets = np.nan_to_num(zones)
    if in_utc or ((zones == 0).any() and (np.abs(offsets) > 60).any()):
        seconds = np.round(days * 86400 - offsets * 60, 6)
        reading = tr("times in UTC, because some are written so and others are not")
        return Times(seconds / 86400, True, reading=reading)
    if (zones == 0).all():
        return Times(
            days, True, reading=tr("times in UTC, as written, which may not be local time")
        )
    return Times(days, True, reading=tr("local times, as written") if offsets.any() else "")


def _zone(text: str) -> float:
    """Minutes ahead of UTC, or NaN if it does not say."""
    clock = _CLOCK.search(text.strip().lower())
    if not clock or not clock["zone"]:
        return np.nan
    minutes = int(clock["hours"] or 0) * 60 + int(clock["minutes"] or 0)
    return -minutes if clock["zone"].startswith("-") else minutes


def is_date(text: str) -> bool:
    """Whether the value is a date, a date-time or a time of day."""
    return any(_days(text, day_first) is not None for day_first in (True, False))


def as_plain(value: Any) -> Any:
    """A number or text, or None if empty. A date-time keeps its clock time in every time zone."""
    if isinstance(value, QDateTime) and not value.isValid():  # as in the hour that summer skips
        day, clock = as_plain(value.date()), as_plain(value.time())
        return f"{day}T{clock}" if day and clock else None
    if isinstance(value, (QDate, QDateTime)):
        return value.toString(Qt.DateFormat.ISODateWithMs) or None
    if isinstance(value, QTime):
        return value.toString("HH:mm:ss.zzz") or None
    if isinstance(value, (list, dict)):
        return str(value) if value else None
    return None if is_empty(value) else value


def _compact_parts(value: Any) -> tuple[str, ...]:
    match = re.fullmatch(r"((?:18|19|20)\d\d)(\d\d)(\d\d)?(?:\.0)?", str(value).strip())
    return tuple(filter(None, match.groups())) if match else ()


def _is_compact_date(value: Any) -> bool:
    """Whether it reads like 201901, which as a number would be 89 months after 201812."""
    parts = _compact_parts(value)
    return bool(parts) and _days("-".join(parts), day_first=True) is not None


def _settled_days(texts: list[str], date_order: str | None, where: str) -> np.ndarray:
    orders = _orders(date_order)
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
    if len(orders) > 1 and all(map(_could_start_with_its_year, texts)):
        text = tr(
            "{where} holds “{value}”, which is ambiguous: the year could be first or last. "
            "{remedy}",
            where=where,
            value=texts[0],
            remedy=remedy,
        )
        raise QgsProcessingException(text)
    return np.array([whole[0][text] for text in texts], dtype=float)


def _could_start_with_its_year(text: str) -> bool:
    return bool(re.match(r"\d\d-\d\d-\d\d\b", text.strip())) and is_date("20" + text.strip())


def _days(text: str, day_first: bool) -> float | None:
    text, seconds = text.strip().lower(), 0.0
    clock = _CLOCK.search(text)
    if clock:
        hour, minute, second, half = clock.groups()[:4]
        if int(hour) > (12 if half else 24) or int(minute) > 59:
            return None
        hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
        seconds = (hours * 60 + int(minute)) * 60 + float((second or "0").replace(",", "."))
        text = text[: clock.start()]
    try:
        day = _calendar_day(re.findall(r"[^\s,./-]+", text), day_first) if text else EPOCH
    except (ValueError, OverflowError):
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

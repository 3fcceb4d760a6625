"""Weeks, quarters and financial years as people write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, timedelta

_YEAR = r"(?P<year>(?:18|19|20)\d\d)"
_WEEK = r"(?:w|wk|week|kw|cw)[ .-]?(?P<number>\d\d?)"
_QUARTER = r"q(?P<number>[1-4])"
WEEKS = (rf"{_YEAR}[ /_-]?{_WEEK}(?:-?(?P<day>[1-7]))?", rf"{_WEEK}[ ,/_-]+{_YEAR}")
BARE_WEEKS = (rf"{_YEAR}[/_-]?(?P<number>\d\d)(?:\.0)?",)
QUARTERS = (rf"{_YEAR}[ /_-]?{_QUARTER}", rf"{_QUARTER}[ /_-]?{_YEAR}")
SEASON = rf"(?P<before>fy ?)?{_YEAR}(?P<between> ?[/_–-] ?|)(?P<next>\d\d|\d{{4}})(?:\.0)?"


def numbered(texts: Sequence[str], patterns: Sequence[str]) -> list[tuple[int, int, int]] | None:
    """Each text's year, number and day of the week, if all fit one of the patterns."""
    parts = []
    for text in texts:
        matches = (re.fullmatch(pattern, text.strip().lower()) for pattern in patterns)
        if not (match := next(filter(None, matches), None)):
            return None
        parts.append(
            (int(match["year"]), int(match["number"]), int(match.groupdict().get("day") or 1))
        )
    return parts


def week_days(
    parts: Sequence[tuple[int, int, int]], are_us: bool = False
) -> tuple[list[date], bool] | None:
    """Each week's date, and whether they are ISO weeks rather than US ones, from Sunday."""
    for is_iso in (False,) if are_us else (True, False):
        days = [
            _week_one(year, is_iso) + timedelta(7 * week + day - 8) for year, week, day in parts
        ]
        if all(
            week > 0 and day < _week_one(year + 1, is_iso)
            for (year, week, _), day in zip(parts, days)
        ):
            return days, is_iso
    return None


def season(text: str) -> tuple[int, str] | None:
    """The first year of such as 2019/20, 201920 or 2019-2020, and a format for the two years."""
    match = re.fullmatch(SEASON, text.strip(), re.IGNORECASE)
    if not match or not str(int(match["year"]) + 1).endswith(match["next"]):
        return None
    second = "{next}" if len(match["next"]) == 4 else "{short:02}"
    return int(match["year"]), f"{match['before'] or ''}{{year}}{match['between']}{second}"


def _week_one(year: int, is_iso: bool) -> date:
    fourth = date(year, 1, 4)
    return fourth - timedelta(fourth.weekday() if is_iso else fourth.isoweekday() % 7)

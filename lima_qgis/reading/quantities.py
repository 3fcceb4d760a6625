"""Values as people hold them: yes and no, money, per cent, durations and dates."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.support import SILENT, Progress, tr
from .cells import convert_each
from .numbers import readings, to_numbers
from .times import as_plain, is_date, read_times

YES_NO = {
    **dict.fromkeys(["yes", "y", "true", "t", "1"], 1.0),
    **dict.fromkeys(["no", "n", "false", "f", "0"], 0.0),
}
DAYS, MINUTES, PER_CENT = "days", "minutes", "%"
WEEKDAY, MONTH = "weekday", "month"  # from Monday as 0, and from January as 1
WITH_A_DECIMAL_POINT = ("$", "£", "¥", "USD", "GBP")

_SIGN = (
    r"(?:(?:US|[ACR]|AU|CA|NZ)?\$|[£€¥₹₩₽₺₪₫฿₦₱¢%]|kr\.?|zł|Kč|Fr\."
    r"|USD|EUR|GBP|CHF|CAD|AUD|JPY|SEK|NOK|DKK)"
)
_SIGNED = re.compile(rf"(\(?)([+−-]?)\s*({_SIGN})?\s*([^()]*?)\s*({_SIGN})?(\)?)")
_CLOCK = re.compile(r"(-?)(?:(\d+) ?(?:days?,?|d)? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_AMOUNT = r"(?:(\d+(?:[.,]\d+)?) ?(?:{}) ?)?"
_SPELT = re.compile(
    "p?"
    + _AMOUNT.format("days?|d")
    + "t?"
    + "".join(map(_AMOUNT.format, ("hours?|hrs?|h", "minutes?|mins?|m", "seconds?|secs?|s")))
)


@dataclass(frozen=True)
class Quantity:
    values: np.ndarray  # NaN where empty; dates are days since 1970
    unit: str = ""
    reading: str = ""  # how it was read, for the log; "" for plain numbers
    withheld: np.ndarray | None = None  # which of the empty values are so, if any


def read_quantity(
    values: Sequence[Any], field: str, layer: str, progress: Progress = SILENT
) -> Quantity:
    """Anything that is not clearly one kind of quantity is refused."""
    if all(type(value) in (float, int) for value in values):
        return Quantity(np.array(values, dtype=float))
    plain = convert_each(as_plain, values)
    filled = list(dict.fromkeys(value for value in plain if value is not None))
    texts = [value.strip() for value in filled if isinstance(value, str)]
    if _is_yes_or_no(filled):
        numbers = [np.nan if v is None else YES_NO[str(v).strip().lower()] for v in plain]
        return Quantity(np.array(numbers), reading=tr("yes or no, as 1 and 0"))
    odd = next((text for text in texts if not readings(text)), None)
    if odd is not None and _minutes(odd) is not None:
        return _durations(plain, texts, field, layer)
    if odd is not None and is_date(odd):
        days = read_times(plain, None, field, layer, in_utc=True).values
        return Quantity(days, DAYS, tr("dates, in days since the earliest"))
    if odd is not None and without_sign(odd)[1]:
        return _amounts(plain, texts, field, layer, progress)
    return Quantity(to_numbers(plain, field, layer, progress))


def holds_words(values: Sequence[Any]) -> bool:
    """Whether most values are words. A few stray words do not make numbers into categories."""
    counts = Counter(value for value in convert_each(as_plain, values) if value is not None)
    words = sum(
        count
        for value, count in counts.items()
        if isinstance(value, str) and not _is_figure(value.strip())
    )
    return 2 * words > sum(counts.values()) and not _is_yes_or_no(list(counts))


_BAND = re.compile(
    r"\d+(\s*(-|–|to)\s*\d+|\+|\s+(and|or) (over|older|more))(\s*\w+)?"
)  # as of ages


def _is_figure(text: str) -> bool:
    """Whether it is a number, even with a unit: “12 cm” must not become a category."""
    if _BAND.fullmatch(text) and not is_date(text):
        return False
    starts_so = re.match(r"[+−-]?[.,]?\d", without_sign(text)[0])
    return bool(starts_so) or _minutes(text) is not None or is_date(text)


def _is_yes_or_no(filled: list[Any]) -> bool:
    words = {str(value).strip().lower() for value in filled}
    return words <= YES_NO.keys() and not words <= {"0", "1"}


def without_sign(text: str) -> tuple[str, str]:
    """The number, and its currency or per cent sign. Accountants put losses in brackets."""
    parts = _SIGNED.fullmatch(text.strip())
    if not parts or bool(parts[1]) != bool(parts[6]) or (parts[3] and parts[5]):
        return text, ""
    return ("-" if parts[1] else parts[2]) + parts[4], parts[3] or parts[5] or ""


def _amounts(
    plain: list[Any], texts: list[str], field: str, layer: str, progress: Progress
) -> Quantity:
    # Beside 33%, 0.4 could be 0.4% or 40%. Beside $33, it is dollars.
    examples = {without_sign(text)[1]: text for text in texts if text != "0"}
    signs = [sign for sign in examples if sign or PER_CENT in examples]
    bare = convert_each(lambda v: without_sign(v)[0] if isinstance(v, str) else v, plain)
    numbers = to_numbers(bare, field, layer, progress, "." * (signs[0] in WITH_A_DECIMAL_POINT))
    if len(signs) > 1:
        raise _mixed(field, layer, examples[signs[0]], examples[signs[1]])
    if signs[0] == PER_CENT:
        return Quantity(numbers, PER_CENT, tr("per cent, so that 33% is 33"))
    return Quantity(numbers, signs[0], tr("amounts in {currency}", currency=signs[0]))


def _minutes(text: str) -> float | None:
    text = text.strip().lower()
    if clock := _CLOCK.fullmatch(text):
        sign, *parts = clock.groups()
    elif (
        (spelt := _SPELT.fullmatch(text))
        and any(spelt.groups())
        and not re.fullmatch(r"[\d.,]+ ?m", text)
    ):
        sign, parts = "", list(spelt.groups())  # a lone "m" is more likely metres
    else:
        return None
    days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    return (-1 if sign else 1) * ((days * 24 + hours) * 60 + minutes + seconds / 60)


def _durations(plain: list[Any], texts: list[str], field: str, layer: str) -> Quantity:
    minutes = {text: _minutes(text) for text in texts}
    short = {text.count(":") == 1: text for text in texts}
    if len(short) > 1 or None in minutes.values():
        first = next(text for text in texts if minutes[text] is not None)
        other = next(
            (text for text in texts if minutes[text] is None), short.get(first.count(":") != 1)
        )
        raise _mixed(field, layer, first, str(other))
    numbers = np.array([minutes.get(str(value).strip(), np.nan) for value in plain], dtype=float)
    if True in short:
        text = tr(
            "times or durations, in minutes; in seconds if “{value}” is minutes and seconds",
            value=short[True],
        )
        return Quantity(numbers, MINUTES, text)
    return Quantity(numbers, MINUTES, tr("durations, in minutes"))


def _mixed(field: str, layer: str, first: str, second: str) -> QgsProcessingException:
    return QgsProcessingException(
        tr(
            "Field “{field}” of “{layer}” holds both “{first}” and “{second}”, so their unit is "
            "ambiguous. Write all its values the same way.",
            field=field,
            layer=layer,
            first=first[:60],
            second=second[:60],
        )
    )

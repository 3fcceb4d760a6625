"""Values that stand for "missing" or "withheld", and would mislead if taken as they are."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...lima_algorithms.support import Message, caution, sentences, tr, translatable, with_and
from .numbers import NO_DATA_CODES, SURE_NO_DATA_CODES, is_empty, readings

WITHHELD = translatable("Withheld value")
CODES = (*NO_DATA_CODES, 255, 4294967295)
SURE_CODES = (*SURE_NO_DATA_CODES, -999.99, -2147483647)
# Day 0 of Windows, spreadsheets and Unix, and the first and last days that databases allow.
DATE_CODES = np.array(
    [
        *("0001-01-01", "1601-01-01", "1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01"),
        *("1970-01-01", "2099-01-01", "2099-12-31", "2999-12-31", "9999-01-01", "9999-12-31"),
    ],
    dtype="datetime64[D]",
).astype(float)
MOST_CODES = 8  # at each end of one field's values
FEWEST_IN_A_PILE = 3

_CODE = re.compile(r"-?9+[6-9](?:\.9+)?|-?([78])\1+|-(\d)\2{2,}|-9\.9+")
_SURE_CODE = re.compile(r"-9{4,}(?:\.9+)?|-(\d)\1{5,}")
_HIDDEN = re.compile(
    r"[(\[]?(?:sup+r?(?:es+(?:ed)?)?\.?|withheld|redacted|masked|censored|confidential|unreliable"
    r"|\*+|\.\.+|[cdsx]|np|dsu|lne|bdl|n\.?d\.?)[)\]]?"
    r"|(?:<=?|≤|(?:less|fewer) than|under|below) ?(?:[\d.,]+ ?%?|lo[dq]|m?dl)"
)
_LOWEST_BAND = re.compile(r"[01] ?(?:-|–|to) ?[1-9]\d?")


def likely_codes(values: np.ndarray) -> np.ndarray:
    """The values of one field that are probably codes for "missing"."""
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if len(distinct) < 2:
        return distinct[:0]
    is_code = np.zeros(len(distinct), dtype=bool)
    low, high = (_leading_codes(end[:MOST_CODES]) for end in (distinct, distinct[::-1]))
    is_code[:low] = [_is_sure(value) for value in distinct[:low]]
    is_code[len(is_code) - high :] = [_is_sure(value) for value in distinct[len(is_code) - high :]]
    if low + high >= len(distinct):  # a true value may look like a code, but not all are codes
        low, high = int(distinct[0] < 0), int(distinct[0] >= 0)
    rest = distinct[low : len(distinct) - high]
    is_far = np.abs(distinct - np.clip(distinct, rest[0], rest[-1])) > np.ptp(rest)
    is_ordinary = (distinct > 0) & (distinct < 999)  # one count of 77 is only a large count
    is_code |= is_far & ~(is_ordinary & (counts < FEWEST_IN_A_PILE))
    return distinct[is_code | _below_zero(distinct, counts)]


def likely_date_codes(days: np.ndarray) -> np.ndarray:
    distinct = np.unique(np.floor(days[np.isfinite(days)]))
    rest = np.setdiff1d(distinct, DATE_CODES)
    if not len(rest):
        return rest
    return distinct[np.abs(distinct - np.clip(distinct, rest[0], rest[-1])) > np.ptp(rest) + 366]


def codes_among_words(words: Sequence[str]) -> list[str]:
    """Categories are often numbered 98 or 99, so only what is surely a code counts here."""
    candidates = (word for word in dict.fromkeys(words) if word.lstrip().startswith(("-", "−")))
    return [word for word in candidates if any(map(_is_sure, readings(word).values()))]


def code_caution(field: str, codes: Sequence[str], count: int, used_as: str) -> Message:
    facts = {
        "number": translatable(
            "Field “{field}” holds {code}, which looks like a no-data code but is used as a number."
        ),
        "date": translatable(
            "Field “{field}” holds {code}, which looks like a no-data code but is used as a date."
        ),
        "category": translatable(
            "Field “{field}” holds {code}, which looks like a no-data code but is used as a "
            "category."
        ),
    }
    fact = tr(facts[used_as], field=field, code=with_and(codes))
    return caution(
        sentences(fact, tr("Values affected: {count:,}.", count=count)),
        tr("If it means “missing”, make those values empty."),
    )


def withheld_texts(values: Sequence[Any]) -> list[str]:
    """What stands in a field of numbers for one that is not disclosed: “Suppressed”, “<5”."""
    texts = list(dict.fromkeys(value for value in values if isinstance(value, str)))
    hidden = []
    for text in texts:
        plain = text.strip().lower()
        if _HIDDEN.fullmatch(plain) or _LOWEST_BAND.fullmatch(plain):
            hidden.append(text)
        elif not is_empty(text) and not readings(plain.strip("%$£€")):
            return []
    others = (value for value in values if not (isinstance(value, str) and value in hidden))
    return hidden if hidden and not all(map(is_empty, others)) else []


def withheld_caution(field: str, example: str, count: int, total: int) -> Message:
    fact = tr(
        "{count:,} of {total:,} values are withheld, as “{example}” in “{field}”, and take no "
        "part. They are neither 0 nor missing at random: it is usually the small counts that are "
        "withheld, so what is left is too high, and low patches cannot show.",
        count=count,
        total=total,
        example=example.strip(),
        field=field,
    )
    advice = tr("If you can, use larger areas or a longer time, for which fewer are withheld.")
    return caution(fact, advice)


def _is_sure(value: float) -> bool:
    return value in SURE_CODES or abs(value) > 1e30 or bool(_SURE_CODE.fullmatch(f"{value:.15g}"))


def _leading_codes(values: np.ndarray) -> int:
    """How many of the first values are written like codes."""
    for count, value in enumerate(values):
        if not (_is_sure(value) or value in CODES or _CODE.fullmatch(f"{value:.15g}")):
            return count
    return len(values)


def _below_zero(distinct: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """A pile at -1, -9 or -99 in a field that is otherwise never negative, nor often near 0."""
    negative = distinct < 0
    are_codes = all(
        v in (-1, -7, -8, -9) or _CODE.fullmatch(f"{v:.15g}") for v in distinct[negative]
    )
    pile, near_zero = counts[negative].sum(), counts[~negative & (distinct <= 2)].sum()
    stands_out = distinct[0] < -1 or pile > 2 * near_zero
    return negative & (are_codes and distinct[-1] > 2 and pile >= FEWEST_IN_A_PILE and stands_out)

"""Numbers from attribute values, including text as people and spreadsheets write it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.support import SILENT, Progress, tr
from .cells import is_null

EMPTY_WORDS = frozenset(
    ["", "-", "–", "—", ".", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"]
    + [sign + word for sign in ("", "+", "-") for word in ("inf", "infinity")]
)
NO_DATA_CODES = (-99, 999, 9999, 99999, 999999, 32767, 65535, 2147483647)
SURE_NO_DATA_CODES = (-999, -999.9, -9999, -99999, -999999, -32767, -32768, -2147483648)
VALUES_PER_REPORT = 20_000

_MARK_AND_GROUP = ((".", ","), (",", "."))
_TO_ASCII = str.maketrans("−－０１２３４５６７８９．，", "--0123456789.,")
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}(?:[\s'’]\d{3})+(?:[.,]\d*)?")
_PLAIN = {mark: re.compile(rf"[+-]?(?:\d+[{mark}]?\d*|[{mark}]\d+)(?:e[+-]?\d+)?") for mark in ".,"}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, group in _MARK_AND_GROUP
}


def is_empty(value: Any) -> bool:
    if isinstance(value, str):
        return value.strip().lower() in EMPTY_WORDS
    return is_null(value) or (isinstance(value, float) and not math.isfinite(value))


def readings(text: str) -> dict[str, float]:
    """The number that the text means under each decimal mark that fits it."""
    text = text.strip().lower().translate(_TO_ASCII)
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub(r"[\s'’]", "", text)
    return {
        mark: float(text.replace(group, "").replace(mark, "."))
        for mark, group in _MARK_AND_GROUP
        if _PLAIN[mark].fullmatch(text) or _GROUPED[mark].fullmatch(text)
    }


def to_numbers(
    values: Sequence[Any], field: str, layer: str, progress: Progress = SILENT, usual_mark: str = ""
) -> np.ndarray:
    """Empty values become NaN. Anything else that is not clearly a number is refused."""
    progress(0)
    if all(type(value) in (float, int) for value in values):
        return np.array(values, dtype=float)
    texts = dict.fromkeys(value for value in values if isinstance(value, str))
    filled = (text for text in texts if not is_empty(text))
    meanings = _text_meanings(filled, field, layer, progress, usual_mark)
    numbers = np.full(len(values), np.nan)
    for row, value in enumerate(values):
        if row % VALUES_PER_REPORT == 0:
            progress(row / len(values))
        if isinstance(value, (int, float)):
            numbers[row] = value
        elif isinstance(value, str):
            numbers[row] = meanings.get(value, np.nan)
        elif not is_null(value):
            raise _not_a_number(
                value.toString() if hasattr(value, "toString") else value, field, layer
            )
    return numbers


def _text_meanings(
    texts: Iterable[str], field: str, layer: str, progress: Progress, usual_mark: str
) -> dict[str, float]:
    """A value such as 1,234 takes its decimal mark from the values that leave no doubt."""
    options: dict[str, dict[str, float]] = {}
    for text in texts:
        if len(options) % VALUES_PER_REPORT == 0:
            progress(0)
        options[text] = readings(text)
        if not options[text]:
            raise _not_a_number(text, field, layer)
    marks = {next(iter(meaning)) for meaning in options.values() if len(meaning) == 1}
    marks, meanings = marks or set(usual_mark), {}
    for text, meaning in options.items():
        if len(set(meaning.values())) == 1:
            meanings[text] = next(iter(meaning.values()))
        elif len(marks) == 1:
            meanings[text] = meaning[next(iter(marks))]
        elif not marks and "," not in text:
            meanings[text] = meaning["."]
        else:
            raise QgsProcessingException(
                tr(
                    "Field “{field}” of “{layer}” holds “{value}”, which could mean {first:g} or "
                    "{second:g}. Convert the field to numbers with the field calculator, or load "
                    "the file with the right decimal separator.",
                    field=field,
                    layer=layer,
                    value=text,
                    first=meaning["."],
                    second=meaning[","],
                )
            )
    return meanings


def _not_a_number(value: Any, field: str, layer: str) -> QgsProcessingException:
    return QgsProcessingException(
        tr(
            "Field “{field}” of “{layer}” holds “{value}”, which is not a number. Correct such "
            "values or make them empty. If the field holds categories, choose that under “Kind of "
            "value” (KIND).",
            field=field,
            layer=layer,
            value=str(value)[:60],
        )
    )

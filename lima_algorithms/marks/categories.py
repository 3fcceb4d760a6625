"""Words or codes as numbered categories: marks, groups and text covariates all use this."""

from __future__ import annotations

import math
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..support import LimaError, MarkError, Message, Setting, checks, tr, trn, warning

MOST_NAMES_LISTED = 12


@dataclass(frozen=True)
class Categories:
    codes: (
        np.ndarray
    )  # floats, numbered by first appearance so that names play no part; NaN if empty
    names: tuple[str, ...]  # as first spelt
    respelt: tuple[tuple[str, str], ...]  # spellings, and the names that they were taken for

    def code_of(self, value: object, setting: str) -> int:
        keys = [_key(name) for name in self.names]
        if (key := _key(_spelling(value))) not in keys:
            more = " …" if len(keys) > MOST_NAMES_LISTED else ""
            raise MarkError(
                tr(
                    "No point has the category “{value}”. Set {setting} to one of: {name}{more}.",
                    value=value,
                    setting=Setting(setting),
                    name=", ".join(self.names[:MOST_NAMES_LISTED]),
                    more=more,
                )
            )
        return keys.index(key)

    def messages(self) -> list[Message]:
        if not self.respelt:
            return []
        other, name = self.respelt[0]
        fact = trn(
            "Values that differ only in case or spaces are one category, such as “{other}” and "
            "“{name}”: {n:,} spelling.",
            "Values that differ only in case or spaces are one category, such as “{other}” and "
            "“{name}”: {n:,} spellings.",
            len(self.respelt),
            other=other,
            name=name,
        )
        return [warning(fact)]


def read_categories(name: str, values: Any, count: int) -> Categories:
    column = np.ma.filled(np.ma.asarray(values, dtype=object), "")
    if column.shape not in ((count,), (count, 1)):
        raise LimaError(
            tr(
                "{name} has shape {shape}, for {count:,} points. Give one category for each "
                "point, from one field.",
                name=Setting(name),
                shape=column.shape,
                count=count,
            )
        )
    spellings = [_spelling(value) for value in column.ravel().tolist()]
    first: dict[str, tuple[int, str]] = {}
    code_of, respelt = {}, []
    for spelling in dict.fromkeys(spellings):
        if key := _key(spelling):
            code_of[spelling], taken_for = first.setdefault(key, (len(first), spelling))
            if spelling != taken_for:
                respelt.append((spelling, taken_for))
    codes = np.array([code_of.get(spelling, np.nan) for spelling in spellings], dtype=float)
    return Categories(codes, tuple(name.strip() for _, name in first.values()), tuple(respelt))


def _spelling(value: Any) -> str:
    if isinstance(value, (float, np.floating)):
        return f"{value:.15g}" if math.isfinite(value) else ""
    return "" if checks.is_empty(value) else str(value)


def _key(spelling: str) -> str:
    return "".join(unicodedata.normalize("NFKC", spelling).casefold().split())

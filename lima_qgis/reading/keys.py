"""Which place each row of a table belongs to, by a key that both have."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Optional

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.support import tr
from .cells import convert_each, is_null
from .sources import Source

Keys = list[Optional[str]]


@dataclass(frozen=True)
class Match:
    place_keys: Keys
    row_keys: Keys
    first_with_key: np.ndarray  # for each place: the first that has its key, or -1 if it has none
    place_of_row: np.ndarray  # the first with the row's key, or -1

    @classmethod
    def of(
        cls, place_ids: Sequence[object], row_ids: Sequence[object], table: Source, field: str
    ) -> Match:
        """Refuses a table whose `field` matches nothing."""
        place_keys, row_keys = _keys(place_ids, row_ids)
        first = {key: place for place, key in reversed(list(enumerate(place_keys))) if key}
        of_place, of_row = (
            np.array([first.get(key or "", -1) for key in keys], dtype=np.intp)
            for keys in (place_keys, row_keys)
        )
        _check_matches(place_keys, row_keys, of_row, table, field)
        return cls(place_keys, row_keys, of_place, of_row)

    @property
    def unmatched(self) -> list[str]:
        """The table's keys that no place has."""
        return sorted(set(filter(None, self.row_keys)).difference(self.place_keys))

    @property
    def unused(self) -> list[str]:
        """The places' keys that no row has."""
        return sorted(set(filter(None, self.place_keys)).difference(self.row_keys))

    @property
    def repeated(self) -> list[str]:
        """The key of each place that is not the first to have it."""
        firsts = enumerate(zip(self.place_keys, self.first_with_key.tolist()))
        return [key for place, (key, first) in firsts if key and first != place]


def _keys(point_ids: Sequence[object], row_ids: Sequence[object]) -> tuple[Keys, Keys]:
    """Ids as text. If either side stores numbers, "007" and "7.0" both match 7."""
    numeric = any(isinstance(value, (int, float)) for value in (*point_ids, *row_ids))

    def key(value: object) -> str | None:
        if isinstance(value, bool):  # newer QGIS reads a CSV column of 0 and 1 so
            value = int(value)
        text = "" if is_null(value) else unicodedata.normalize("NFC", str(value))
        text = " ".join(re.sub("[\u200b\u2060\ufeff]", "", text).split())  # no-break spaces too
        whole, _, decimals = text.partition(".")
        if numeric and whole.isdecimal() and not decimals.strip("0"):
            return str(int(whole))
        return text or None

    return convert_each(key, point_ids), convert_each(key, row_ids)


def _check_matches(
    point_keys: Keys, row_keys: Keys, series: np.ndarray, table: Source, field: str
) -> None:
    garbled = next((key for key in dict.fromkeys(row_keys) if key and "\ufffd" in key), None)
    if garbled:
        raise QgsProcessingException(
            tr(
                "Field “{field}” of “{layer}” holds “{value}”, so the file was read in the wrong "
                "encoding. Choose its encoding (often windows-1252) in Layer Properties > Source, "
                "or save it as UTF-8.",
                field=field,
                layer=table.name,
                value=garbled,
            )
        )
    if (series < 0).all():
        raise QgsProcessingException(
            tr(
                "No id in field “{field}” of “{layer}” matches a point: the table has ids such as "
                "“{row}”, and the points have ids such as “{point}”. Choose the two fields that "
                "hold the same ids.",
                field=field,
                layer=table.name,
                row=next(filter(None, row_keys), ""),
                point=next(filter(None, point_keys), ""),
            )
        )

"""The fields that hold a layer's values as numbers, with warnings about doubtful ones."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...lima_algorithms.support import Progress, tr
from ..common.log import Log
from .numbers import VALUES_PER_REPORT, likely_no_data, readings
from .quantities import DAYS, Quantity, read_quantity, without_sign
from .sources import Source


def read_values(
    source: Source,
    fields: list[str],
    columns: Iterable[Sequence[Any]],
    log: Log,
    progress: Progress,
) -> Quantity:
    """(rows × fields), NaN where empty. `columns` gives each field's attribute values."""
    numbers: list[Quantity] = []
    doubtful = None
    for field, values in zip(fields, columns):
        here = progress.part(len(numbers) / len(fields), (len(numbers) + 1) / len(fields))
        numbers.append(read_quantity(values, field, source.name, here))
        if source.text_file is None and doubtful is None:
            doubtful = _thousands(((field, text) for text in values if isinstance(text, str)), here)
    table = np.column_stack([one.values for one in numbers])
    for reading in dict.fromkeys(one.reading for one in numbers if one.reading):
        names = ", ".join(
            f"“{name}”" for name, one in zip(fields, numbers) if one.reading == reading
        )
        log.info(tr("{fields} read as {reading}.", fields=names, reading=reading))
    if source.text_file is not None:  # QGIS has turned its text into numbers already
        done = progress.finished
        doubtful = _thousands(source.text_file.texts(fields, done), done)

    if doubtful is not None and (table == readings(doubtful[1])["."]).any():
        log.warn(
            tr(
                "Field “{field}” holds “{value}”, and its dot is read as a decimal point. If it "
                "separates thousands, the results are wrong: remove the dots from the data.",
                field=doubtful[0],
                value=doubtful[1].strip(),
            )
        )
    code = likely_no_data(table)
    if code is not None:
        log.warn(
            tr(
                "Field “{field}” holds {code:g}, which looks like a no-data code but is used as a "
                "number. Values affected: {count:,}. If it means “missing”, make those values "
                "empty.",
                field=fields[int((table == code[0]).any(axis=0).argmax())],
                code=code[0],
                count=code[1],
            )
        )
    units = {one.unit for one in numbers}
    return Quantity(table, units.pop() if len(units) == 1 else "")


def _thousands(texts: Iterable[tuple[str, str]], progress: Progress) -> tuple[str, str] | None:
    """A field and a value such as 1.020, if others have no dot and none proves it a decimal one."""
    example, some_without_dot = None, False
    for number, (field, typed) in enumerate(texts):
        text = without_sign(typed)[0]
        if number % VALUES_PER_REPORT == 0:
            progress(1)
        if "." not in text:
            some_without_dot = some_without_dot or any(readings(text).values())
        elif list(found := readings(text)) == ["."]:
            return None
        elif len(found) == 2:
            example = example or (field, text)
    return example if some_without_dot else None


def from_the_earliest(quantity: Quantity) -> np.ndarray:
    """Dates start at 0. All else stays as it is."""
    return quantity.values - (np.nanmin(quantity.values) if quantity.unit == DAYS else 0)

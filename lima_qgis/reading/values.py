"""The fields that hold a layer's values as numbers, with warnings about doubtful ones."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...lima_algorithms.support import Progress, caution, tr
from ..common.log import Log
from .no_data import code_caution, likely_codes, likely_date_codes, withheld_caution, withheld_texts
from .numbers import VALUES_PER_REPORT, readings
from .quantities import DAYS, Quantity, read_quantity, without_sign
from .sources import Source
from .times import Times

FEWEST_DISCLOSED = 10


def read_values(
    source: Source,
    fields: list[str],
    columns: Iterable[Sequence[Any]],
    log: Log,
    progress: Progress,
) -> Quantity:
    """(rows × fields), NaN where empty. `columns` gives each field's attribute values."""
    numbers: list[Quantity] = []
    doubtful, example, hidden = None, None, []
    for field, values in zip(fields, columns):
        texts = withheld_texts(values)
        hidden.append(np.zeros(len(values), dtype=bool))
        if texts:
            example = example or (field, texts[0])
            hidden[-1][:] = [isinstance(value, str) and value in texts for value in values]
            values = [None if is_hidden else v for v, is_hidden in zip(values, hidden[-1])]
        here = progress.part(len(numbers) / len(fields), (len(numbers) + 1) / len(fields))
        numbers.append(read_quantity(values, field, source.name, here))
        if source.text_file is None and doubtful is None:
            doubtful = _thousands(((field, text) for text in values if isinstance(text, str)), here)
    table = np.column_stack([quantity.values for quantity in numbers])
    for reading in dict.fromkeys(quantity.reading for quantity in numbers if quantity.reading):
        names = ", ".join(
            f"“{name}”" for name, quantity in zip(fields, numbers) if quantity.reading == reading
        )
        log.info(tr("{fields} read as {reading}.", fields=names, reading=reading))
    if source.text_file is not None:  # QGIS has turned its text into numbers already
        done = progress.finished
        doubtful = _thousands(source.text_file.texts(fields, done), done)

    if doubtful is not None and (table == readings(doubtful[1])["."]).any():
        fact = tr(
            "Field “{field}” holds “{value}”, and its dot is read as a decimal point. If it "
            "separates thousands, the results are wrong: remove the dots from the data.",
            field=doubtful[0],
            value=doubtful[1].strip(),
        )
        log.say(caution(fact))
    units = {quantity.unit for quantity in numbers}
    withheld = np.column_stack(hidden) if example else None
    if example and withheld is not None:
        count, left = int(withheld.sum()), int(np.isfinite(table).sum())
        message = withheld_caution(*example, count, count + left)
        if left < min(count, FEWEST_DISCLOSED):
            raise source.refusal(message.text)
        log.say(message)
    return Quantity(table, units.pop() if len(units) == 1 else "", withheld=withheld)


def caution_of_codes(fields: list[str], quantity: Quantity, log: Log) -> None:
    """Caution of likely no-data codes, once for all the fields."""
    is_dated = quantity.unit == DAYS
    table = np.floor(quantity.values) if is_dated else quantity.values
    codes = [(likely_date_codes if is_dated else likely_codes)(column) for column in table.T]
    first = next((number for number, own_codes in enumerate(codes) if len(own_codes)), None)
    if first is not None:
        count = sum(
            int(np.isin(column, own_codes).sum()) for column, own_codes in zip(table.T, codes)
        )
        written = [Times(table, is_dated).label(code) for code in codes[first]]
        used_as = "date" if is_dated else "number"
        log.say(code_caution(fields[first], written, count, used_as))


def _thousands(texts: Iterable[tuple[str, str]], progress: Progress) -> tuple[str, str] | None:
    """A field and a value whose dot may separate thousands, such as 1.020; or None."""
    example, some_without_dot = None, False
    for number, (field, typed) in enumerate(texts):
        text = without_sign(typed)[0]
        if number % VALUES_PER_REPORT == 0:
            progress(1)
        if "." not in text:
            some_without_dot = some_without_dot or any(readings(text).values())
        elif list(meanings := readings(text)) == ["."]:
            return None
        elif len(meanings) == 2:
            example = example or (field, text)
    return example if some_without_dot else None


def from_the_earliest(quantity: Quantity) -> np.ndarray:
    """The values, with dates as days since the earliest."""
    return quantity.values - earliest(quantity)


def earliest(quantity: Quantity) -> float:
    return float(np.nanmin(quantity.values)) if quantity.unit == DAYS else 0.0

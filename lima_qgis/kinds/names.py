"""Fields as a sentence names them."""

from __future__ import annotations

import re

from ...lima_algorithms.support import tr


def field_names(fields: list[str]) -> str:
    if len(fields) == 1:
        return f"“{fields[0]}”"
    if len({re.sub(r"\d+", "#", name) for name in fields}) > 1 and len(fields) <= 4:
        return ", ".join(f"“{name}”" for name in fields)
    return tr("“{first}” to “{last}”", first=fields[0], last=fields[-1])


def is_plural(field: str) -> bool:
    """Whether it can follow a number, as in "12 deaths"."""
    return re.fullmatch(r"[a-z]+[^sui]s", field) is not None

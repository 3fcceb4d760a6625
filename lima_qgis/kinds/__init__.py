"""Each kind of mark's reading, wording and colours. Other code asks the kind.

A kind is the `KIND` of the file here that has its name in the core.
"""

from __future__ import annotations

import importlib

from ...lima_algorithms.data import CHOICES
from ..common.settings import Settings
from .kind import Kind, Remarks
from .names import Noun, count_text, excess_text, field_names, ratio_text


def kind_of(settings: Settings, unit: str = "", origin: float | None = None) -> Kind:
    """`unit` and `origin` are those of the values, once they have been read."""
    return _named(_name(settings))(settings, unit, origin)


def kind_labels() -> list[str]:
    """For the dialog's choices."""
    return [_named(name).label() for name in CHOICES["kind"]]


def _name(settings: Settings) -> str:
    if settings.other_category is not None:
        return "two_categories"
    if settings.category is not None:
        return "one_category"
    if settings.kind != Settings.kind:
        return settings.kind
    if settings.population:
        return "counts"
    return "curves" if len(settings.marks) > 1 else "numbers"


def _named(name: str) -> type[Kind]:
    return importlib.import_module(f".{name}", __name__).KIND


__all__ = [
    "Kind",
    "Noun",
    "Remarks",
    "count_text",
    "excess_text",
    "field_names",
    "kind_labels",
    "kind_of",
    "ratio_text",
]

"""Each kind of mark's reading, wording and colours. Other code asks the kind."""

from __future__ import annotations

from ..common.settings import Settings
from .category import Category
from .curves import Curves
from .cyclic import Cyclic
from .kind import Kind
from .measures import Measures
from .names import field_names
from .numbers import Numbers
from .one_category import OneCategory
from .shares import Shares

_CHOSEN = {"category": Category, "shares": Shares, "measures": Measures, "cyclic": Cyclic}


def kind_of(settings: Settings, unit: str = "", origin: float | None = None) -> Kind:
    """`unit` and `origin` are those of the values, once they have been read."""
    if settings.category is not None:
        return OneCategory(settings, unit, origin)
    plain = Curves if len(settings.marks) > 1 else Numbers
    return _CHOSEN.get(settings.kind, plain)(settings, unit, origin)


__all__ = ["Kind", "field_names", "kind_of"]

"""The one list of checks."""

from __future__ import annotations

from typing import Callable

from ..data import Sites
from ..support import Message
from . import counts, outliers, repeats, settings

# In the order of their messages. A check may suggest a setting, and changes nothing.
CHECKS: tuple[Callable[[Sites], list[Message]], ...] = (
    outliers.outliers,
    repeats.split_features,
    repeats.repeated_rows,
    counts.mistaken_fields,
    counts.overdispersion,
    settings.idle_trend,
)


def diagnose(sites: Sites) -> list[Message]:
    return [message for check in CHECKS for message in check(sites)]

"""Settings that do not suit the data."""

from __future__ import annotations

from ..data import Sites
from ..support import Message, tr, warning


def idle_trend(sites: Sites) -> list[Message]:
    if sites.periods is None or not sites.options.trend:
        return []
    fact = tr(
        "`trend` changes nothing here: each place is compared with its own usual level, which "
        "allows for any lasting trend."
    )
    return [warning(fact)]

"""The periods of a layer: those that its rows fall in, or those that its fields stand for."""

from __future__ import annotations

import numpy as np

from ...lima_algorithms.time import Periods, periods_of
from ..common.settings import Settings
from .field_times import named_times, report_order
from .fields import Fields
from .moments import as_moments, read_moments


def read_periods(fields: Fields, settings: Settings) -> tuple[Periods, dict[float, str] | None]:
    """Also the fields by their times, where those are no dates."""
    if settings.time_field:
        moments, step = read_moments(fields, settings), settings.step
        is_own = step == "automatic" or (step == "year" and moments.dtype.kind == "f")
        return periods_of(moments, None if is_own else step, events=not settings.marks), None
    names, source = settings.marks, fields.source
    aliases = [source.features.fields().at(source.field_index(name)).alias() for name in names]
    named = named_times(names, aliases)
    if named is None:
        report_order(names, fields.log)
    times = np.arange(1.0, len(names) + 1) if named is None else as_moments(named)
    if named is not None and named.dated:
        return Periods.given(times, len(names)), None
    if settings.times is not None:
        times = np.array(settings.times)
    return Periods.given(times, len(names)), dict(zip(times.tolist(), names))

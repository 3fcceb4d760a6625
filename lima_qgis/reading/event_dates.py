"""The dates of events, from a field that plainly holds them. No test depends on this guess."""

from __future__ import annotations

import re

import numpy as np
from qgis.core import QgsProcessingException

from ...lima_algorithms.support import Progress
from .guesses import SAMPLE, holds_times, words_in
from .points import Points
from .times import Times, read_most_times

FEWEST_DAYS = 2  # times of day alone are read as one day
_OF_SOMETHING_ELSE = re.compile(r"birth\w*|born|dob|edit\w*|updat\w*|modif\w*|\w*load\w*|export\w*")


def event_dates(points: Points, progress: Progress) -> tuple[str, Times] | None:
    """The first such field that can be read in one way only, and its dates."""
    rows = points.features
    for index, name in enumerate(points.source.features.fields().names()):
        progress(0)
        sample = [row[index] for row in rows[:: len(rows) // SAMPLE + 1]]
        if any(map(_OF_SOMETHING_ELSE.fullmatch, words_in(name))) or not holds_times(name, sample):
            continue
        try:
            times = read_most_times([row[index] for row in rows], "automatic", name, "")
        except QgsProcessingException:
            continue
        days = times.values[np.isfinite(times.values)]
        if times.dated and not times.doubt and np.ptp(days) >= FEWEST_DAYS:
            return name, times
    return None

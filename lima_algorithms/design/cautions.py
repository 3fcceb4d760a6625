"""Two things in ordinary data that make a correct test mislead. Rows are numbered from 0."""

from __future__ import annotations

import numpy as np

from ..grouping import place_numbers
from ..support import counted, require
from .options import Options
from .participants import Participants

MOST_OUTLIERS = 10
FAR_OUT = 8  # standard deviations of the other values
SET_APART = 2.5  # times as far from the median as the next value
MOST_OF_THE_VARIANCE = 0.75
HARMFUL_TWINS = 0.1  # for each point, beyond what chance gives: the variance grows by this share
BEYOND_CHANCE = 1e-3


def outlier_caution(points: Participants, options: Options) -> list[str]:
    """A far value swamps every shuffle that deals it nearby, so real patches do not stand out."""
    marks = points.marks.of_neighbours
    if options.transform == "rank" or options.category is not None:
        return []
    for series in marks.kind.outlier_columns(marks):
        labels = _outliers(series)
        if len(labels):
            break
    else:
        return []
    # With two variables, only the neighbours' is averaged; it is at hand as transformed.
    table = marks.values if points.marks.other else points.untransformed
    column = np.abs(marks.deviations[labels[0]]).argmax()
    rest = np.delete(table[:, column], labels)
    others = f", as do {counted(len(labels) - 1, 'other')}" if len(labels) > 1 else ""
    return [
        f"The value {table[labels[0], column]:,.10g} in `row {points.rows[labels[0]]}` lies far "
        f"from the rest ({rest.min():,.10g} to {rest.max():,.10g}){others}. It can hide real "
        "patches and flag its own neighbours. Correct it if it is a mistake; otherwise set "
        "`transform=rank`."
    ]


def _outliers(values: np.ndarray) -> np.ndarray:
    """The furthest first."""
    distance = np.abs(values - np.median(values))
    order = np.argsort(-distance, kind="stable")
    for count in range(1, min(MOST_OUTLIERS, max(1, len(values) // 20)) + 1):
        rest, least = values[order[count:]], distance[order[count - 1]]
        if not np.ptp(rest):  # a rare yes among noes is no mistake, and ranks would not change it
            break
        apart = least >= SET_APART * distance[order[count]]
        dominant = rest.var() * len(rest) <= (1 - MOST_OF_THE_VARIANCE) * values.var() * len(values)
        if least >= FAR_OUT * rest.std() and (apart or dominant):
            return order[:count]
    return order[:0]


def repeats_caution(points: Participants) -> list[str]:
    """Copies of a row are shuffled apart, so together they look like a patch."""
    place = place_numbers(points.coordinates)
    if place.max() + 1 == points.count:
        return []
    value = place_numbers(points.marks.values)
    twin = place_numbers(np.column_stack([place, value]))
    chance = _pairs(value) / (points.count * (points.count - 1) / 2)
    excess = (_pairs(twin) - chance * _pairs(place)) / (1 - chance)
    # Each row against the one before it at its place gives nearly independent trials.
    order = np.argsort(place, kind="stable")
    trials, matches = (int((np.diff(one[order]) == 0).sum()) for one in (place, twin))
    by_luck = require("scipy.special", "Checking rows").bdtrc(matches - 1, trials, chance)
    if 2 * excess < HARMFUL_TWINS * points.count or by_luck > BEYOND_CHANCE:
        return []
    sharing = int((np.bincount(twin)[twin] > 1).sum())
    return [
        f"{sharing:,} of {points.count:,} rows share both their place and their value with "
        f"another row, far more often than chance would give; {points.count - twin.max() - 1:,} "
        "of them are repeats. Each counts as a point, which can invent patches. If they record "
        "one event or site, set `same_place=mean`."
    ]


def _pairs(numbers: np.ndarray) -> float:
    counts = np.bincount(numbers).astype(float)
    return float(counts @ (counts - 1) / 2)

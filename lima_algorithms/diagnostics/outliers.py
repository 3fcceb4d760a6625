"""A far value, which makes a correct test mislead. Rows are numbered from 0."""

from __future__ import annotations

import numpy as np

from ..data import Options, Participants
from ..support import counted

MOST_OUTLIERS = 10
FAR_OUT = 8  # standard deviations of the other values
SET_APART = 2.5  # times as far from the median as the next value
MOST_OF_THE_VARIANCE = 0.75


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

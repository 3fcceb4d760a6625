"""A far value, which makes a correct test mislead."""

from __future__ import annotations

import numpy as np

from ..data import Sites
from ..support import Message, Remedy, Row, caution, sentences, tr, trn

MOST_OUTLIERS = 10
FAR_OUT = 8  # standard deviations of the other values
SET_APART = 2.5  # times as far from the median as the next value
MOST_OF_THE_VARIANCE = 0.75


def outliers(sites: Sites) -> list[Message]:
    """A far value swamps every shuffle that puts it nearby, so real patches do not stand out."""
    marks, options = sites.marks.of_neighbours, sites.options
    if options.transform == "rank" or options.category is not None or sites.periods is not None:
        return []
    for series in marks.kind.outlier_columns(marks):
        labels = _far_values(series)
        if len(labels):
            break
    else:
        return []
    # With two variables, only the neighbours' is averaged; it is at hand as transformed.
    table = marks.values if sites.marks.other else sites.untransformed
    column = np.abs(marks.deviations[labels[0]]).argmax()
    rest = np.delete(table[:, column], labels)
    fact = tr(
        "The value {value:,.10g} in {row} lies far from the rest ({low:,.10g} to {high:,.10g}).",
        value=table[labels[0], column],
        row=Row(int(sites.rows[labels[0]])),
        low=rest.min(),
        high=rest.max(),
    )
    others = trn("So does {n:,} other.", "So do {n:,} others.", len(labels) - 1)
    harm = tr("It can hide real patches and flag its own neighbours.")
    advice = tr("Correct it if it is a mistake; otherwise set `transform=rank`.")
    fact = sentences(fact, others if len(labels) > 1 else "", harm)
    return [caution(fact, advice, Remedy({"transform": "rank"}))]


def _far_values(values: np.ndarray) -> np.ndarray:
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

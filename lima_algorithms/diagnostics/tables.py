"""Signs that a table means something other than it was read as."""

from __future__ import annotations

import numpy as np

from ..data import TOTAL, Sites
from ..space import kd_tree
from ..support import Message, Remedy, Row, caution, sentences, tr, trn

FEWEST_RISES = 30  # with no fall; chance gives that once in a billion
MOST_FALLS = 0.02  # of the steps of running totals, which are corrected now and then
FEWEST_RISES_EACH = 3
NEARLY_THERE = 0.05  # of the usual distance between places


def running_totals(sites: Sites) -> list[Message]:
    if sites.periods is None or sites.options.counts not in ("automatic", "counts"):
        return []
    table = sites.by_place.marks[sites.label >= 0]
    if sites.observations.are_events or (np.nan_to_num(table) % 1).any():
        return []
    whole = sites.periods.covered == 1
    steps = np.diff(np.delete(table, sites.dropped_times, axis=1)[:, whole], axis=1)
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if rises < FEWEST_RISES or steps.shape[1] < FEWEST_RISES_EACH or falls > MOST_FALLS * rises:
        return []
    fact = tr(
        "The values hardly ever fall, so they look like running totals. As such they always rise, "
        "even when new cases fall."
    )
    advice = tr("To test what was new in each period, set `counts=totals`.")
    return [caution(fact, advice, Remedy({"counts": "totals"}))]


def corrections(sites: Sites) -> list[Message]:
    if not sites.by_place.are_counts:
        return []
    lowest = np.fmin.reduce(sites.observations.marks, axis=1, initial=0)
    rows = np.flatnonzero((lowest < 0) & (sites.site_of_row >= 0))
    if not len(rows):
        return []
    first = tr("The count in {row} is {value:,.10g}.", row=Row(int(rows[0])), value=lowest[rows[0]])
    how = trn(
        "It was taken as a correction of an earlier count, and added like any other.",
        "In all, {n:,} counts below 0 were taken as corrections, and added like any others.",
        len(rows),
    )
    return [caution(sentences(first, how), tr("If that is a no-data code, make it empty."))]


def rows_of_totals(sites: Sites) -> list[Message]:
    places = np.flatnonzero(sites.reason == TOTAL)
    if not len(places):
        return []
    row = places[0] if sites.places is None else np.argmax(sites.places.of_row == places[0])
    fact = tr(
        "The values of {row} are the exact sums of all the other places, so it is a total and no "
        "place. It was left out.",
        row=Row(int(row)),
    )
    return [caution(fact)]


def moved_places(sites: Sites) -> list[Message]:
    """Two places at almost one spot, of which one has values only when the other has none."""
    rows, by_place = sites.observations, sites.by_place
    if not rows.is_long or rows.are_events or rows.ids is not None:
        return []
    is_known = np.isfinite(by_place.marks)
    located = np.flatnonzero(np.isfinite(by_place.coordinates).all(axis=1) & is_known.any(axis=1))
    if is_known[located].all() or len(located) < 4:
        return []
    chart = sites.space.surface.to_chart(by_place.coordinates[located])
    distance, nearest = kd_tree(chart).query(chart, 4)
    is_near = (distance[:, 1] > 0) & (distance[:, 1] < NEARLY_THERE * np.median(distance[:, 3]))
    take_turns = ~(is_known[located] & is_known[located[nearest[:, 1]]]).any(axis=1)
    if not (pairs := int((is_near & take_turns).sum()) // 2):
        return []
    fact = trn(
        "{n:,} series ends where another begins, at almost the same spot. That is one place whose "
        "coordinates changed, but it was read as two.",
        "{n:,} series end where others begin, at almost the same spots. Those are places whose "
        "coordinates changed, but each was read as two.",
        pairs,
    )
    advice = tr("Choose the field that names each place as `id_field`.")
    return [caution(fact, advice, Remedy(choose="id_field"))]

"""Signs that the rows of a list of events are not each one event, where it happened."""

from __future__ import annotations

import numpy as np

from ..data import Sites
from ..grouping import place_numbers
from ..support import Message, Remedy, Row, caution, sentences, tr, trn
from .heaps import heaps_in

EVENTS_AT_A_SITE = 10  # where most points have as many, they are clinics or districts
TIMES_CHANCE = 5
FEWEST_REPEATS = 4
HARMFUL = 0.1  # the share by which repeats raise the variance of a count
LARGE_GROUP = 5  # rows, which can be a patch by themselves


def heaped_events(sites: Sites) -> list[Message]:
    rows = np.repeat(used := _counted_rows(sites), sites.observations.events[used])
    points = sites.observations.coordinates[rows]
    heaps = heaps_in(points)
    if not heaps or np.median(np.bincount(place_numbers(points))) >= EVENTS_AT_A_SITE:
        return []
    first = tr(
        "{count:,} events share one coordinate, that of {row}.",
        count=len(heaps[0].rows),
        row=Row(int(rows[heaps[0].rows[0]])),
    )
    more = trn(
        "{n:,} more point has at least {count:,}.",
        "{n:,} more points have at least {count:,} each.",
        len(heaps) - 1,
        count=len(heaps[-1].rows),
    )
    why = tr(
        "No other point has more than {count:,}. A geocoder's default for unknown addresses looks "
        "like this, and can invent a patch or hide one.",
        count=heaps[0].next_most,
    )
    advice = tr("If they did not happen there, set `max_at_point` to leave them out.")
    remedy = Remedy({"max_at_point": len(heaps[-1].rows) // 2})
    return [caution(sentences(first, more if len(heaps) > 1 else "", why), advice, remedy)]


def repeated_events(sites: Sites) -> list[Message]:
    """Rows with one place and time, against how many there are once the times are shuffled."""
    rows, used = sites.observations, _counted_rows(sites)
    if rows.periods is None or not rows.is_long or not len(used) or (rows.events[used] > 1).any():
        return []
    place, times = place_numbers(rows.coordinates[used]), rows.periods.times[used]
    order = np.lexsort((times, *rows.coordinates[used].T))  # so that the rows' own cannot matter
    shuffled = np.random.default_rng(0).permutation(times[order])
    by_chance = len(used) - place_numbers(np.column_stack([place[order], shuffled])).max() - 1
    event = place_numbers(np.column_stack([place, times]))
    sizes = np.bincount(event)
    if len(used) - len(sizes) < max(
        TIMES_CHANCE * (by_chance + np.sqrt(by_chance)), FEWEST_REPEATS
    ):
        return []
    if sizes @ (sizes - 1) < HARMFUL * len(used) and sizes.max() < LARGE_GROUP:
        return []
    fact = tr(
        "{sharing:,} of {count:,} rows share their place and date with another, far more than "
        "chance would give. The most is {most:,} rows, the first of which is {row}. If such rows "
        "are one event, as with a row for each casualty, they can invent a patch.",
        sharing=int(sizes[sizes > 1].sum()),
        count=len(used),
        most=int(sizes.max()),
        row=Row(int(used[np.argmax(event == sizes.argmax())])),
    )
    advice = tr("If so, keep one row for each event first (Delete duplicates by attribute).")
    return [caution(fact, advice)]


def _counted_rows(sites: Sites) -> np.ndarray:
    """None, unless they are events at points of their own."""
    rows = sites.observations
    if not rows.are_events or rows.ids is not None or rows.strata:
        return np.empty(0, dtype=np.intp)
    return np.flatnonzero((sites.site_of_row >= 0) & np.isfinite(rows.coordinates).all(axis=1))

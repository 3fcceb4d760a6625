"""What is said of rows and places that take no part."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...lima_algorithms.cells import HEAPED
from ...lima_algorithms.marks import INCOMPLETE_CURVE
from ...lima_algorithms.support import (
    Message,
    Remedy,
    caution,
    per_cent,
    reason_counts,
    tr,
    warning,
)
from ...lima_algorithms.time import LATE_TIME
from ..sites.analysis import Analysis
from ..sites.events import OUTSIDE_BOUNDARY

MOST_LEFT_OUT = 0.1  # with more, the result may not speak for the layer


def left_out(analysis: Analysis, reason: np.ndarray) -> list[Message]:
    """Of the rows that were at no place, and of the places that `reason` left untested."""
    messages, places = [], analysis.layer.places
    if places is not None:
        messages += _weighed(left_out_sentence(analysis), analysis.unplaced, tr("records"))
        if analysis.settings.over_time:  # a cell that never had a row is nothing to miss
            reason = reason[np.unique(places.of_row[places.of_row >= 0])]
    fact = tr(
        "Not tested: {count:,} of {places}. {reasons}.",
        count=int((reason != "").sum()),
        places=analysis.row_noun.counted(len(reason)),
        reasons=reason_counts(reason),
    )
    return messages + _weighed(fact, reason, analysis.row_noun.many)


def left_out_sentence(analysis: Analysis) -> str:
    """Of the rows that were at no place, or ""."""
    reason, settings = analysis.unplaced, analysis.settings
    if analysis.layer.places is None or not (count := int((reason != "").sum())):
        return ""
    figures = {"count": count, "total": len(reason), "reasons": reason_counts(reason)}
    if settings.marks and not settings.from_events:
        return tr("Left out: {count:,} of {total:,} rows. {reasons}.", **figures)
    return tr("Left out: {count:,} of {total:,} events. {reasons}.", **figures)


def _weighed(fact: str, reason: np.ndarray, what: str) -> list[Message]:
    if not (reason != "").any():
        return []
    unmeant = reason[(reason != OUTSIDE_BOUNDARY) & (reason != LATE_TIME) & (reason != HEAPED)]
    share = (unmeant != "").sum() / max(len(unmeant), 1)
    brief = tr(
        "{share} of the {what} could not be used, and are left out.",
        share=per_cent(share),
        what=what,
    )
    say = partial(caution, brief=brief) if share > MOST_LEFT_OUT else warning
    if INCOMPLETE_CURVE not in reason:
        return [say(fact)]
    advice = tr(
        "To keep such series, set `gaps=zero` if a missing value means none, or "
        "`gaps=interpolate` if it is unknown."
    )
    return [say(fact, advice, Remedy({"gaps": "zero"}), Remedy({"gaps": "interpolate"}))]

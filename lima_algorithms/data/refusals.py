"""Data that leave nothing to test."""

from __future__ import annotations

import numpy as np

from ..cells import TOO_FAR
from ..marks import INCOMPLETE_CURVE, Marks
from ..network import Network
from ..space import Space
from ..support import LimaError, MarkError, reason_counts, sentences, tr, trn
from .observations import Observations
from .places import Places

FEWEST_SITES = 3


def check_count(reason: np.ndarray, rows: Observations) -> None:
    left = int((reason == "").sum())
    if left >= FEWEST_SITES:
        return
    if rows.are_events and TOO_FAR not in reason:
        raise LimaError(
            trn(
                "Too few places: the events that can be used lie at {n:,} place, and the test "
                "needs at least {fewest}. Check their coordinates, or set a smaller `size`.",
                "Too few places: the events that can be used lie at {n:,} places, and the test "
                "needs at least {fewest}. Check their coordinates, or set a smaller `size`.",
                left,
                fewest=FEWEST_SITES,
            )
        )
    if rows.periods is not None and left == len(reason):
        raise LimaError(
            trn(
                "Too few places: there is {n:,} place, and change is found by comparing at least "
                "{fewest}. If places are listed only from their first case, run it again when "
                "more have had one.",
                "Too few places: there are {n:,} places, and change is found by comparing at "
                "least {fewest}. If places are listed only from their first case, run it again "
                "when more have had one.",
                left,
                fewest=FEWEST_SITES,
            )
        )
    cause = trn(
        "Too few points: {n:,} point can be used, and the test needs at least {fewest}.",
        "Too few points: {n:,} points can be used, and the test needs at least {fewest}.",
        left,
        fewest=FEWEST_SITES,
    )
    why = tr("Left out: {reasons}.", reasons=reason_counts(reason)) if left < len(reason) else ""
    remedy = tr("Raise `max_snap`.") if TOO_FAR in reason else tr("Give more points with a mark.")
    raise LimaError(sentences(cause, why, remedy))


def check_complete(reason: np.ndarray, rows: Observations) -> None:
    left = int((reason == "").sum())
    if left < FEWEST_SITES and (reason == INCOMPLETE_CURVE).any():
        cause = tr(
            "No point has a complete curve, and the test needs {fewest}.", fewest=FEWEST_SITES
        )
        if left:
            cause = trn(
                "Only {n} of the points has a complete curve, and the test needs {fewest}.",
                "Only {n} of the points have a complete curve, and the test needs {fewest}.",
                left,
                fewest=FEWEST_SITES,
            )
        remedy = tr("Set `gaps=interpolate`, or leave out the times with the most empty values.")
        if rows.periods is not None:
            remedy = tr(
                "If a missing value means no case, set `gaps=zero`. If it is unknown, set "
                "`gaps=interpolate`, or choose a longer `step`."
            )
        raise MarkError(sentences(cause, remedy))
    check_count(reason, rows)


def checked(merging: Places) -> Places:
    if (count := len(merging)) < FEWEST_SITES:
        raise LimaError(
            trn(
                "Too few points: the rows lie at {n:,} place, and the test needs at least "
                "{fewest}. Check their coordinates.",
                "Too few points: the rows lie at {n:,} places, and the test needs at least "
                "{fewest}. Check their coordinates.",
                count,
                fewest=FEWEST_SITES,
            )
        )
    return merging


def check_population(population: np.ndarray) -> None:
    if not (np.nan_to_num(population) > 0).any(axis=0).all():
        raise LimaError(
            tr(
                "`population` is 0 or empty everywhere at some time that has counts. Fill it in, "
                "or give one population for each place."
            )
        )


def check_varies(marks: Marks, table: np.ndarray) -> None:
    if not marks.deviations.any():
        raise MarkError(
            tr(
                "Every point has the same mark ({mark}), so no neighbours can be unusual. LIMA "
                "needs a value that varies from point to point. For bare events, use `lima:events` "
                "(in Python, count_events).",
                mark=f"{table[0, 0]:g}{', …' if table.shape[1] > 1 else ''}",
            )
        )


def check_connected(space: Space, network: Network) -> None:
    if not space.reachable().any():
        raise LimaError(
            tr(
                "No two points are connected: the network is in {count:,} pieces, and each point "
                "is on a different one. Set `junctions=crossings`, or raise `tolerance`.",
                count=network.components,
            )
        )

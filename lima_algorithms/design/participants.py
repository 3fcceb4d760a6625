"""The points and marks that take part in a test, and why the others do not."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..marks import Marks, interpolated, mark_table, time_axis, trapezoid_weights, usable_rows
from ..network import Network, NetworkSpace, graph_of, pieces_advice, snap
from ..space import Space, point_array, surface_for
from ..support import LimaError, MarkError, Progress, counted
from .options import Options

FEWEST_POINTS = 3

NO_LOCATION = "No geometry"
EMPTY_MARK = "Empty mark"
INCOMPLETE_CURVE = "Curve with empty values"
TOO_FAR = "Too far from the network"


@dataclass(frozen=True)
class Participants:
    """The rows that take part are numbered afresh, exactly as if the others had been deleted."""

    rows: np.ndarray  # the input row of each point
    marks: Marks
    space: Space
    reason: np.ndarray  # for each input row: why it was left out, or ""
    snap_distance: np.ndarray  # for each input row
    dropped_times: np.ndarray  # columns of the input that are empty for every point
    warnings: tuple[str, ...]

    @property
    def count(self) -> int:
        return len(self.rows)


def choose_participants(
    points: Any, marks: Any, network: Network | None, options: Options, steps: dict[str, Progress]
) -> Participants:
    gaps, max_snap, geographic = options.gaps, options.max_snap, options.geographic
    coordinates = point_array(points)
    table = mark_table(marks, len(coordinates))
    axis = time_axis(options.times, table.shape[1])
    reason = np.full(len(coordinates), "", dtype=object)
    reason[~np.isfinite(coordinates).all(axis=1)] = NO_LOCATION
    _check_count(reason)

    snap_distance = np.full(len(coordinates), np.nan)
    located = np.flatnonzero(reason == "")
    if network is not None:
        graph = graph_of(network)
        if geographic and not network.geographic:
            raise LimaError("`geographic` is on, so build `network` with geographic=True too.")
        snaps = snap(graph, coordinates[located], steps["snapping"])
        snap_distance[located] = snaps.distance
        if max_snap is not None:
            reason[located[snaps.distance > max_snap + graph.rounding]] = TOO_FAR
            _check_count(reason)

    has_values = ~np.isnan(table[reason == ""]).all(axis=0)
    if not has_values.any():
        raise MarkError("Every mark is empty. Choose marks that hold numbers.")
    table, axis = table[:, has_values], axis[has_values]
    _leave_out_empty(~np.isnan(table), reason, gaps)
    if gaps == "interpolate":
        table = interpolated(table, axis)
    rows = np.flatnonzero(reason == "")
    complete = Marks(table[rows], trapezoid_weights(axis))
    if not complete.deviations.any():
        mark = f"{table[rows[0], 0]:g}{', …' if len(axis) > 1 else ''}"
        raise MarkError(
            f"Every point has the same mark ({mark}), so no neighbours can be unusual. Choose "
            "marks that vary."
        )

    warnings = []
    if network is None:
        surface = surface_for(coordinates[rows], geographic)
        space = Space(surface, surface.positions(coordinates[rows]))
    else:
        used = np.searchsorted(located, rows)
        with_points, nodes = graph.cut(snaps.segment[used], snaps.fraction[used])
        space = NetworkSpace(with_points, nodes, steps["paths"])
        _check_connected(space, network)
        warnings = pieces_advice(graph, snaps.component[used])
    dropped = np.flatnonzero(~has_values)
    return Participants(rows, complete, space, reason, snap_distance, dropped, tuple(warnings))


def reason_counts(reason: np.ndarray) -> str:
    """As in "Empty mark: 12; No geometry: 1"."""
    counts = Counter(reason[reason != ""].tolist())
    return "; ".join(f"{text}: {count:,}" for text, count in counts.most_common())


def _leave_out_empty(known: np.ndarray, reason: np.ndarray, gaps: str) -> None:
    present = reason == ""
    reason[present & ~usable_rows(known, gaps)] = INCOMPLETE_CURVE
    reason[present & ~known.any(axis=1)] = EMPTY_MARK
    left = int((reason == "").sum())
    if left < FEWEST_POINTS and (reason == INCOMPLETE_CURVE).any():
        raise MarkError(
            f"{'No point has' if left == 0 else f'Only {left} of the points have'} a complete "
            f"curve, and the test needs {FEWEST_POINTS}. Set `gaps` to `interpolate`, or leave out "
            "the times with the most empty values."
        )
    _check_count(reason)


def _check_count(reason: np.ndarray) -> None:
    left = int((reason == "").sum())
    if left < FEWEST_POINTS:
        why = f" Left out: {reason_counts(reason)}." if left < len(reason) else ""
        remedy = "Raise `max_snap`." if TOO_FAR in reason else "Give more points with a mark."
        raise LimaError(
            f"Too few points: {counted(left, 'point')} can be used, and the test needs at least "
            f"{FEWEST_POINTS}.{why} {remedy}"
        )


def _check_connected(space: Space, network: Network) -> None:
    if not space.reachable().any():
        raise LimaError(
            f"No two points are connected: the network is in {network.components:,} pieces, and "
            "each point is on a different one. Set `junctions` to `crossings`, or raise "
            "`tolerance`."
        )

"""The points and marks that take part in a test, and why the others do not."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ..grouping import merged, place_numbers, renumbered
from ..marks import INCOMPLETE_CURVE, Marks, interpolated, time_axis, transformed, trapezoid_weights
from ..network import Network, NetworkSpace, graph_of, pieces_advice, snap
from ..space import Space, surface_for
from ..support import LimaError, MarkError, Progress, counted
from .format_3 import format_3_may_be_codes
from .observations import Columns, Covariate
from .options import Options

FEWEST_POINTS = 3
MOST_AVERAGED = 0.1  # of the points, whose merged rows had different values
MOST_LONE = 0.5  # of the distinct values: a measurement has many that occur once
MEAN_ROUNDING = 1e-13  # of the largest value
FEWEST_WITH_A_MIX = 5  # places that had the same several groups

NO_LOCATION = "No geometry"
TOO_FAR = "Too far from the network"


@dataclass(frozen=True)
class Participants:
    """The rows that take part are numbered afresh, exactly as if the others had been deleted."""

    rows: np.ndarray  # the input row of each point; the first, where rows were merged
    label: np.ndarray  # for each input row: its point, or -1
    coordinates: np.ndarray
    marks: Marks
    untransformed: np.ndarray
    groups: np.ndarray | None
    covariates: list[Covariate]
    space: Space
    reason: np.ndarray  # for each input row: why it was left out, or ""
    snap_distance: np.ndarray  # for each input row
    dropped_times: np.ndarray  # columns of the input that are empty for every point
    warnings: tuple[str, ...]
    network_warnings: tuple[str, ...]

    @property
    def count(self) -> int:
        return len(self.rows)

    @property
    def group_numbers(self) -> np.ndarray:
        """All 0 if there are no groups."""
        return np.zeros(self.count, dtype=np.intp) if self.groups is None else self.groups

    @property
    def chart(self) -> np.ndarray:
        """(points × 2) on a flat map."""
        return self.space.surface.to_chart(self.coordinates)


def choose_participants(
    coordinates: np.ndarray,
    columns: Columns,
    network: Network | None,
    options: Options,
    steps: dict[str, Progress],
) -> Participants:
    axis = time_axis(options.times, columns.marks.shape[1])
    reason = np.full(len(coordinates), "", dtype=object)
    reason[~np.isfinite(coordinates).all(axis=1)] = NO_LOCATION
    _check_count(reason)

    snap_distance = np.full(len(coordinates), np.nan)
    located = np.flatnonzero(reason == "")
    if network is not None:
        graph = graph_of(network)
        if options.geographic and not network.geographic:
            raise LimaError("`geographic` is on, so build `network` with geographic=True too.")
        snaps = snap(graph, coordinates[located], steps["snapping"])
        snap_distance[located] = snaps.distance
        if options.max_snap is not None:
            reason[located[snaps.distance > options.max_snap + graph.rounding]] = TOO_FAR
            _check_count(reason)

    has_values = ~np.isnan(columns.marks[reason == ""]).all(axis=0)
    if not has_values.any():
        raise MarkError("Every mark is empty. Choose marks that hold values.")
    has_values |= not options.mark_kind.is_plain  # only a curve can do without a column
    reason = np.where(reason == "", columns.reasons(options, has_values), reason)
    _check_complete(reason)

    kept = np.flatnonzero(reason == "")
    label = np.full(len(reason), -1)
    label[kept] = place = _places(coordinates, columns, kept, options)
    rows = kept[np.unique(place, return_index=True)[1]]

    def by_point(table: np.ndarray) -> np.ndarray:
        table = table[np.ix_(kept, has_values)]
        filled = interpolated(table, axis[has_values]) if options.gaps == "interpolate" else table
        if options.same_place == "keep":
            return filled
        return options.mark_kind.merge(
            filled, place, "sum" if options.same_place == "sum" else "mean"
        )

    table, weights = by_point(columns.marks), trapezoid_weights(axis[has_values])
    marks, warnings = _marks(table, weights, columns.names, options)
    if columns.other_marks is not None:
        other = _marks(by_point(columns.other_marks), weights, (), options)[0]
        marks = replace(marks, other=other)

    pieces = []
    if network is None:
        surface = surface_for(coordinates[rows], options.geographic, options.poisson)
        space = Space(surface, surface.positions(coordinates[rows]))
    else:
        used = np.searchsorted(located, rows)
        with_points, nodes = graph.cut(snaps.segment[used], snaps.fraction[used])
        space = NetworkSpace(with_points, nodes, steps["paths"])
        _check_connected(space, network)
        pieces = pieces_advice(
            graph, snaps.component[used], "cell" if options.from_events else "point"
        )
    return Participants(
        rows=rows,
        label=label,
        coordinates=coordinates[rows],
        marks=marks,
        untransformed=table,
        groups=None if columns.groups is None else _merged_groups(columns.groups[kept], place),
        covariates=[_merged_covariate(one, kept, place, options) for one in columns.covariates],
        space=space,
        reason=reason,
        snap_distance=snap_distance,
        dropped_times=np.flatnonzero(~has_values),
        warnings=(*columns.warnings, *warnings),
        network_warnings=tuple(pieces),
    )


def _places(
    coordinates: np.ndarray, columns: Columns, kept: np.ndarray, options: Options
) -> np.ndarray:
    if options.same_place == "keep":
        return np.arange(len(kept))
    groups = None if options.same_place == "across_groups" else columns.groups
    place = place_numbers(coordinates[kept], None if groups is None else groups[kept])
    if place.max() + 1 < FEWEST_POINTS:
        raise LimaError(
            f"Too few points: the rows lie at {counted(place.max() + 1, 'place')}, and the test "
            f"needs at least {FEWEST_POINTS}. Check their coordinates."
        )
    return place


def _merged_groups(groups: np.ndarray, place: np.ndarray) -> np.ndarray:
    """A merged point's group is the set of its rows' groups, since a mean of some years is not
    like a mean of others. Rare mixes are one group."""
    if place.max() + 1 == len(place):
        return renumbered(groups)
    sets: list[set[float]] = [set() for _ in range(place.max() + 1)]
    for number, group in zip(place.tolist(), groups.tolist()):
        sets[number].add(group)
    mixes = [frozenset(one) for one in sets]
    numbers = {
        mix: number if len(mix) == 1 or places >= FEWEST_WITH_A_MIX else -1
        for number, (mix, places) in enumerate(Counter(mixes).items())
    }
    return renumbered(np.array([numbers[mix] for mix in mixes]))


def _merged_covariate(
    covariate: Covariate, kept: np.ndarray, place: np.ndarray, options: Options
) -> Covariate:
    given = covariate.values[kept]
    values = merged(given[:, None], place, "commonest" if covariate.is_factor else "mean")[:, 0]
    if covariate.is_factor:
        return replace(covariate, values=values)
    if options.old_codes:
        may_be_codes = format_3_may_be_codes(covariate.name, values)
        return replace(covariate, values=values, may_be_codes=may_be_codes)
    first = given[np.unique(place, return_index=True)[1]]
    is_averaged = np.bincount(place, given != first[place]) > 0
    values = _with_ties_restored(values, given) if is_averaged.any() else first
    return replace(covariate, values=values, may_be_codes=repeat_like_codes(values, is_averaged))


def repeat_like_codes(values: np.ndarray, is_averaged: np.ndarray) -> bool:
    if is_averaged.mean() > MOST_AVERAGED:
        return False
    uses = np.unique(values[~is_averaged], return_counts=True)[1]
    return bool(np.mean(uses == 1) <= MOST_LONE)


def _with_ties_restored(means: np.ndarray, given: np.ndarray) -> np.ndarray:
    """Rounding parts equal means in one unit and not in another, which would change their ranks."""
    distinct, which = np.unique(means, return_inverse=True)
    tolerance = min(MEAN_ROUNDING * np.abs(given).max(), np.diff(np.unique(given)).min() / 2)
    is_new = np.append(True, np.diff(distinct) > tolerance)
    return distinct[is_new][np.cumsum(is_new) - 1][which]


def _marks(
    table: np.ndarray, time_weights: np.ndarray, names: tuple[str, ...], options: Options
) -> tuple[Marks, list[str]]:
    values = transformed(table, options.transform)
    marks, warnings = options.mark_kind.encode(values, names, time_weights)
    if not marks.deviations.any():
        mark = f"{table[0, 0]:g}{', …' if table.shape[1] > 1 else ''}"
        raise MarkError(
            f"Every point has the same mark ({mark}), so no neighbours can be unusual. LIMA needs "
            "a value that varies from point to point. For bare events, use `lima:events` (in "
            "Python, count_events)."
        )
    return marks, warnings


def reason_counts(reason: np.ndarray) -> str:
    """As in "Empty mark: 12; No geometry: 1"."""
    counts = Counter(reason[reason != ""].tolist())
    return "; ".join(f"{text}: {count:,}" for text, count in counts.most_common())


def _check_complete(reason: np.ndarray) -> None:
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

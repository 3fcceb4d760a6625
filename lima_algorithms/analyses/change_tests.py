"""The public tests of change over time."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..cells import cells_over_time, first_reasons, seldom_repeat
from ..data import Observations, Places, first_of
from ..marks import mark_table
from ..network import Network
from ..space import point_array
from ..support import (
    Callback,
    Distance,
    LimaError,
    Message,
    Progress,
    explained,
    frames,
    reason_counts,
    tr,
    trn,
    warning,
    work,
)
from ..time import Periods, check_table_size, periods_of
from .calls import Call
from .change_result import ChangeResult

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@explained(
    marks=("(n, k) array | A series for each place."),
    times=(
        "(k,) array | A date or a number for each column. With daily dates, weekdays are allowed "
        "for."
    ),
    population=("(n,) or (n, k) array | What the marks are counts out of."),
    counts=(
        "bool or 'totals' | The marks are counts, though they have no population, or running "
        "totals of counts."
    ),
)
def change_test(
    points: ArrayLike,
    marks: ArrayLike,
    *,
    times: ArrayLike | None = None,
    population: ArrayLike | None = None,
    ongoing: bool = False,
    counts: bool | str = False,
    poisson: bool = False,
    network: Network | None = None,
    max_distance: float | None = None,
    permutations: int = 999,
    alternative: str = "two-sided",
    alpha: float = 0.05,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callback | None = None,
    gaps: str = "omit",
    max_snap: float | None = None,
    geographic: bool = False,
    transform: str = "none",
    same_place: str = "keep",
    groups: ArrayLike | None = None,
    covariates: ArrayLike | None = None,
    trend: bool | float = False,
    strata: frames.Columns | None = None,
    since: object = None,
) -> ChangeResult:
    """Find where, and when, places left their own usual level, beyond what the whole map did.

    Whole series are shuffled, so they may be correlated in time. Lasting hot spots, seasons and a
    rise everywhere are no change.

    {parameters}

    Returns
    -------
    ChangeResult
        The patches of change, each with its window of time and its status.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(1)
    >>> points, marks = rng.random((100, 2)), rng.normal(10, 1, (100, 12))
    >>> marks[np.hypot(*(points - 0.5).T) < 0.25, 9:] += 5
    >>> found = change_test(points, marks, permutations=199)
    >>> found.status.tolist(), found.start.tolist(), found.end.tolist()
    (['new'], [9], [11])
    """
    call = Call.of({**locals(), "times": None, "counts": _reading(counts)})
    marks = call.arguments["marks"]
    shape: tuple[int, ...] = getattr(marks, "shape", ())
    if len(shape) == 2 and shape[0] == len(point_array(points)):
        check_table_size(*shape)  # before the table is copied
    periods = Periods.given(times, mark_table(marks, len(point_array(points))).shape[1])
    rows = call.observations(periods=periods)
    steps = Progress(progress).steps(work.CALL)
    return call.study(rows, steps["study"]).changes(steps["test"])


@explained(
    counts="(n,) array | How many events each row stands for. By default, one.",
    dates=("(n,) array | Dates as the local clock read, ISO text, or numbers."),
    step=("str or float | 'hour', 'day', 'week', 'month', 'quarter', 'year', or a number of days."),
    poisson=("bool | Always shuffle the dates, and across weekdays, as SaTScan does."),
    size=(
        "float | Count in hexagons or pieces of street of this size. By default events are "
        "counted at their own places, unless those are many and seldom repeat."
    ),
    as_of=(
        "date or number | The day the records end. Later events are left out, and quiet periods "
        "up to it count."
    ),
    groups=("(n,) array of labels | Dates are shuffled among events of one group."),
    covariates=(
        "array, data frame or dict of columns | Dates are shuffled among events that are alike in "
        "them."
    ),
)
def outbreak_test(
    points: ArrayLike,
    dates: ArrayLike,
    *,
    step: str | float | None = None,
    ongoing: bool = False,
    poisson: bool = False,
    size: float | None = None,
    network: Network | None = None,
    max_distance: float | None = None,
    permutations: int = 999,
    alternative: str = "two-sided",
    alpha: float = 0.05,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callback | None = None,
    max_snap: float | None = None,
    geographic: bool = False,
    groups: ArrayLike | None = None,
    covariates: ArrayLike | None = None,
    strata: frames.Columns | None = None,
    as_of: object = None,
    counts: ArrayLike | None = None,
    max_at_point: int | None = None,
    since: object = None,
) -> ChangeResult:
    """Find where, and when, dated events were more or fewer than usual. A row is an event.

    The dates are shuffled, within weekdays. If places drift on their own, that would give false
    patches, so their whole series of counts are shuffled instead. `method` says which was done.

    {parameters}

    Returns
    -------
    ChangeResult
        As for `change_test`. An event's `patch` is that of its place, whatever its date.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(1)
    >>> clinics = rng.random((40, 2))
    >>> clinic, day = rng.integers(40, size=900), rng.integers(56, size=900)
    >>> clinic[:20], day[:20] = 0, [54, 55] * 10
    >>> dates = np.datetime64("2021-02-01") + day
    >>> found = outbreak_test(clinics[clinic], dates, ongoing=True, permutations=199)
    >>> str(found.start[0]), found.method
    ('2021-03-27', 'dates')
    """
    # The option `counts` says what a table's values are, so the column goes by another name.
    call = Call.of({**locals(), "counts": "automatic", "events": counts})
    steps = Progress(progress).steps(work.OUTBREAKS)
    periods = periods_of(call.arguments["dates"], step, events=True, as_of=as_of)
    rows = Observations.of_events(
        points,
        periods=periods,
        counts=call.arguments["events"],
        max_at_point=max_at_point,
        **call.given("groups", "covariates", "strata"),
    )
    if len(periods.index) != len(rows):
        raise LimaError(
            tr(
                "`dates` has {dates:,} values, for {points:,} points. Give one date for each "
                "event.",
                dates=len(periods.index),
                points=len(rows),
            )
        )
    reason = rows.reasons_for_no_place()
    usable = np.where(reason[:, None] == "", rows.coordinates, np.nan)
    if size is not None or seldom_repeat(usable, rows.events):
        cells = cells_over_time(
            usable, network, size, geographic, max_snap, steps["cells"], rows.events
        )
        call = replace(call, arguments={**call.arguments, "network": cells.network})
        places = Places.of_cells(cells)
        rows = replace(rows, messages=(*rows.messages, _cell_size(cells.size or 0, network)))
    else:
        places = _own_places(usable)
    if len(unused := np.repeat(rows.reason, rows.events * (rows.reason != ""))):
        fact = tr("Left out: {reasons}.", reasons=reason_counts(unused))
        rows = replace(rows, messages=(*rows.messages, warning(fact)))
    explained_by = first_of(rows.reason, periods.reason, rows.reasons_of_location())
    if unknown := int(rows.events[reason != explained_by].sum()):
        fact = trn(
            "Left out: {n:,} event with an empty group or covariate.",
            "Left out: {n:,} events with an empty group or covariate.",
            unknown,
        )
        rows = replace(rows, messages=(*rows.messages, warning(fact)))
    result = call.study(rows, steps["study"], places).changes(steps["test"])
    reason = first_of(reason, places.reason, result.reason[places.of_row])
    return _of_events(result, places.of_row, reason)


def _of_events(result: ChangeResult, place: np.ndarray, reason: np.ndarray) -> ChangeResult:
    """With an entry for each event in place of one for each place."""
    return replace(
        result,
        patch=(reason == "") * result.patch[place],
        reason=reason,
        place_observed=np.where(reason == "", result.place_observed[place], np.nan),
        place_expected=np.where(reason == "", result.place_expected[place], np.nan),
        lone=None if result.lone is None else _of_events(result.lone, place, reason),
    )


def _reading(counts: bool | str) -> str:
    if isinstance(counts, str):
        return counts
    return "counts" if counts else "automatic"


def _cell_size(size: float, network: Network | None) -> Message:
    if network is None:
        return warning(tr("Events were counted in hexagons of {size}.", size=Distance(size)))
    return warning(tr("Events were counted in pieces of street of {size}.", size=Distance(size)))


def _own_places(coordinates: np.ndarray) -> Places:
    """In the order of their coordinates, on which the shuffles for a seed depend."""
    reason = first_reasons(coordinates)
    place, located = np.full(len(coordinates), -1), np.flatnonzero(reason == "")
    distinct, which = np.unique(coordinates[located] + 0.0, axis=0, return_inverse=True)
    place[located] = which.ravel()
    return Places.at(distinct, place, reason)

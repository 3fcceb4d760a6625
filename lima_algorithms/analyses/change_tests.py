"""The public tests of change over time."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..cells import first_reasons
from ..changes import cell_of_events, cells_over_time, seldom_repeat
from ..data import Options, read_columns
from ..marks import mark_table
from ..network import Network
from ..space import degrees_advice, point_array
from ..support import Callback, LimaError, Progress, frames, rounded
from ..time import Periods, periods_of
from .change_inputs import find_changes, find_outbreaks
from .change_result import ChangeResult

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

WORK = {"cells": 3, "test": 97}


def change_test(
    points: ArrayLike,
    marks: ArrayLike,
    *,
    times: ArrayLike | None = None,
    population: ArrayLike | None = None,
    ongoing: bool = False,
    counts: bool = False,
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
) -> ChangeResult:
    """Find where, and when, places left their own usual level, beyond what the whole map did.

    marks: (n, times), a curve for each place. Whole curves are dealt, so they may be correlated in
        time. Lasting hot spots, seasons and a rise everywhere are no change.
    times: a date or a number for each column. With daily dates, weekdays are allowed for.
    population: (n,) or (n, times), what the marks are counts out of.
    ongoing: look only for changes that reach the last period.
    counts: the marks are counts, though they have no population.
    poisson: test counts against chance alone, as SaTScan's space-time permutation test does.
    groups, covariates: places are compared with those that are alike in them.

    The other options are those of `patch_test`.

    >>> import numpy as np
    >>> rng = np.random.default_rng(1)
    >>> points, marks = rng.random((100, 2)), rng.normal(10, 1, (100, 12))
    >>> marks[np.hypot(*(points - 0.5).T) < 0.25, 9:] += 5
    >>> found = change_test(points, marks, permutations=199)
    >>> found.status.tolist(), found.start.tolist(), found.end.tolist()
    (['new'], [9], [11])
    """
    options = _options(locals())
    given = _aligned(
        points, marks=marks, population=population, groups=groups, covariates=covariates
    )
    coordinates = point_array(points)
    shape: tuple[int, ...] = getattr(given["marks"], "shape", ())
    if len(shape) == 2 and shape[0] == len(coordinates):
        check_table_size(*shape)  # before the table is copied
    table = mark_table(given.pop("marks"), len(coordinates))
    found = find_changes(
        coordinates,
        table,
        Periods.given(times, table.shape[1]),
        options,
        counts=counts or poisson,
        network=network,
        workers=workers,
        executor=executor,
        progress=Progress(progress),
        population=given["population"],
        groups=given["groups"],
        covariates=given["covariates"],
    )
    return replace(found, warnings=(*found.warnings, *_degrees(points, network, geographic)))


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
) -> ChangeResult:
    """Find where, and when, dated events were more or fewer than usual. A row is an event.

    The dates are shuffled, within weekdays. If places drift on their own, that would cry wolf, so
    their counts are dealt as whole curves instead. `method` says which was done.

    dates: dates as the local clock read, ISO text, or numbers.
    step: a number of days, or "hour", "day", "week", "month", "quarter" or "year".
    ongoing: look only for changes that reach the last period, as in a weekly check.
    poisson: always shuffle the dates, and across weekdays, as SaTScan does.
    size: count in hexagons or pieces of street of this size. By default events are counted at
        their own places, unless those are many and seldom repeat.
    groups, covariates: of each event. Dates are shuffled among events that are alike in them.

    The other options are those of `patch_test`. An event's `patch` is that of its place, whatever
    its date.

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
    options, steps = _options(locals()), Progress(progress).steps(WORK)
    given = _aligned(points, dates=dates, groups=groups, covariates=covariates)
    coordinates, periods = point_array(points), periods_of(given["dates"], step, events=True)
    if len(periods.index) != len(coordinates):
        raise LimaError(
            f"`dates` has {len(periods.index):,} values, for {len(coordinates):,} points. Give "
            "one date for each event."
        )
    dated = np.where(periods.index[:, None] >= 0, coordinates, np.nan)
    notes = _degrees(points, network, geographic)
    if size is not None or seldom_repeat(dated):
        cells = cells_over_time(dated, network, size, geographic, max_snap, steps["cells"])
        places, place, reason = cells.points, cell_of_events(cells), cells.reason
        shape = "hexagons" if network is None else "pieces of street"
        notes += [
            f"Events were counted in {shape} of `{rounded(cells.size or 0)}`.",
            *cells.warnings,
        ]
    else:
        places, place, reason = _own_places(dated)
    found = find_outbreaks(
        places,
        place,
        periods,
        options,
        network=network,
        groups=given["groups"],
        covariates=given["covariates"],
        workers=workers,
        executor=executor,
        progress=steps["test"],
    )
    known = read_columns(len(place), options, place, None, given["groups"], given["covariates"])
    for other in (known.reasons(options), found.reason[place]):
        reason = np.where(reason == "", other, reason)
    reason = np.where(periods.index < 0, periods.reason, reason)
    patch = np.where(reason == "", found.patch[place], 0)
    return replace(found, patch=patch, reason=reason, warnings=(*found.warnings, *notes))


def _options(arguments: Mapping[str, Any]) -> Options:
    names = {option.name for option in fields(Options)} - {"times"}
    return replace(Options(), **{name: arguments[name] for name in names & set(arguments)})


def _aligned(points: ArrayLike, **columns: ArrayLike | None) -> dict[str, ArrayLike]:
    given = frames.with_columns_by_name({"points": points, **columns}, tuple(columns))
    frames.shared_index(given)
    return given


def _degrees(points: ArrayLike, network: Network | None, geographic: bool) -> list[str]:
    return list(degrees_advice(points, geographic or bool(network and network.geographic)))


def _own_places(coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The places, and each event's place or its reason for having none."""
    reason = first_reasons(coordinates)
    place, located = np.full(len(coordinates), -1), np.flatnonzero(reason == "")
    places, which = np.unique(coordinates[located] + 0.0, axis=0, return_inverse=True)
    place[located] = which.ravel()
    return places, place, reason

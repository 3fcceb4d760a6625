"""The sites that take part in a test, on their ground or network, and why the others do not."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..cells import TOO_FAR
from ..grouping import Strata
from ..marks import Marks, interpolated, time_axis, transformed, trapezoid_weights
from ..network import Network, NetworkSpace, Snaps, graph_of, pieces_advice, snap
from ..scores import Counts
from ..space import Space, Window, surface_for
from ..support import LimaError, MarkError, Message, Progress, tr, translatable
from ..time import Periods
from . import refusals
from .adding_up import add_up, varies_within
from .covariates import Covariate
from .gaps import filled_as_expected, gap_messages
from .observations import Observations, first_of, refuse_negative
from .options import Options
from .places import Places

OUTSIDE_WINDOW = translatable("Outside the window")


@dataclass(frozen=True)
class Sites:
    """Results have an entry for each place: a row, unless rows were gathered into `places`.

    The places that take part are numbered afresh as sites, exactly as if the others had been
    deleted. `same_place` makes one site of several.
    """

    observations: Observations
    places: Places | None
    by_place: Observations
    options: Options
    # For each place:
    label: np.ndarray  # its site, or -1
    reason: np.ndarray  # why it was left out, or ""
    snap_distance: np.ndarray
    # For each site:
    rows: np.ndarray  # its place; the first, where several were merged
    coordinates: np.ndarray
    marks: Marks
    untransformed: np.ndarray
    was_filled: np.ndarray  # shaped like `untransformed`: where it had a gap
    population: np.ndarray | None  # likewise, if it holds counts; standardised if it was
    standardised_by: tuple[str, ...]  # the causes that were fitted on the rows; "" is the groups
    groups: np.ndarray | None
    covariates: tuple[Covariate, ...]
    strata: Strata  # of sites that are expected to be alike; a study fits them
    space: Space
    window: Window | None
    periods: Periods | None  # those that have values
    dropped_times: np.ndarray  # columns that are empty at every place
    messages: tuple[Message, ...]

    @classmethod
    def of(
        cls,
        observations: Observations,
        places: Places | None,
        network: Network | None,
        window: Window | None,
        options: Options,
        steps: dict[str, Progress],
    ) -> Sites:
        by_place = _by_place(observations, places, options)
        options = _suited(options, by_place)
        reason = first_of(by_place.reason, by_place.reasons_of_location())
        refusals.check_count(reason, by_place)
        if window is not None:
            reason = _within(window, by_place.coordinates, reason, network, steps["snapping"])
        located = np.flatnonzero(reason == "")
        snaps, snap_distance = None, np.full(len(reason), np.nan)
        if network is not None:
            snaps = _snapped(by_place.coordinates[located], network, options, steps["snapping"])
            snap_distance[located] = snaps.distance
            if options.max_snap is not None:
                is_far = snaps.distance > options.max_snap + graph_of(network).rounding
                reason[located[is_far]] = TOO_FAR
                refusals.check_count(reason, by_place)

        axis = time_axis(options.times, by_place.marks.shape[1])
        has_values = _columns_with_values(by_place, reason == "", options)
        reason = first_of(reason, by_place.reasons_of_values(options, has_values))
        refusals.check_complete(reason, by_place)
        merging = _merging(by_place, reason, options)
        complete = _filled(by_place, reason == "", has_values, axis, options)
        by_site = add_up(complete, merging, replace(options, counts="automatic"))
        if by_site.are_counts and (by_site.marks.sum(axis=1) < 0).any():  # so no correction
            refuse_negative(observations.marks, tr("A count cannot be negative."), MarkError)
        was_filled = np.zeros(by_site.marks.shape, dtype=bool)
        place, column = np.nonzero(
            np.isnan(by_place.marks[:, has_values]) & (reason == "")[:, None]
        )
        was_filled[merging.of_row[place], column] = True
        marks, of_marks = _marks(by_site, trapezoid_weights(axis[has_values]), options)

        rows, of_network = merging.first_rows, list[Message]()
        if network is None or snaps is None:
            surface = surface_for(by_site.coordinates, options.geographic, options.poisson)
            space = Space(surface, surface.positions(by_site.coordinates))
        else:
            graph, used = graph_of(network), np.searchsorted(located, rows)
            with_sites, nodes = graph.cut(snaps.segment[used], snaps.fraction[used])
            space = NetworkSpace(with_sites, nodes, steps["paths"])
            refusals.check_connected(space, network)
            of_network = pieces_advice(graph, snaps.component[used])
        periods, of_time = by_place.periods, []
        if periods is not None:
            of_time = gap_messages(by_place.marks[reason == ""], has_values, periods)
        return cls(
            observations=observations,
            places=places,
            by_place=by_place,
            options=options,
            label=merging.of_row,
            reason=reason,
            snap_distance=snap_distance,
            rows=rows,
            coordinates=by_site.coordinates,
            marks=marks,
            untransformed=by_site.marks,
            was_filled=was_filled,
            population=by_site.population if by_site.exposure is None else by_site.exposure,
            standardised_by=by_site.standardised_by,
            groups=by_site.groups,
            covariates=by_site.covariates,
            strata=Strata(np.zeros(len(rows), dtype=np.intp)),
            space=space,
            window=window,
            periods=periods and (observations.periods or periods).only(has_values),
            dropped_times=np.flatnonzero(~has_values),
            messages=(*by_place.messages, *of_time, *of_marks, *of_network),
        )

    @property
    def count(self) -> int:
        return len(self.rows)

    @property
    def tries_ovals(self) -> bool:
        """Whether a scan does, as well as circles. A network has no bearings."""
        if self.options.shapes == "round" or isinstance(self.space, NetworkSpace):
            return False
        are_counts = self.marks.counts is not None
        return self.options.shapes == "any" or (are_counts and not self.options.poisson)

    @property
    def group_numbers(self) -> np.ndarray:
        """All 0 if there are no groups."""
        return np.zeros(self.count, dtype=np.intp) if self.groups is None else self.groups

    @property
    def chart(self) -> np.ndarray:
        """(sites × 2) on a flat map."""
        return self.space.surface.to_chart(self.coordinates)

    @property
    def site_of_row(self) -> np.ndarray:
        """For each of the observations, or -1."""
        return self.label if self.places is None else np.append(self.label, -1)[self.places.of_row]

    @property
    def harm_unit(self) -> float:
        return 1.0 if self.places is None else self.places.harm_unit

    @property
    def is_weighted(self) -> bool:
        cells = None if self.places is None else self.places.cells
        return self.options.weighted or (cells is not None and cells._harm is not None)

    def as_tested(self, counts: Counts) -> Counts:
        """The sites' `counts` with each junction's events at one site, to be resampled as one."""
        cells = None if self.places is None else self.places.cells
        if cells is None or cells._junctions is None:
            return counts
        moved = np.bincount(self.label + 1, cells.test_counts)[1:]
        return replace(counts, observed=moved, reported=counts.observed)

    def by_places(self, values: np.ndarray, empty: float) -> np.ndarray:
        """A value for each site, spread to the places."""
        return np.append(values, empty)[self.label]


def _by_place(rows: Observations, places: Places | None, options: Options) -> Observations:
    if not rows.is_long and options.gaps == "zero":
        rows = rows.with_zeros()
    if places is not None:
        return add_up(rows, places, options)
    if options.counts != "totals":
        return rows
    each = Places.at(rows.coordinates, np.arange(len(rows)), rows.reason)
    gains = add_up(replace(rows, strata=(), groups=None, covariates=()), each, options)
    return replace(rows, marks=gains.marks, messages=gains.messages)


def _suited(options: Options, rows: Observations) -> Options:
    """With the kind and the times that the data settle."""
    if options.poisson and not rows.are_counts:
        raise LimaError(
            tr("`poisson` is for counts. Give their `population`, or set `poisson=off`.")
        )
    if rows.periods is None:
        return replace(options, kind="counts") if rows.are_counts else options
    if rows.are_counts and options.transform != "none":
        raise LimaError(tr("Counts are tested as they are. Set `transform=none`."))
    return replace(options, times=(rows.periods.starts - rows.periods.starts[0]).astype(float))


def _within(
    window: Window,
    coordinates: np.ndarray,
    reason: np.ndarray,
    network: Network | None,
    progress: Progress,
) -> np.ndarray:
    if network is not None:
        raise LimaError(
            tr(
                "The edge correction of `window` is for straight lines. Leave `window` or "
                "`network` empty."
            )
        )
    located, reason = np.flatnonzero(reason == ""), reason.copy()
    is_outside = window.turns_inside(window.surface.to_chart(coordinates[located]), progress) <= 0
    if (~is_outside).sum() < refusals.FEWEST_SITES:
        raise LimaError(
            tr(
                "Fewer than {fewest} points lie inside `window`. Check that it is their plot, and "
                "that both have the right coordinate system.",
                fewest=refusals.FEWEST_SITES,
            )
        )
    reason[located[is_outside]] = OUTSIDE_WINDOW
    return reason


def _snapped(
    coordinates: np.ndarray, network: Network, options: Options, progress: Progress
) -> Snaps:
    graph = graph_of(network)
    if options.geographic and not network.geographic:
        raise LimaError(tr("`geographic` is on, so build `network` with geographic=True too."))
    return snap(graph, coordinates, progress)


def _columns_with_values(rows: Observations, among: np.ndarray, options: Options) -> np.ndarray:
    has_values = ~np.isnan(rows.marks[among]).all(axis=0)
    if not has_values.any():
        raise MarkError(tr("Every mark is empty. Choose marks that hold values."))
    if rows.periods is not None and rows.population is not None:
        refusals.check_population(rows.population[:, has_values])
    return has_values | (not options.mark_kind.is_plain)  # only a curve can do without a column


def _merging(rows: Observations, reason: np.ndarray, options: Options) -> Places:
    """Which places are one site."""
    keys = rows.coordinates if rows.ids is None else rows.ids[:, None]
    is_table = rows.ids is not None or bool(rows.strata)
    has_causes = rows.groups is not None or bool(rows.covariates)
    if rows.are_counts and not options.old_codes and (is_table or has_causes):
        merging = Places.of_equal_keys(keys, rows.coordinates, reason, by_location=is_table)
        if is_table or varies_within(rows, merging):
            return refusals.checked(merging)
    if options.same_place == "keep" and not is_table:
        is_kept = reason == ""
        site = np.where(is_kept, np.cumsum(is_kept) - 1, -1)
        return Places.at(rows.coordinates[is_kept], site, reason)
    if options.same_place != "across_groups" and rows.groups is not None:
        keys = np.column_stack([keys, rows.groups])
    return refusals.checked(
        Places.of_equal_keys(keys, rows.coordinates, reason, by_location=is_table)
    )


def _filled(
    rows: Observations, among: np.ndarray, columns: np.ndarray, axis: np.ndarray, options: Options
) -> Observations:
    """Only these columns, with gaps filled if that was asked. Counts always have a population."""

    def in_lines(table: np.ndarray) -> np.ndarray:
        table = table[:, columns]
        return interpolated(table, axis[columns]) if options.gaps == "interpolate" else table

    def known(people: np.ndarray | None) -> np.ndarray | None:
        return None if people is None else in_lines(np.where(people > 0, people, np.nan))

    population, exposure = known(rows.population), known(rows.exposure)
    if rows.are_counts and population is None and not rows.strata:
        population = np.ones((len(rows), columns.sum()))
    if rows.periods is None:
        marks = in_lines(rows.marks)
    else:
        marks, people = rows.marks[:, columns], population if exposure is None else exposure
        marks[among] = filled_as_expected(marks[among], None if people is None else people[among])
    other = None if rows.other_marks is None else in_lines(rows.other_marks)
    return replace(
        rows,
        marks=marks,
        other_marks=other,
        population=population,
        exposure=exposure,
        are_events=False,
    )


def _marks(
    by_site: Observations, time_weights: np.ndarray, options: Options
) -> tuple[Marks, list[Message]]:
    populations = []
    if by_site.population is not None:
        exposure = by_site.population if by_site.exposure is None else by_site.exposure
        populations = [by_site.population, exposure]

    def encoded(table: np.ndarray, names: tuple[str, ...]) -> tuple[Marks, list[Message]]:
        kind = options.mark_kind
        values = kind.with_population(transformed(table, options.transform), populations)
        marks, messages = kind.encode(values, names, time_weights)
        refusals.check_varies(marks, table)
        return marks, messages

    marks, messages = encoded(by_site.marks, by_site.names)
    if by_site.other_marks is not None:
        marks = replace(marks, other=encoded(by_site.other_marks, ())[0])
    return marks, messages

"""The places that are followed through time, and which place each row of the layer belongs to."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ...lima_algorithms import Network
from ...lima_algorithms.changes import cell_of_events, size_over_time
from ...lima_algorithms.grouping import place_numbers
from ...lima_algorithms.support import Progress, tr
from ..common import work
from ..common.ground import Ground
from ..common.log import Log
from ..common.settings import Settings
from ..kinds import Noun
from ..reading.crs_checks import check_both_or_neither
from ..reading.lines import Lines, build_network, read_lines
from ..reading.points import Points, without_strays
from ..reading.sources import Source
from .event_cells import count_in_cells
from .preparation import place_points
from .scene import Scene

NO_GEOMETRY = "No geometry"  # counted by its text, so not translated


@dataclass(frozen=True)
class Places:
    points: Points  # a feature for each
    ground: Ground
    coordinates: np.ndarray  # working
    noun: Noun
    of_row: np.ndarray  # -1 for a row that is left out
    reason: np.ndarray  # for each row: why, or ""
    lines: Lines | None = None
    network: Network | None = None
    size: float | None = None  # of cells that were made for the run
    are_cells: bool = False
    varying: tuple[str, ...] = ()  # fields that differ among a place's rows

    def __len__(self) -> int:
        return len(self.coordinates)

    def scene(self, used: np.ndarray, reach: float) -> Scene:
        return Scene(
            self.points, self.lines, self.ground, self.coordinates, self.network, used, reach
        )

    def gathered(self, keys: np.ndarray) -> Places:
        """One place for each distinct row of `keys`, which has a row for each of the layer's."""
        rows = np.flatnonzero(self.of_row >= 0)
        of_row = np.full(len(self.of_row), -1)
        of_row[rows] = place_numbers(keys[rows])
        kept = self.of_row[rows[np.unique(of_row[rows], return_index=True)[1]]]
        features = [self.points.features[row] for row in kept]
        points = Points(self.points.source, features, self.points.coordinates[kept], {})
        return replace(self, points=points, coordinates=self.coordinates[kept], of_row=of_row)


@dataclass(frozen=True)
class Placing:
    """What every way of finding the places needs."""

    others: Mapping[str, Source]  # NETWORK and AREAS, if given
    settings: Settings
    context: QgsCoordinateTransformContext
    log: Log
    progress: Progress

    def each_row(self, points: Points, reason: np.ndarray) -> Places:
        """`reason` leaves rows out beforehand."""
        log, steps = self.log, self.progress.steps(work.READING)
        points = without_strays(points, reason == "", log)
        ground, coordinates = place_points(points, reason == "", self.context, log)
        reason = np.where((reason == "") & np.isnan(coordinates[:, 0]), NO_GEOMETRY, reason)
        for row, problem in points.problems.items():
            reason[row] = problem
        lines = network = None
        if streets := self.others.get("NETWORK"):
            source = points.source
            check_both_or_neither((source.name, source.crs), (streets.name, streets.crs))
            log.step(tr("Building the network"))
            lines = read_lines(streets, log, steps["points"])
            network = build_network(lines, ground, self.settings, log, steps["lines"])
        of_row = np.where(reason == "", np.arange(len(reason)), -1)
        places = Places(points, ground, coordinates, Noun("", ""), of_row, reason, lines, network)
        is_shaped = points.are_polygons or points.are_lines
        noun = places.scene(of_row >= 0, 0).noun if is_shaped else Noun(tr("place"), tr("places"))
        return replace(places, noun=noun)

    def each_location(self, points: Points, reason: np.ndarray, groups: np.ndarray) -> Places:
        """Rows at one location, in one group, are one place."""
        rows = self.each_row(points, reason)
        places = rows.gathered(np.column_stack([points.coordinates, groups]))
        return replace(places, varying=_varying(points, places, self.progress.finished))

    def in_cells(self, points: Points, reason: np.ndarray) -> Places:
        settings = replace(self.settings, population=[], group=[])  # they are fields of the rows
        resize = functools.partial(size_over_time, on_network="NETWORK" in self.others)
        made = count_in_cells(
            points, self.others, settings, self.context, self.log, self.progress, reason, resize
        )
        cells = made.cells
        return Places(
            made.points,
            made.ground,
            cells.points,
            made.noun,
            cell_of_events(cells),
            cells.reason,
            made.lines,
            made.network,
            # Pieces stop at junctions, so most may be far shorter than was aimed for.
            cells.size if made.network is None else float(np.median(cells.measure)),
            are_cells=True,
        )


def _varying(points: Points, places: Places, progress: Progress) -> tuple[str, ...]:
    """A place keeps its name and code, but not the date or value of its first row."""
    names = points.source.features.fields().names()
    firsts = [feature.attributes() for feature in places.points.features]
    steady = list(range(len(names)))
    for row, place in enumerate(places.of_row.tolist()):
        if row % 10_000 == 0:
            progress(1)
        if steady and place >= 0:
            own, first = points.features[row].attributes(), firsts[place]
            steady = [index for index in steady if own[index] == first[index]]
    return tuple(name.lower() for index, name in enumerate(names) if index not in steady)

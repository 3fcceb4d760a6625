"""Where a layer's rows count: each where it lies, together at one location, or in cells."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsWkbTypes

from ...lima_algorithms.cells import seldom_repeat, size_over_time
from ...lima_algorithms.data import Observations, Places, first_of
from ...lima_algorithms.support import Progress, tr, warning
from ..common import work
from ..common.log import Log
from ..kinds import Noun
from ..reading.crs_checks import check_both_or_neither
from ..reading.lines import Lines, build_network, read_lines
from ..reading.points import Points, without_strays
from ..reading.sources import Source
from .cells import count_in_cells
from .layer import SiteLayer, place_points
from .rows import Rows

Placed = tuple[Observations, SiteLayer]  # the rows as the core takes them, and their places


@dataclass(frozen=True)
class Placing:
    rows: Rows
    sources: Mapping[str, Source]  # by parameter
    context: QgsCoordinateTransformContext
    log: Log
    progress: Progress

    def placed(self) -> Placed:
        rows, settings = self.rows.observations, self.rows.settings
        if settings.from_events:
            return rows, count_in_cells(
                self.rows.points,
                self.sources,
                settings,
                self.context,
                self.log,
                self.progress,
                rows.reason,
                counts=rows.events,
                weight=self.rows.weight,
            )
        if not rows.is_long or self.rows.join is not None:
            return self._each_row()
        return self._in_cells() if self._needs_cells() else self._each_location()

    def on_ground(self, points: Points, lines: Lines | None, progress: Progress) -> Placed:
        """The rows on their ground, each as a place of its own."""
        rows, reason = self.rows.observations, self._reasons
        ground, coordinates = place_points(points, self._taking_part, self.context, self.log)
        network = None
        if lines is not None:
            self.log.step(tr("Building the network"))
            network = build_network(lines, ground, self.rows.settings, self.log, progress)
        noun = Noun.of(QgsWkbTypes.geometryType(points.source.features.wkbType()))
        if rows.periods is not None and not (points.are_polygons or points.are_lines):
            noun = Noun(tr("place"), tr("places"))
        layer = SiteLayer(points, ground, coordinates, noun, lines, network)
        if (join := self.rows.join) is not None:
            places = Places.at(coordinates, np.where(reason == "", join.place_of_row, -1), reason)
            known = replace(places.known, reason=points.reasons)
            return rows, replace(layer, places=replace(places, known=known))
        is_unplaced = np.isnan(coordinates[:, 0]) & ~np.isnan(points.coordinates[:, 0])
        reason = first_of(points.reasons, rows.reason, np.where(is_unplaced, reason, ""))
        return replace(rows, coordinates=coordinates, reason=reason), layer

    @property
    def _taking_part(self) -> np.ndarray:
        """Whether each feature of the layer that has the shapes does."""
        is_used, join = self._reasons == "", self.rows.join
        if join is None:
            return is_used
        return np.isin(np.arange(len(join.shapes.features)), join.place_of_row[is_used])

    @functools.cached_property
    def _reasons(self) -> np.ndarray:
        """Why a row takes no part, so that it must not sway how the others are measured."""
        rows = self.rows.observations
        if not rows.is_long:
            reason = rows.reasons_of_values(self.rows.settings)
            return reason if self.rows.join is None else first_of(self.rows.points.reasons, reason)
        return first_of(self.rows.points.reasons, rows.reasons_for_no_place())

    def _needs_cells(self) -> bool:
        points, settings = self.rows.points, self.rows.settings
        if settings.areas or settings.size is not None:
            return True
        if settings.marks or settings.id_field:
            return False
        is_shaped = points.are_polygons or points.are_lines
        is_used = self._reasons == ""
        located, counts = points.coordinates[is_used], self.rows.observations.events[is_used]
        return settings.network or (not is_shaped and seldom_repeat(located, counts))

    def _each_row(self) -> Placed:
        points = self.rows.points if self.rows.join is None else self.rows.join.shapes
        lines, steps = None, self.progress.steps(work.PLACING)
        if streets := self.sources.get("NETWORK"):
            source = points.source
            check_both_or_neither((source.name, source.crs), (streets.name, streets.crs))
            lines = read_lines(streets, self.log, steps["lines"])
        points = without_strays(points, self._taking_part, self.log)
        return self.on_ground(points, lines, steps["network"])

    def _each_location(self) -> Placed:
        rows, layer = self._each_row()
        keys = layer.points.coordinates if rows.ids is None else rows.ids[:, None]
        reason = rows.reasons_for_no_place()
        gathered = _gathered(rows, layer, np.arange(len(rows)), keys, reason)
        count, places = int((reason == "").sum()), len(gathered.coordinates)
        if self.rows.settings.marks and count < 2 * places:
            text = tr(
                "The {rows:,} rows of “{layer}” lie at {places:,} places, so most places are seen "
                "only once and cannot change. If their coordinates differ a little, choose "
                "`id_field`. To follow the value in cells, set `size` or `areas`. To follow the "
                "number of rows, leave `marks` empty.",
                rows=count,
                layer=layer.points.source.name,
                places=places,
            )
            raise layer.points.source.refusal(self.log.reworded(text))
        varying = _varying(layer.points, gathered, self.progress.finished)
        return rows, replace(gathered, varying=varying)

    def _in_cells(self) -> Placed:
        rows, settings = self.rows.observations, self.rows.settings
        layer = count_in_cells(
            self.rows.points,
            self.sources,
            replace(settings, population=[], group=[]),  # they are fields of the rows
            self.context,
            self.log,
            self.progress,
            self._reasons,
            functools.partial(size_over_time, on_network=settings.network),
            rows.events,
        )
        if settings.marks and (places := layer.places) is not None:
            keys = places.of_row[:, None]
            rows = replace(rows, messages=(*rows.messages, *places.known.messages))
            return rows, _gathered(rows, layer, places.of_row, keys, places.reason)
        if settings.population:
            fact = tr(
                "`population` is not used: a cell's population is not known from its events. Each "
                "cell is compared with its own usual level, which allows for a steady population."
            )
            self.log.say(warning(fact))
        return replace(rows, population=None, are_events=True), layer


def _gathered(
    rows: Observations, layer: SiteLayer, feature: np.ndarray, keys: np.ndarray, reason: np.ndarray
) -> SiteLayer:
    """A place for each distinct row of `keys`. `feature` is each row's among those of `layer`."""
    if rows.groups is not None and not rows.are_counts:  # counts are standardised by theirs
        keys = np.column_stack([keys, rows.groups])
    is_table = rows.ids is not None or bool(rows.strata)
    places = Places.of_equal_keys(keys, layer.coordinates[feature], reason, by_location=is_table)
    kept, points = feature[places.first_rows], layer.points
    features = [points.features[row] for row in kept]
    points = Points(points.source, features, points.coordinates[kept], {})
    names = [layer.names[row] for row in kept] if layer.names else []
    coordinates = places.known.coordinates
    return replace(layer, points=points, coordinates=coordinates, places=places, names=names)


def _varying(points: Points, layer: SiteLayer, progress: Progress) -> tuple[str, ...]:
    """The fields that differ between a place's rows, and so are not copied to the place."""
    names = points.source.features.fields().names()
    firsts = [feature.attributes() for feature in layer.points.features]
    steady = list(range(len(names)))
    for row, place in enumerate(layer.places.of_row.tolist() if layer.places else []):
        if row % 10_000 == 0:
            progress(1)
        if steady and place >= 0:
            own, first = points.features[row].attributes(), firsts[place]
            steady = [index for index in steady if own[index] == first[index]]
    return tuple(name.lower() for index, name in enumerate(names) if index not in steady)

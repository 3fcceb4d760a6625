"""From layers and settings to a study that the core can test. Every analysis goes through here."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsProcessingException

from ...lima_algorithms import LimaError, Network
from ...lima_algorithms.analyses import Study
from ...lima_algorithms.data import Columns, read_columns
from ...lima_algorithms.design import FORMAT_2, StoredStrata, plot_size
from ...lima_algorithms.support import MarkError, Progress, tr
from ..common import work
from ..common.ground import Ground, choose_ground
from ..common.log import Log
from ..common.settings import Settings
from ..kinds import Noun, field_names, kind_of
from ..reading.attributes import Attributes, read_attributes
from ..reading.cells import is_null
from ..reading.crs_checks import check_both_or_neither, check_coordinates
from ..reading.field_times import FieldTimes, field_times
from ..reading.lines import Lines, build_network, read_lines
from ..reading.names import feature_names
from ..reading.points import Points, read_points, without_strays
from ..reading.quantities import DAYS
from ..reading.sources import Source
from .scene import Scene
from .wording import Words

MOST_NAMED = 6
MOST_CUT_OFF = 0.1  # with more, a broken network changes the reading


@dataclass(frozen=True)
class Inputs:
    points: Points
    lines: Lines | None
    settings: Settings  # with the kind of value that was found
    attributes: Attributes
    columns: Columns  # the same as the core sees them, before it looks at places
    strata: StoredStrata | None = None  # of a run that is replayed

    @classmethod
    def of(cls, points: Points, settings: Settings, log: Log, progress: Progress) -> Inputs:
        attributes = read_attributes(points, settings, log, progress, kind_of(settings).read)
        settings = attributes.settings
        with naming_the_input(points, None, settings, log):
            columns = read_columns(len(points.coordinates), settings, **attributes.arguments)
        return cls(points, None, settings, attributes, columns, _stored_strata(points, settings))

    @cached_property
    def reasons(self) -> np.ndarray:
        return self.columns.reasons(self.settings)


def _stored_strata(points: Points, settings: Settings) -> StoredStrata | None:
    if settings.old_reading:
        return FORMAT_2
    index = points.source.features.fields().indexOf(settings.strata_field)
    if index < 0:  # a new run; or the field was deleted, and today's rule may give the same
        return None
    cells = (feature[index] for feature in points.features)
    return np.array([-1 if is_null(cell) else int(cell) - 1 for cell in cells])


@dataclass(frozen=True)
class Prepared:
    inputs: Inputs
    ground: Ground
    coordinates: np.ndarray  # working coordinates of every feature
    network: Network | None
    study: Study
    noun: Noun | None = None  # if the features' geometry does not say enough

    @property
    def settings(self) -> Settings:
        return self.inputs.settings

    @cached_property
    def words(self) -> Words:
        attributes, noun = self.inputs.attributes, self.row_noun
        if self.is_merged:
            noun = Noun(tr("place"), tr("places"))
        origin = attributes.origin if attributes.unit == DAYS else None
        return Words(self.settings, self.ground.unit, attributes.unit, noun, origin)

    @property
    def is_merged(self) -> bool:
        return bool(self.scene.used.sum() > self.study.points.count)

    @property
    def row_noun(self) -> Noun:
        return Noun(tr("row"), tr("rows")) if self.is_merged else self.noun or self.scene.noun

    @cached_property
    def scene(self) -> Scene:
        inputs, used, reach = self.inputs, self.study.points.label >= 0, float(self.study.r[-1])
        return Scene(
            inputs.points, inputs.lines, self.ground, self.coordinates, self.network, used, reach
        )

    @cached_property
    def times(self) -> FieldTimes | None:
        """For curves."""
        settings, source = self.settings, self.inputs.points.source
        if not self.words.kind.is_over_time:
            return None
        aliases = [
            source.features.fields().at(source.field_index(name)).alias() for name in settings.marks
        ]
        return field_times(settings.marks, aliases, settings.times)

    @property
    def causes(self) -> str:
        """What was allowed for, and how each covariate of numbers was taken."""
        ways = {"number": tr("{0} (taken as a number)"), "codes": tr("{0} (taken as {1:,} codes)")}
        covariates = [
            ways.get(one.taken_as, "{0}").format(one.name, len(one.levels))
            for one in self.study.effects
        ]
        trend = [tr("a smooth trend")] * self.settings.has_trend
        return ", ".join([*self.settings.group, *covariates, *trend])

    def names_of(self, rows: np.ndarray) -> str:
        """In brackets, for a few areas or streets. A point's name may be a person's."""
        points = self.inputs.points
        if len(rows) > MOST_NAMED or not (points.are_polygons or points.are_lines):
            return ""
        own = list(dict.fromkeys(self._names[row] for row in rows)) if self._names else [""]
        return f" ({', '.join(own)})" if all(own) else ""

    @cached_property
    def _names(self) -> list[str]:
        return feature_names(self.inputs.points.source, self.inputs.points.features)

    def reasons(self, core_reasons: np.ndarray) -> np.ndarray:
        """The core's reasons for leaving rows out, made exact where the reading knows more."""
        reasons = core_reasons.copy()
        given = self.inputs.points.coordinates
        unplaced = np.isnan(self.coordinates[:, 0]) & ~np.isnan(given[:, 0])
        reasons[unplaced] = self.inputs.reasons[unplaced]
        for row, problem in {**self.inputs.attributes.notes, **self.inputs.points.problems}.items():
            reasons[row] = problem
        return reasons


def read_inputs(
    points: Source, lines: Source | None, settings: Settings, log: Log, progress: Progress
) -> Inputs:
    log.step(tr("Reading the layers"))
    steps = progress.steps(work.READING)
    if lines is not None:
        check_both_or_neither((points.name, points.crs), (lines.name, lines.crs))
    layer = read_points(points, log, steps["points"])
    inputs = Inputs.of(layer, settings, log, steps["marks"])
    layer = without_strays(layer, inputs.reasons == "", log)
    return replace(
        inputs, points=layer, lines=read_lines(lines, log, steps["lines"]) if lines else None
    )


def ground_for(
    coordinates: np.ndarray, source: Source, context: QgsCoordinateTransformContext, log: Log
) -> Ground:
    ground = choose_ground(coordinates, source.crs, context, source.name)
    log.unit = ground.unit
    log.info(ground.description)
    return ground


def place_points(
    points: Points, taking_part: np.ndarray, context: QgsCoordinateTransformContext, log: Log
) -> tuple[Ground, np.ndarray]:
    """Rows that take no part must not sway how the others are measured."""
    source, located = points.source, ~np.isnan(points.coordinates[:, 0])
    deciding = located & taking_part if (located & taking_part).any() else located
    check_coordinates(points.coordinates[deciding], source.crs, source.name, log)
    ground = ground_for(points.coordinates[deciding], source, context, log)
    working = np.full_like(points.coordinates, np.nan)
    working[deciding] = ground.working(points.coordinates[deciding], source.crs, source.name)
    with contextlib.suppress(QgsProcessingException, LimaError):
        idle = ground.working(points.coordinates[~deciding], source.crs, source.name)
        ground.surface.positions(idle[located[~deciding]])  # refuses impossible degrees
        working[~deciding] = idle
    return ground, working


def prepare(
    inputs: Inputs, context: QgsCoordinateTransformContext, log: Log, steps: dict[str, Progress]
) -> Prepared:
    settings, network = inputs.settings, None
    ground, coordinates = place_points(inputs.points, inputs.reasons == "", context, log)
    if inputs.lines is not None:
        log.step(tr("Building the network"))
        network = build_network(inputs.lines, ground, settings, log, steps["network"])
    return study_of(inputs, ground, coordinates, network, log, steps["core"])


def study_of(
    inputs: Inputs,
    ground: Ground,
    coordinates: np.ndarray,
    network: Network | None,
    log: Log,
    progress: Progress,
) -> Prepared:
    settings = inputs.settings
    log.step(tr("Finding neighbours"))
    if settings.group:
        log.names["groups"] = f"“{settings.group[0]}” (GROUP)"
    with naming_the_input(inputs.points, inputs.lines, settings, log):
        trend = settings.trend if settings.trend_scale is None else settings.trend_scale
        options = replace(settings, geographic=ground.geographic, trend=trend)
        study = Study(
            coordinates,
            inputs.columns,
            options,
            network=network,
            strata=inputs.strata,
            progress=progress,
        )
    _report_on(study, settings, log)
    return Prepared(inputs, ground, coordinates, network, study)


def _report_on(study: Study, settings: Settings, log: Log) -> None:
    points = study.points
    if len(points.dropped_times):
        dropped = ", ".join(settings.marks[column] for column in points.dropped_times)
        log.warn(tr("Dropped, because empty for every point: {fields}.", fields=dropped))
    cautions = study.cautions
    if points.network_warnings and _cut_off(study) > MOST_CUT_OFF:
        cautions = (*cautions, points.network_warnings[0])
    for warning in study.warnings:
        (log.caution if warning in cautions else log.warn)(log.reworded(warning))
    if points.network_warnings:
        log.hint(log.reworded(tr("`lima:checknetwork` shows where the network is broken.")))
    if settings.max_distance is None and (size := plot_size(points.space)):
        text = tr(
            "The points lie in far-apart plots of about {size:,}, so the largest distance stays "
            "within a plot. To compare the plots themselves, set `max_distance`."
        )
        log.hint(log.reworded(text.format(size=size)))


def _cut_off(study: Study) -> float:
    """The share of points that are not on the piece of the network that holds most."""
    reachable = study.points.space.reachable()
    return 1 - (reachable.max() + 1) / len(reachable)


@contextlib.contextmanager
def naming_the_input(
    points: Points, lines: Lines | None, settings: Settings, log: Log
) -> Iterator[None]:
    """The core knows no layers or fields, so say which ones its error is about."""
    try:
        yield
    except LimaError as error:
        where = f"“{points.source.name}”"
        if isinstance(error, MarkError) and settings.marks:
            where = tr("{fields} of {layer}", fields=field_names(settings.marks), layer=where)
        elif lines is not None:
            where = tr("{layer} along “{lines}”", layer=where, lines=lines.source.name)
        raise QgsProcessingException(f"{where}: {log.reworded(str(error))}") from None

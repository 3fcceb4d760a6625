"""From layers and settings to a study that the core can test. Every analysis goes through here."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsProcessingException

from ...lima_algorithms import LimaError, Network
from ...lima_algorithms.analyses import Study
from ...lima_algorithms.design import EMPTY_MARK
from ...lima_algorithms.marks import usable_rows
from ...lima_algorithms.support import MarkError, Progress, tr
from ..common import work
from ..common.ground import Ground, choose_ground
from ..common.log import Log
from ..common.settings import Settings
from ..reading.crs_checks import check_both_or_neither, check_coordinates
from ..reading.lines import Lines, build_network, read_lines
from ..reading.points import Points, read_marks, read_points, without_strays
from ..reading.sources import Source


@dataclass(frozen=True)
class Inputs:
    points: Points
    marks: np.ndarray
    lines: Lines | None


@dataclass(frozen=True)
class Prepared:
    inputs: Inputs
    settings: Settings
    ground: Ground
    coordinates: np.ndarray  # working coordinates of every feature
    network: Network | None
    study: Study

    def reasons(self, core_reasons: np.ndarray) -> np.ndarray:
        """The core's reasons for leaving rows out, made exact where the geometry was at fault."""
        reasons = core_reasons.copy()
        given = self.inputs.points.coordinates
        reasons[np.isnan(self.coordinates[:, 0]) & ~np.isnan(given[:, 0])] = EMPTY_MARK
        for row, problem in self.inputs.points.problems.items():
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
    marks = read_marks(layer, settings.marks, log, steps["marks"])
    layer = without_strays(layer, _has_mark(marks, settings), log)
    return Inputs(layer, marks, read_lines(lines, log, steps["lines"]) if lines else None)


def _has_mark(marks: np.ndarray, settings: Settings) -> np.ndarray:
    return usable_rows(np.isfinite(marks), settings.gaps)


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
    inputs: Inputs,
    settings: Settings,
    context: QgsCoordinateTransformContext,
    log: Log,
    steps: dict[str, Progress],
) -> Prepared:
    has_mark = _has_mark(inputs.marks, settings)
    ground, coordinates = place_points(inputs.points, has_mark, context, log)
    network = None
    if inputs.lines is not None:
        log.step(tr("Building the network"))
        network = build_network(inputs.lines, ground, settings, log, steps["network"])
    log.step(tr("Finding neighbours"))
    with naming_the_input(inputs, settings, log):
        options = replace(settings, geographic=ground.geographic)
        study = Study(coordinates, inputs.marks, options, network=network, progress=steps["core"])
    if len(study.points.dropped_times):
        dropped = ", ".join(settings.marks[column] for column in study.points.dropped_times)
        log.warn(tr("Dropped, because empty for every point: {fields}.", fields=dropped))
    for warning in study.warnings:
        log.warn(log.reworded(warning))
    if study.points.warnings:
        log.info(tr("“Check a street network” shows on the map where the network is broken."))
    return Prepared(inputs, settings, ground, coordinates, network, study)


@contextlib.contextmanager
def naming_the_input(inputs: Inputs, settings: Settings, log: Log) -> Iterator[None]:
    """The core knows no layers or fields, so say which ones its error is about."""
    try:
        yield
    except LimaError as error:
        where = f"“{inputs.points.source.name}”"
        if isinstance(error, MarkError):
            where = tr("{fields} of {layer}", fields=field_names(settings.marks), layer=where)
        elif inputs.lines is not None:
            where = tr("{layer} along “{lines}”", layer=where, lines=inputs.lines.source.name)
        raise QgsProcessingException(f"{where}: {log.reworded(str(error))}") from None


def field_names(fields: list[str]) -> str:
    if len(fields) == 1:
        return f"“{fields[0]}”"
    return tr("“{first}” to “{last}”", first=fields[0], last=fields[-1])

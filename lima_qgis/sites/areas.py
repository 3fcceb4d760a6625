"""Events counted in the user's own areas."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from qgis.core import (
    QgsGeometry,
)

from ...lima_algorithms.cells import Cells, Shares, still_counted
from ...lima_algorithms.support import Progress, caution, tr, translatable
from ..common.log import Log
from ..common.settings import Settings
from ..kinds import Noun
from ..reading.names import names_of
from ..reading.points import POLYGON, Points, point_inside, read_points, require_geometry
from ..reading.regions import Region, corners, has_area, true_area
from ..reading.sources import Source
from .events import OUTSIDE_BOUNDARY, Events, Steps, read_population
from .layer import SiteLayer, place_points

OUTSIDE_AREAS = translatable("In none of the areas")


def in_areas(
    events: Events, source: Source, settings: Settings, log: Log, steps: Steps
) -> SiteLayer:
    require_geometry(source, POLYGON)
    if settings.size:
        log.info(log.reworded(tr("`size` is not used: the areas are the cells.")))
    areas = read_points(source, log, steps["layer"])
    whole = [feature.geometry() for feature in areas.features]
    regions = [Region(shape) if has_area(shape) else None for shape in whole]
    shapes = [QgsGeometry() if region is None else region.shape for region in regions]
    kept = np.ones(len(shapes))  # the share of each area that is inside the boundary
    if (boundary := events.region_in(source.crs)) is not None:
        areas, shapes, kept = _clipped(areas, shapes, boundary, steps["layer"].finished)
    ground, middles = place_points(areas, kept > 0, events.context, log)

    def positions(ring: np.ndarray) -> np.ndarray:
        return ground.surface.positions(ground.working(ring, source.crs, source.name))

    measure = np.zeros(len(shapes))
    for row, shape in enumerate(shapes):
        steps["network"](row / len(shapes))
        measure[row] = 0 if shape.isEmpty() else true_area(shape, positions)
    population = measure
    if settings.population:
        given = read_population(
            source, areas.features, settings.population, log, steps["counting"].paused
        )
        population = given * kept
        if cut := int(((kept > 0) & (kept < 0.999)).sum()):
            fact = tr(
                "Areas that the boundary cuts: {count:,}. Their “{field}” is taken to be spread "
                "evenly over them.",
                count=cut,
                field=settings.population[0],
            )
            log.say(caution(fact))

    places = events.in_crs(source.crs)
    inside = [region if size > 0 else None for region, size in zip(regions, measure)]
    area = _area_of(places, inside, source, log, steps["counting"])
    reason = events.reasons(places, np.where(area < 0, OUTSIDE_AREAS, ""))
    rows = still_counted(
        reason, tr("Check that `areas` covers them, and that both have the right CRS.")
    )
    shares = Shares.whole(rows, area[rows])
    cells = Cells(
        middles,
        population,
        measure,
        shares,
        reason,
        geographic=ground.geographic,
        events=events.counts,
    )
    chosen = None if settings.names else settings.name_field
    names, origin = names_of(source, areas.features, chosen)
    return SiteLayer(
        areas,
        ground,
        middles,
        Noun.of(POLYGON),
        cells=cells,
        names=list(names),
        names_origin=origin,
    )


def _clipped(
    areas: Points, shapes: list[QgsGeometry], boundary: Region, progress: Progress
) -> tuple[Points, list[QgsGeometry], np.ndarray]:
    """The areas keep their own outlines, but stand where their part inside the boundary does."""
    coordinates, problems = areas.coordinates.copy(), dict(areas.problems)
    parts, kept = [], np.zeros(len(shapes))
    for row, shape in enumerate(shapes):
        progress(0)
        parts.append(shape if shape.isEmpty() else boundary.clip(shape))
        if parts[row].isEmpty():
            coordinates[row], problems[row] = np.nan, OUTSIDE_BOUNDARY
        else:
            middle = point_inside(parts[row]).vertexAt(0)
            coordinates[row], kept[row] = (middle.x(), middle.y()), parts[row].area() / shape.area()
    if not kept.any():
        text = tr(
            "No area of “{layer}” is inside the boundary. Check the CRS of both.",
            layer=areas.source.name,
        )
        raise areas.source.refusal(text)
    return replace(areas, coordinates=coordinates, problems=problems), parts, kept


def _area_of(
    places: np.ndarray, regions: list[Region | None], source: Source, log: Log, progress: Progress
) -> np.ndarray:
    """The first area in the layer that covers each place, or -1."""
    area, overlapped = np.full(len(places), -1), np.zeros(len(places), dtype=bool)
    by_x = np.argsort(places[:, 0])
    xs = places[by_x, 0]
    for row, region in enumerate(regions):
        here = progress.part(row / len(regions), (row + 1) / len(regions))
        here(0)
        if region is None:
            continue
        west, east = corners(region.shape)[:, 0]
        near = by_x[np.searchsorted(xs, west) : np.searchsorted(xs, east, "right")]
        covered = near[region.covers(places[near], here)]
        taken = covered[area[covered] >= 0]
        overlapped[taken] |= region.covers(places[taken], here.finished, edge=False)
        area[covered[area[covered] < 0]] = row
    if overlapped.any():
        fact = tr(
            "Areas of “{layer}” overlap. Events in more than one: {count:,}. Each is counted in "
            "the first alone, so the others look quieter than they are.",
            layer=source.name,
            count=int(overlapped.sum()),
        )
        log.say(caution(fact))
    return area

"""Events counted in hexagons: within a boundary, or else on the ground that the events cover."""

from __future__ import annotations

import functools
from typing import Protocol

import numpy as np

from ..space import Globe, Surface, kd_tree, surface_for
from ..support import (
    SILENT,
    Distance,
    LimaError,
    Message,
    Progress,
    caution,
    tr,
    translatable,
    trn,
)
from . import sizes
from .counted import Cells, Shares, by_cell, first_reasons
from .footprint import Footprint, Places
from .lattice import ROW, ROW_STEP, Lattice, touching
from .slivers import join_slivers

STRAY = translatable("Far from all other events")
FEWEST_PLACES = 3
PLACES_PER_HEXAGON = 4
STRAY_IN_RADII = 10  # of the circle that holds nine in ten places
LEAST_SCALE = 0.75
MOST_TRIED_PER_CELL = 10  # a boundary fills only part of its box


class Boundary(Protocol):
    """Polygons on the chart of a surface, as a geometry library holds them."""

    @property
    def surface(self) -> Surface: ...

    @property
    def area(self) -> float: ...

    @property
    def boxes(self) -> np.ndarray:
        """(parts × 2 × 2) the lower and upper corner of each part."""

    def areas_within(self, rings: np.ndarray, progress: Progress) -> np.ndarray:
        """How much of each ring's area is inside."""


def hexagon_cells(
    coordinates: np.ndarray,
    *,
    size: float | None = None,
    geographic: bool = False,
    boundary: Boundary | None = None,
    counts: np.ndarray | None = None,
    progress: Progress = SILENT,
) -> Cells:
    """A `boundary` must hold every event. `shapes` are whole hexagons, for the caller to clip."""
    reason = first_reasons(coordinates)
    located = np.flatnonzero(reason == "")
    surface = boundary.surface if boundary else surface_for(coordinates[located], geographic)
    chart = surface.to_chart(coordinates[located])
    if boundary is None:
        reason[located[are_strays(chart)]] = STRAY
    events, chart = np.flatnonzero(reason == ""), chart[reason[located] == ""]
    lattice, keys, share = _lay_out(chart, size, boundary, progress.part(0, 0.95))
    sizes.check_cells(len(keys), lattice.width)

    part = _hexagon_of(chart, lattice, keys)
    cell, largest = join_slivers(share, touching(keys))
    scale = _scale(surface, lattice, keys)
    areas = np.bincount(cell, share * lattice.area * scale**2)
    drawn = np.arange(len(keys)) if boundary else np.union1d(largest, part)
    progress(1)
    return Cells(
        points=surface.from_chart(lattice.centres(keys[largest])),
        population=areas,
        measure=areas,
        shares=Shares.whole(events, cell[part]),
        reason=reason,
        size=lattice.width,
        geographic=geographic,
        events=counts,
        _draw=functools.partial(_shapes, surface, lattice, keys[drawn], cell[drawn], share[drawn]),
    )._saying(_shrinking(lattice, scale))


def _distinct(chart: np.ndarray) -> np.ndarray:
    places = np.unique(chart[:, 0] + 1j * chart[:, 1])
    return np.column_stack([places.real, places.imag])


def are_strays(chart: np.ndarray) -> np.ndarray:
    """Far outside the rest, and with next to no company there. A distant town is no stray."""
    places = _distinct(chart)
    if len(places) <= FEWEST_PLACES:
        return np.zeros(len(chart), dtype=bool)
    centre = np.median(places, axis=0)
    radius = np.sort(np.linalg.norm(places - centre, axis=1))[int(0.9 * (len(places) - 1))]
    strays = np.linalg.norm(chart - centre, axis=1) > STRAY_IN_RADII * radius
    if strays.any():
        strays[strays] = (
            kd_tree(places).query(chart[strays], k=[FEWEST_PLACES + 1])[0][:, 0] > radius
        )
    return strays


def _lay_out(
    chart: np.ndarray, size: float | None, boundary: Boundary | None, progress: Progress
) -> tuple[Lattice, np.ndarray, np.ndarray]:
    """The lattice, the sorted keys of its hexagons that take part, and the share of each."""
    distinct = _distinct(chart)
    if len(distinct) < FEWEST_PLACES:
        raise LimaError(
            trn(
                "The events lie at {n:,} place, and hexagons need at least {fewest}. Check their "
                "coordinates.",
                "The events lie at {n:,} places, and hexagons need at least {fewest}. Check their "
                "coordinates.",
                len(distinct),
                fewest=FEWEST_PLACES,
            )
        )
    places = Places.of(distinct)
    lattice = Lattice(size or _automatic_width(places, boundary))
    if np.abs(chart).max() / lattice.width > ROW / 8:
        raise LimaError(tr("`size` is too small for coordinates this large. Raise it."))
    if boundary is None:
        return lattice, *Footprint(places, lattice).hexagons(
            np.unique(lattice.keys(chart)), progress
        )

    sizes.check_cells(boundary.area / lattice.area, lattice.width)
    sizes.check_cells(_boxed_area(boundary) / lattice.area / MOST_TRIED_PER_CELL, lattice.width)
    keys = np.unique(np.concatenate([lattice.covering(box) for box in boundary.boxes]))
    share = boundary.areas_within(lattice.rings(keys), progress) / lattice.area
    return lattice, keys[share > 1e-9], share[share > 1e-9]


def _automatic_width(places: Places, boundary: Boundary | None) -> float:
    """A few places to a hexagon where they are as dense as usual, however far the rest spread."""
    count, each = len(places.chart), places.usual_spacing**2
    area = each * min(max(count / sizes.FEWEST_AUTOMATIC_CELLS, 1), PLACES_PER_HEXAGON)
    whole = count * each
    if boundary is not None:
        whole = max(boundary.area, _boxed_area(boundary) / MOST_TRIED_PER_CELL)
        area = min(area, boundary.area / sizes.FEWEST_AUTOMATIC_CELLS)
    return sizes.round_size(np.sqrt(max(area, whole / sizes.MOST_AUTOMATIC_CELLS) / ROW_STEP))


def _boxed_area(boundary: Boundary) -> float:
    return float(np.ptp(boundary.boxes, axis=1).prod(axis=1).sum())


def _hexagon_of(chart: np.ndarray, lattice: Lattice, keys: np.ndarray) -> np.ndarray:
    own = lattice.keys(chart)
    part = np.minimum(np.searchsorted(keys, own), len(keys) - 1)
    lost = keys[part] != own  # on the boundary, where it runs along a hexagon's side
    if lost.any():
        part[lost] = kd_tree(lattice.centres(keys)).query(chart[lost])[1]
    return part


def _scale(surface: Surface, lattice: Lattice, keys: np.ndarray) -> np.ndarray:
    """A globe's chart keeps shapes, but grows away from its centre."""
    centres, half = lattice.centres(keys), np.array([lattice.width / 2, 0])
    west, east = (surface.positions(surface.from_chart(centres + way * half)) for way in (-1, 1))
    return np.round(surface.distance(west, east) / lattice.width, 6)


def _shrinking(lattice: Lattice, scale: np.ndarray) -> list[Message]:
    if scale.min() >= LEAST_SCALE:
        return []
    fact = tr(
        "The events span so much of the globe that the outer hexagons are only {width} wide. Their "
        "areas are allowed for, but patches are not looked for at one scale.",
        width=Distance(lattice.width * scale.min()),
    )
    return [caution(fact, tr("Take one region at a time."))]


def _shapes(
    surface: Surface, lattice: Lattice, keys: np.ndarray, cell: np.ndarray, share: np.ndarray
) -> list[list[np.ndarray]]:
    rings = surface.from_chart(lattice.rings(keys).reshape(-1, 2)).reshape(-1, 7, 2)
    if isinstance(surface, Globe):  # or one on the antimeridian would be drawn round the world
        first = rings[np.unique(cell, return_index=True)[1], :1, 0][cell]
        rings[..., 0] -= 360 * np.round((rings[..., 0] - first) / 360)
    return by_cell(list(rings), cell, share)

"""Arrays from coordinate lists or Shapely geometries, without importing Shapely."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..support import LimaError, Message, Setting, checks, tr, warning


def point_array(points: Any) -> np.ndarray:
    """(n, 2) coordinates. A missing or empty point is a row of NaN; Z is dropped."""
    points = _geometries(points)
    items = getattr(points, "geoms", points)
    is_numeric = isinstance(items, np.ndarray) and items.dtype != object
    if not is_numeric and not hasattr(items, "columns"):  # a data frame iterates over its names
        items = [_point(item) for item in _iterate("points", items)]
    array = checks.floats("points", items)
    if not array.size:
        return np.empty((0, 2))
    if array.ndim != 2 or array.shape[1] != 2:
        raise LimaError(
            tr(
                "`points` has shape {shape}. Give one row of x and y for each point, or Shapely "
                "points.",
                shape=array.shape,
            )
        )
    return array


def line_arrays(lines: Any) -> list[np.ndarray]:
    """One (k, 2) array for each part of each line, in order. Empty lines give none."""
    lines = _geometries(lines)
    items = [lines] if hasattr(lines, "geom_type") and isinstance(lines.geom_type, str) else lines
    return [part for line in _iterate("lines", items) for part in _parts(line)]


def _geometries(given: Any) -> Any:
    """A GeoDataFrame would iterate over its columns' names."""
    return given.geometry if hasattr(given, "columns") and hasattr(given, "crs") else given


def _iterate(name: str, items: Any) -> Iterator[Any]:
    try:
        return iter(items)
    except TypeError as error:
        raise LimaError(
            tr(
                "{name} must be a sequence, not {items}.",
                name=Setting(name),
                items=type(items).__name__,
            )
        ) from error


def _point(item: Any) -> Any:
    if checks.is_empty(item) or getattr(item, "is_empty", False):
        return np.nan, np.nan
    if not hasattr(item, "geom_type"):
        return item
    if item.geom_type == "MultiPoint" and len(item.geoms) == 1:
        item = item.geoms[0]
    if item.geom_type.endswith("Polygon"):
        item = item.centroid if item.contains(item.centroid) else item.representative_point()
    if item.geom_type.endswith("LineString"):
        item = item.interpolate(0.5, normalized=True)
    if item.geom_type != "Point":
        raise LimaError(
            tr(
                "`points` holds a {item}. Give single points, lines or polygons.",
                item=item.geom_type,
            )
        )
    return item.x, item.y


def _parts(line: Any) -> Iterator[np.ndarray]:
    if line is None or getattr(line, "is_empty", False):
        return
    if hasattr(line, "geoms"):
        for part in line.geoms:
            yield from _parts(part)
        return
    kind = getattr(line, "geom_type", None)
    if kind not in (None, "LineString", "LinearRing"):
        raise LimaError(tr("`lines` holds a {kind}. Give lines only.", kind=kind))
    array = checks.floats("lines", line if kind is None else line.coords)
    if not array.size:
        return
    if array.ndim != 2 or array.shape[1] not in (2, 3, 4):
        raise LimaError(
            tr(
                "One of `lines` has shape {shape}. Give a list of lines, each with one row of x "
                "and y for each vertex.",
                shape=array.shape,
            )
        )
    yield array[:, :2]


def degrees_advice(points: object, geographic: bool) -> list[Message]:
    """A warning for a GeoSeries or GeoDataFrame in degrees that is measured as if it were flat."""
    if geographic or not getattr(getattr(points, "crs", None), "is_geographic", False):
        return []
    message = warning(
        tr(
            "The points' CRS is in degrees, and distances were measured in degrees, which are "
            "shorter east to west."
        ),
        tr("Pass geographic=True to measure in metres."),
    )
    warnings.warn(message.text, stacklevel=5)
    return [message]

"""The tables of local and global results."""

from __future__ import annotations

import functools

import numpy as np
from qgis.core import QgsWkbTypes

from ...lima_algorithms import GlobalResult, LocalResult, Ranges
from ...lima_algorithms.support import tr
from ..running.preparation import Prepared
from ..running.zones import zone_shapes
from . import styles
from .formats import SPARE_KEY
from .tables import Column, Table


def point_table(prepared: Prepared, result: LocalResult) -> Table:
    points, unit, ranges = prepared.inputs.points, prepared.ground.unit, result.ranges
    count = len(result.p)
    nearest, furthest = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(nearest, ranges.point, ranges.r_from)
    np.maximum.at(furthest, ranges.point, ranges.r_to)
    upper, lower = (
        np.isin(np.arange(count), ranges.point[ranges.side == s]) for s in ("upper", "lower")
    )
    side = np.array(["", "upper", "lower", "both"])[upper + 2 * lower]
    decision = np.where(np.isnan(result.p), np.nan, result.significant)
    columns = [
        _id_column(np.arange(count)),
        Column("lima_p", float, tr("p-value"), result.p),
        Column("lima_q", float, tr("q-value (allows for many tests)"), result.q),
        Column("lima_sig", int, tr("Significant"), decision),
        Column("lima_class", str, tr("Class"), result.classes),
        Column("lima_side", str, tr("Side of the envelope"), side),
        Column("lima_rmin", float, tr("Unusual from ({unit})", unit=unit), nearest),
        Column("lima_rmax", float, tr("Unusual up to ({unit})", unit=unit), furthest),
        Column("lima_nn", int, tr("Neighbours"), result.neighbours),
        Column(
            "lima_snap", float, tr("Distance to network ({unit})", unit=unit), result.snap_distance
        ),
        Column("lima_note", str, tr("Why not tested"), prepared.reasons(result.reason)),
    ]
    source = points.source.features
    return Table(
        columns,
        points.source.crs,
        source.wkbType(),
        base=points.features,
        base_fields=source.fields(),
        replaced=frozenset([SPARE_KEY, *(column.name for column in columns)]),
        style=functools.partial(styles.style_points, settings=prepared.settings, count=count),
    )


def range_table(prepared: Prepared, ranges: Ranges, *, local: bool) -> Table:
    columns = _range_columns(ranges, prepared.ground.unit)
    style = functools.partial(styles.style_ranges, settings=prepared.settings)
    return Table(columns if local else columns[1:], style=style)


def zone_table(prepared: Prepared, ranges: Ranges) -> Table:
    types = QgsWkbTypes.Type
    return Table(
        _range_columns(ranges, prepared.ground.unit),
        prepared.ground.crs,
        types.MultiPolygon if prepared.network is None else types.MultiLineString,
        zone_shapes(ranges, prepared.coordinates, prepared.ground, prepared.network),
        style=functools.partial(styles.style_zones, settings=prepared.settings),
    )


def local_curve_table(prepared: Prepared, result: LocalResult) -> Table:
    tested = np.flatnonzero(np.isfinite(result.p))
    curves = [curve[tested].ravel() for curve in _curves(result)]
    columns = _curve_columns(np.tile(result.r, len(tested)), curves, prepared.ground.unit)
    style = functools.partial(styles.style_curves, settings=prepared.settings)
    return Table([_id_column(np.repeat(tested, len(result.r))), *columns], style=style)


def global_curve_table(prepared: Prepared, result: GlobalResult) -> Table:
    style = functools.partial(styles.style_curves, settings=prepared.settings)
    return Table(_curve_columns(result.r, _curves(result), prepared.ground.unit), style=style)


def _curves(result: LocalResult | GlobalResult) -> list[np.ndarray]:
    return [result.observed, result.central, result.lower, result.upper]


def _id_column(rows: np.ndarray) -> Column:
    return Column("lima_id", int, tr("Point number"), rows + 1)


def _range_columns(ranges: Ranges, unit: str) -> list[Column]:
    return [
        _id_column(ranges.point),
        Column("side", str, tr("Side of the envelope"), ranges.side),
        Column("r_from", float, tr("From ({unit})", unit=unit), ranges.r_from),
        Column("r_to", float, tr("To ({unit})", unit=unit), ranges.r_to),
        Column("r_peak", float, tr("Strongest at ({unit})", unit=unit), ranges.r_peak),
        Column("observed", float, tr("Observed there"), ranges.observed),
        Column("bound", float, tr("Envelope there"), ranges.bound),
    ]


def _curve_columns(r: np.ndarray, curves: list[np.ndarray], unit: str) -> list[Column]:
    observed, central, lower, upper = curves
    return [
        Column("r", float, tr("Distance ({unit})", unit=unit), r),
        Column("observed", float, tr("Observed"), observed),
        Column("central", float, tr("Mean of the shuffles"), central),
        Column("lower", float, tr("Envelope, lower"), lower),
        Column("upper", float, tr("Envelope, upper"), upper),
    ]

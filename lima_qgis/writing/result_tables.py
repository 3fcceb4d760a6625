"""The tables of local and global results."""

from __future__ import annotations

import functools

import numpy as np
from qgis.core import QgsWkbTypes

from ...lima_algorithms import GlobalResult, LocalResult, PatchResult, Ranges
from ...lima_algorithms.analyses import point_columns
from ...lima_algorithms.plots import strength_scale
from ...lima_algorithms.support import tr
from ..running.preparation import Prepared
from ..running.runs import LocalRun
from ..running.zones import patch_shapes, zone_shapes
from . import styles
from .formats import SPARE_KEY
from .point_styles import PointLook
from .tables import Column, Table


def point_table(run: LocalRun, with_patches: bool) -> Table:
    prepared, points, unit = run.prepared, run.prepared.inputs.points, run.prepared.ground.unit
    values = point_columns(run.result)
    values["lima_note"] = prepared.reasons(run.result.reason)
    for name in ("lima_rmin", "lima_rmax", "lima_rpeak"):
        values[name] = _tidy(values[name])
    if run.patches is not None and with_patches:
        values["lima_patch"] = np.where(run.patches.patch > 0, run.patches.patch, np.nan)
    described = {
        "lima_id": (int, tr("Point number")),
        "lima_p": (float, tr("p-value")),
        "lima_q": (float, tr("q-value (allows for many tests)")),
        "lima_sig": (int, tr("Significant")),
        "lima_class": (str, tr("Class")),
        "lima_side": (str, tr("Side of the envelope")),
        "lima_rmin": (float, tr("Unusual from ({unit})", unit=unit)),
        "lima_rmax": (float, tr("Unusual up to ({unit})", unit=unit)),
        "lima_nn": (int, tr("Neighbours")),
        "lima_snap": (float, tr("Distance to network ({unit})", unit=unit)),
        "lima_note": (str, tr("Why not tested")),
        "lima_z": (float, tr("Strength (z)")),
        "lima_rpeak": (float, tr("Strongest at ({unit})", unit=unit)),
        "lima_near": (float, tr("Neighbours there")),
        "lima_exp": (float, tr("Expected there")),
        "lima_patch": (int, tr("Patch")),
    }
    source, scale = points.source.features, strength_scale(run.result.z[run.result.significant])
    look = PointLook(
        prepared.words,
        len(run.result.p),
        scale,
        run.finding.by_chance,
        "both" in values["lima_side"],
    )
    return Table(
        [Column(name, *described[name], column) for name, column in values.items()],
        points.source.crs,
        source.wkbType(),
        base=points.features,
        base_fields=source.fields(),
        replaced=frozenset([SPARE_KEY, *described]),
        style=look.apply,
    )


def patch_table(prepared: Prepared, patches: PatchResult) -> Table:
    columns = [
        Column("lima_patch", int, tr("Patch"), np.arange(1, len(patches.p) + 1)),
        Column("side", str, tr("High (upper) or low (lower)"), patches.side),
        Column("p", float, tr("p-value"), patches.p),
        Column("points", int, tr("Points"), patches.points),
        Column("mean", float, tr("Mean"), patches.mean),
        Column("expected", float, tr("Expected there"), patches.expected),
        Column(
            "radius", float, tr("Radius tested ({unit})", unit=prepared.ground.unit), patches.radius
        ),
    ]
    settings = prepared.settings
    is_named = prepared.words.kind.names_patches
    if is_named:
        names = np.array([prepared.words.patch_name(name) for name in patches.name], dtype=object)
        columns.append(Column("name", str, tr("Of"), names))
    is_union = prepared.inputs.points.are_polygons
    return Table(
        columns,
        prepared.ground.crs,
        QgsWkbTypes.Type.MultiPolygon if is_union else QgsWkbTypes.Type.Polygon,
        patch_shapes(prepared, patches),
        style=functools.partial(
            styles.style_patches,
            settings=settings,
            names=patches.name,
            is_named=is_named,
            is_filled=not is_union,
        ),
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
        Column("r_from", float, tr("From ({unit})", unit=unit), _tidy(ranges.r_from)),
        Column("r_to", float, tr("To ({unit})", unit=unit), _tidy(ranges.r_to)),
        Column("r_peak", float, tr("Strongest at ({unit})", unit=unit), _tidy(ranges.r_peak)),
        Column("observed", float, tr("Observed there"), ranges.observed),
        Column("bound", float, tr("Envelope there"), ranges.bound),
    ]


def _curve_columns(r: np.ndarray, curves: list[np.ndarray], unit: str) -> list[Column]:
    observed, central, lower, upper = curves
    return [
        Column("r", float, tr("Distance ({unit})", unit=unit), _tidy(r)),
        Column("observed", float, tr("Observed"), observed),
        Column("central", float, tr("Mean of the shuffles"), central),
        Column("lower", float, tr("Envelope, lower"), lower),
        Column("upper", float, tr("Envelope, upper"), upper),
    ]


def _tidy(distances: np.ndarray) -> np.ndarray:
    """63, not 62.99999999999999."""
    largest = np.max(distances, initial=0.0, where=np.isfinite(distances))
    return np.round(distances, 11 - int(np.log10(largest or 1.0)))

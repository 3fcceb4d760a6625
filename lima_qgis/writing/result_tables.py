"""The tables of local and global results, and of a run on bare events."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import Callable

import numpy as np
from qgis.core import QgsWkbTypes

from ...lima_algorithms import GlobalResult, LocalResult, PatchResult, Ranges
from ...lima_algorithms.analyses import PatchTable, point_columns
from ...lima_algorithms.grouping import Strata
from ...lima_algorithms.support import tr
from ..common.settings import FIELD_SETTINGS, STRATA_FIELD
from ..findings.places import place_of
from ..findings.risks import Risks
from ..running.patch_shapes import patch_shapes, shape_type
from ..running.runs import Run
from ..running.zones import zone_shapes
from ..sites.analysis import Analysis
from ..sites.rows import COUNT_FIELD
from . import styles
from .feature_styles import feature_style
from .formats import SPARE_KEY
from .junction_table import junction_tables
from .patch_styles import patch_style
from .styles import Style
from .tables import Column, Table

# What any analysis concludes about a feature. A cell's count, size and name are data, and stay.
RESULT_FIELDS = frozenset(
    {"lima_id", "lima_p", "lima_q", "lima_sig", "lima_class", "lima_side", "lima_note", "lima_z"}
    | {"lima_rmin", "lima_rmax", "lima_rpeak", "lima_nn", "lima_snap", "lima_near", "lima_exp"}
    | {"lima_patch", "lima_e", "lima_ratio", "lima_rank", "lima_stat", "lima_harm", STRATA_FIELD}
)


def local_tables(run: Run, wants: Callable[[str], bool]) -> dict[str, Table]:
    analysis, result, patches = run.analysis, run.local, run.patches
    if result is None:
        return {}
    tables = {
        "OUTPUT": point_table(run, analysis, result, wants("PATCHES")),
        "RANGES": range_table(analysis, result.ranges, local=True),
        "ZONES": zone_table(analysis, result.ranges),
    }
    if isinstance(patches, PatchResult):
        tables["PATCHES"] = patch_table(run, patches)
    if wants("CURVES"):
        tables["CURVES"] = local_curve_table(analysis, result)
    return tables


def global_tables(run: Run) -> dict[str, Table]:
    analysis, result = run.analysis, run.overall
    if result is None:
        return {}
    return {
        "OUTPUT": global_curve_table(analysis, result),
        "RANGES": range_table(analysis, result.ranges, local=False),
    }


def feature_table(
    run: Run, columns: list[Column], style: Style, outdated: Iterable[str] = ()
) -> Table:
    """Each feature with its own fields, but for earlier results and other `outdated` ones."""
    analysis, source = run.analysis, run.analysis.layer.points.source
    used = {name.lower() for role in FIELD_SETTINGS for name in getattr(run.settings, role)}
    outdated = {*outdated, *(RESULT_FIELDS - used)}
    return Table(
        columns,
        source.crs,
        source.features.wkbType(),
        base=analysis.layer.points.features,
        base_fields=source.features.fields(),
        replaced=frozenset([SPARE_KEY, *outdated, *(column.name for column in columns)]),
        style=style,
    )


def shape_table(run: Run, columns: list[Column], style: Style) -> Table:
    """A row for each patch, with its outline."""
    shapes = () if run.patches is None else patch_shapes(run.analysis, run.patches.patch)
    return Table(
        columns, run.analysis.layer.ground.crs, shape_type(run.analysis), shapes, style=style
    )


def point_table(run: Run, analysis: Analysis, result: LocalResult, with_patches: bool) -> Table:
    values, unit = point_columns(result), run.words.unit
    values["lima_note"] = result.reason
    for name in ("lima_rmin", "lima_rmax", "lima_rpeak"):
        values[name] = _tidy(values[name])
    if run.patches is not None and with_patches:
        values["lima_patch"] = np.where(run.patches.patch > 0, run.patches.patch, np.nan)
    if (
        run.settings.table and analysis.counts is not None
    ):  # the shapes have no figures of their own
        values[COUNT_FIELD] = analysis.counts.observed
    if run.settings.strata_field:
        strata = analysis.study.row_strata
        values[STRATA_FIELD] = np.where(strata >= 0, strata + 1, np.nan)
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
        COUNT_FIELD: (float, tr("Count")),
        "lima_e": (float, tr("Expected count")),
        "lima_ratio": (float, tr("Observed over expected, smoothed")),
        STRATA_FIELD: (int, tr("Shuffled within stratum")),
    }
    columns = [Column(name, *described[name], values[name]) for name in described if name in values]
    return feature_table(run, columns, feature_style(run))


def patch_table(run: Run, patches: PatchResult) -> Table:
    aliases = run.words.kind.patch_fields()
    own = [Column(name, float, alias, getattr(patches, name)) for name, alias in aliases.items()]
    columns = [
        Column("lima_patch", int, tr("Patch"), np.arange(1, len(patches.p) + 1)),
        Column("side", str, tr("High (upper) or low (lower)"), patches.side),
        Column("p", float, tr("p-value"), patches.p),
        Column("points", int, run.words.features.capitalize(), patches.points),
        *own[:2],
        Column("radius", float, tr("Radius tested ({unit})", unit=run.words.unit), patches.radius),
        *own[2:],
    ]
    is_named = run.words.kind.names_patches
    if is_named:
        names = np.array([run.words.patch_name(name) for name in patches.name], dtype=object)
        columns.append(Column("name", str, tr("Of"), names))
    columns.append(place_column(run, patches))
    if risks := Risks.of(run.analysis, patches):
        rr, high = (np.where(np.isinf(ratio), np.nan, ratio) for ratio in (risks.rr, risks.high))
        columns += [
            Column("rate", float, tr("Rate {per}", per=risks.per), risks.rate),
            Column("rr", float, tr("Risk against the rest"), rr),
            Column("rr_low", float, tr("Its 95% interval, from"), risks.low),
            Column("rr_high", float, tr("Its 95% interval, to"), high),
        ]
    return shape_table(run, columns, patch_style(run, patches))


def place_column(run: Run, patches: PatchTable) -> Column:
    members = Strata(np.append(patches.patch, 0)).members[1:]
    places = [place_of(run.analysis, rows) for rows in members]
    return Column("place", str, tr("Place"), np.array(places, dtype=object))


def range_table(analysis: Analysis, ranges: Ranges, *, local: bool) -> Table:
    columns = _range_columns(ranges, analysis.layer.ground.unit)
    style = functools.partial(styles.style_ranges, settings=analysis.settings)
    return Table(columns if local else columns[1:], style=style)


def zone_table(analysis: Analysis, ranges: Ranges) -> Table:
    types = QgsWkbTypes.Type
    return Table(
        _range_columns(ranges, analysis.layer.ground.unit),
        analysis.layer.ground.crs,
        types.MultiPolygon if analysis.layer.network is None else types.MultiLineString,
        zone_shapes(
            ranges, analysis.layer.coordinates, analysis.layer.ground, analysis.layer.network
        ),
        style=functools.partial(styles.style_zones, settings=analysis.settings),
    )


def local_curve_table(analysis: Analysis, result: LocalResult) -> Table:
    tested = np.flatnonzero(np.isfinite(result.p))
    curves = [curve[tested].ravel() for curve in _curves(result)]
    columns = _curve_columns(np.tile(result.r, len(tested)), curves, analysis.layer.ground.unit)
    style = functools.partial(styles.style_curves, settings=analysis.settings)
    return Table([_id_column(np.repeat(tested, len(result.r))), *columns], style=style)


def global_curve_table(analysis: Analysis, result: GlobalResult) -> Table:
    style = functools.partial(styles.style_curves, settings=analysis.settings)
    return Table(_curve_columns(result.r, _curves(result), analysis.layer.ground.unit), style=style)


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


def event_tables(run: Run) -> dict[str, Table]:
    layer, counts, patches = run.analysis.layer, run.analysis.counts, run.patches
    if (
        layer.cells is None
        or counts is None
        or run.ranked is None
        or not isinstance(patches, PatchResult)
    ):
        return {}
    cells, unit = layer.cells, run.words.unit
    size = (
        tr("Length ({unit})", unit=unit)
        if run.settings.network
        else tr("Area ({unit}²)", unit=unit)
    )
    columns = [
        Column("lima_id", int, tr("Cell number"), np.arange(1, len(cells.points) + 1)),
        Column(COUNT_FIELD, float, tr("Events"), cells.counts.round(9)),
        Column(
            "lima_e",
            float,
            tr("Expected harm") if run.settings.weight else tr("Expected count"),
            counts.expected * cells.harm_unit,
        ),
        Column("lima_ratio", float, tr("Observed over expected, smoothed"), run.ranked.ratio),
        Column("lima_rank", int, tr("Rank by that ratio"), run.ranked.rank),
        Column("lima_patch", int, tr("Patch"), np.where(patches.patch > 0, patches.patch, np.nan)),
        Column("lima_size", float, size, cells.measure),
        Column("lima_note", str, tr("Why not tested"), patches.reason),
    ]
    if layer.names and run.settings.network:  # areas keep their own fields
        columns.append(Column("lima_name", str, tr("Street"), np.array(layer.names, dtype=object)))
    if run.settings.weight:
        columns.append(Column("lima_harm", float, tr("Harm"), cells.harm))
    return {
        **junction_tables(run.analysis),
        "OUTPUT": feature_table(run, columns, feature_style(run)),
        "PATCHES": patch_table(run, patches),
    }

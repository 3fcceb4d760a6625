"""Junctions, ranked by how far they exceed the usual junction."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...lima_algorithms.support import per_cent, sentences, tr, with_and
from ..kinds import count_text
from ..sites.analysis import Analysis
from .finding import Finding, Listing

MOST_LISTED = 10


@dataclass(frozen=True)
class RankedJunctions:
    """Those that had an event, best first."""

    points: np.ndarray  # in the layer's CRS
    names: list[str]  # "" where no street has one
    count: np.ndarray
    expected: np.ndarray  # NaN where no arm has traffic
    harm: np.ndarray  # the count, without weights
    expected_harm: np.ndarray
    rank: np.ndarray
    among: int  # with those that had none
    reach: float


def ranked_junctions(analysis: Analysis) -> RankedJunctions | None:
    layer = analysis.layer
    if (cells := layer.cells) is None or (junctions := cells._junctions) is None:
        return None
    count, harm = junctions.totals(cells._events), junctions.totals(cells._amounts)
    junction, arm = junctions.arms.T
    exposure: np.ndarray = np.ones(len(count))
    if analysis.settings.traffic or analysis.settings.population:
        traffic = np.nan_to_num(cells.population / cells.measure)
        exposure = np.bincount(junction, traffic[arm], len(count))
    known = exposure > 0
    share = np.where(known, exposure / (exposure.sum() or 1), np.nan)
    expected, expected_harm = share * count[known].sum(), share * harm[known].sum()
    shortfall = np.where(known, expected_harm - harm, np.inf).round(9)
    order = np.lexsort((-count, shortfall))
    order = order[count[order] > 0]
    rank = np.where(known[order], np.searchsorted(shortfall[order], shortfall[order]) + 1, np.nan)
    starts, stops = (junction.searchsorted(order, side) for side in ("left", "right"))
    streets = (
        {layer.names[cell] for cell in arm[start:stop]} - {""} if layer.names else set()
        for start, stop in zip(starts, stops)
    )
    return RankedJunctions(
        layer.ground.in_layer_crs(junctions.points[order]) if len(order) else np.empty((0, 2)),
        [with_and(sorted(names)) if names else "" for names in streets],
        count[order],
        expected[order],
        harm[order],
        expected_harm[order],
        rank,
        len(count),
        junctions.reach,
    )


def with_junctions(finding: Finding, analysis: Analysis) -> Finding:
    ranked, cells = ranked_junctions(analysis), analysis.layer.cells
    if ranked is None or cells is None or not len(ranked.count):
        return finding
    words, is_weighted = analysis.words, bool(analysis.settings.weight)
    line = tr(
        "Within {reach} of a junction: {count:,.0f} of the {total:,} {what} ({share}).",
        reach=words.distance(float(f"{ranked.reach:.2g}")),
        count=ranked.count.sum(),
        total=cells.counted,
        what=words.value_unit,
        share=per_cent(ranked.count.sum() / cells.counted),
    )
    top = np.flatnonzero((ranked.harm > ranked.expected_harm * (1 + 1e-9))[:MOST_LISTED])
    if not len(top):
        return replace(finding, lines=[*finding.lines, line])
    where = [_where(ranked, row, analysis) for row in top]
    columns = {tr("Rank"): [f"{rank:.0f}" for rank in ranked.rank[top]], tr("Where"): where}
    figures = {words.value_unit.capitalize(): ranked.count, tr("Expected"): ranked.expected}
    if is_weighted:
        figures |= {tr("Harm"): ranked.harm, tr("Expected harm"): ranked.expected_harm}
    columns |= {name: list(map(count_text, values[top])) for name, values in figures.items()}
    first = tr(
        "First among {among:,} junctions is {where}, with {excess}. That ranking is no test.",
        among=ranked.among,
        where=where[0],
        excess=tr(
            "{observed} {cases} where {expected} were expected for a junction",
            observed=count_text(ranked.harm[0]),
            cases=tr("units of harm") if is_weighted else words.value_unit,
            expected=count_text(ranked.expected_harm[0]),
        ),
    )
    listing = Listing(
        tr("Top junctions"),
        list(columns),
        [list(row) for row in zip(*columns.values())],
        np.tile(ranked.points[top], 2).tolist(),
    )
    return replace(finding, lines=[*finding.lines, sentences(line, first)], junctions=listing)


def junction_and_harm_methods(analysis: Analysis) -> str:
    cells, parts = analysis.layer.cells, []
    if cells is not None and cells._junctions is not None and cells._junctions.is_unit.any():
        text = tr(
            "Where events crowded within {reach} of a junction, the test that allowed for "
            "variation took them all on one of its arms, drawn by lot.",
            reach=analysis.words.distance(float(f"{cells._junctions.reach:.2g}")),
        )
        parts.append(text)
    if cells is not None and analysis.settings.weight:
        text = tr(
            "Events were weighted by their harm w (“{field}”). Sums of harm were divided by Σw² / "
            "Σw = {unit:,.4g} before the test, and are reported undivided. The test that allowed "
            "for variation permuted them, however little they varied.",
            field=analysis.settings.weight[0],
            unit=cells.harm_unit,
        )
        parts.append(text)
    return sentences(*parts)


def _where(ranked: RankedJunctions, row: int, analysis: Analysis) -> str:
    """With its coordinates, unless the name is its alone."""
    digits = max(0, 1 - int(np.log10(ranked.reach)))
    digits = 5 if analysis.layer.ground.crs.isGeographic() else digits
    name, place = ranked.names[row], ", ".join(f"{x:.{digits}f}" for x in ranked.points[row])
    if not name:
        return f"({place})"
    return name if ranked.names.count(name) == 1 else f"{name} ({place})"

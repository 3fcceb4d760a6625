"""The ranking of cells, and how well that of the first half of the time foretold the second."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from ...lima_algorithms import Cells
from ...lima_algorithms.cells import Ranking, rank_cells
from ...lima_algorithms.support import Progress, per_cent, sentences, tr
from ..common.faults import contained
from ..reading.event_dates import event_dates
from ..reading.times import EPOCH
from ..sites.analysis import Analysis

TOP = 0.05
FEWEST_CELLS, FEWEST_IN_A_HALF = 20, 30
STRAY_DATE = 3  # interquartile ranges beyond a quartile, as 1900-01-01 for "unknown" is


@dataclass(frozen=True)
class RankedCells:
    ratio: np.ndarray  # for each cell; NaN if it took no part
    rank: np.ndarray
    colours: str  # what they mean
    foretold: str  # or ""
    methods: str


@dataclass(frozen=True)
class _Halves:
    field: str
    cut: float  # the first day of the second half
    early: np.ndarray  # each site's events, or their harm if they are ranked by that
    late: np.ndarray


def ranked_cells(analysis: Analysis, cells: Cells, progress: Progress) -> RankedCells:
    sites, halves = analysis.study.sites, None
    if (counts := sites.marks.counts) is None:
        raise TypeError("Only counts are ranked.")
    with contained(tr("The dates of the events could not be read.")):
        halves = _halves(analysis, cells, progress.paused)
    sets = [counts.observed] if halves is None else [counts.observed, halves.early]
    whole, *early = rank_cells(sites.space, np.array(sets), counts.expected, progress)
    return RankedCells(
        sites.by_places(whole.ratio, np.nan),
        sites.by_places(whole.rank, np.nan),
        _colours(
            whole, analysis.words.features, tr("harm") if analysis.settings.weight else tr("count")
        ),
        "" if halves is None else _foretold(analysis, halves, early[0], counts.expected),
        _methods(whole, bool(analysis.settings.network)),
    )


def _halves(analysis: Analysis, cells: Cells, progress: Progress) -> _Halves | None:
    sites = analysis.study.sites
    if sites.count < FEWEST_CELLS or not (dates := event_dates(analysis.rows.points, progress)):
        return None
    field, days = dates[0], np.where(cells.reason == "", np.floor(dates[1].values), np.nan)
    if np.isfinite(days).sum() < 2:
        return None
    low, high = np.nanpercentile(days, [25, 75])
    margin = STRAY_DATE * max(high - low, 1)
    days[(days < low - margin) | (days > high + margin)] = np.nan
    cut, used = float(np.ceil((np.nanmin(days) + np.nanmax(days)) / 2)), analysis.used

    def by_site(amounts: np.ndarray) -> np.ndarray:
        return np.bincount(sites.label[used], cells._counts_of(amounts)[used])

    early, late = (by_site(cells._events * half) for half in (days < cut, days >= cut))
    harm = by_site(np.where(days < cut, cells._amounts, 0)) / cells.harm_unit
    is_enough = min(early.sum(), late.sum()) >= FEWEST_IN_A_HALF and harm.sum() > 0
    return _Halves(field, cut, harm, late) if is_enough else None


def _foretold(analysis: Analysis, halves: _Halves, early: Ranking, expected: np.ndarray) -> str:
    top, what = early.top(TOP), analysis.words.value_unit
    caught = tr(
        "Ranked by the first half of the time (“{field}” before {date}), the top {top} of the "
        "{cells} caught {caught} of the {total:,.0f} {what} of the second half, where {expected} "
        "were expected.",
        field=halves.field,
        date=(EPOCH + timedelta(days=halves.cut)).date().isoformat(),
        top=per_cent(TOP),
        cells=analysis.words.features,
        caught=per_cent(halves.late[top].sum() / halves.late.sum()),
        total=halves.late.sum(),
        what=what,
        expected=per_cent(expected[top].sum() / expected.sum()),
    )
    weighted = tr("That check ranks by harm, and counts the {what} caught.", what=what)
    return sentences(caught, weighted if analysis.settings.weight else "")


def _colours(ranking: Ranking, cells: str, what: str) -> str:
    if ranking.width is not None:
        return tr(
            "Colours and ranks are by the {what} over what was expected, drawn towards that of the "
            "neighbouring {cells}. They are estimates, not tests.",
            what=what,
            cells=cells,
        )
    if ranking.dispersion:
        return tr(
            "Colours and ranks are by the {what} over what was expected, drawn towards 1, since "
            "neighbouring {cells} are not clearly alike. They are estimates, not tests.",
            what=what,
            cells=cells,
        )
    return tr(
        "Every smoothed ratio on the map is 1, so the {cells} are ranked by their excess alone.",
        cells=cells,
    )


def _methods(ranking: Ranking, on_streets: bool) -> str:
    if ranking.width is None:
        return tr(
            "Cells were mapped and ranked by (1 + k count) / (1 + kE), with k = {dispersion:g} by "
            "negative binomial likelihood, which their neighbours' counts did not clearly raise.",
            dispersion=ranking.dispersion,
        )
    estimate = tr(
        "Cells were mapped and ranked by L (1 + k count) / (1 + kLE), where L is the neighbours' "
        "Gaussian-weighted ratio of counts to E, pulled towards that of the wider district. The "
        "kernel's width in cells ({width:g}), the pull in events ({pull:g}) and k ({dispersion:g}) "
        "were chosen by negative binomial likelihood.",
        width=ranking.width,
        pull=ranking.pull,
        dispersion=ranking.dispersion,
    )
    return sentences(estimate, tr("Neighbours were found along the streets.") * on_streets)

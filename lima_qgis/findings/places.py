"""Where a patch, a corridor or a cell is, in words."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...lima_algorithms.support import tr, with_and
from ..common.transforms import crs_name, has_crs
from ..reading.regions import corners
from ..sites.analysis import Analysis
from .finding import Lead

MOST_LEADS, MOST_LISTED, MOST_ASKED = 10, 3, 300


def place_of(analysis: Analysis, rows: np.ndarray) -> str:
    """Such as "Anson and Richmond", "Around Sylvania" or "In the north-east"."""
    return _by_name(analysis, rows) or _by_compass(analysis, rows)


def place_for_list(analysis: Analysis, rows: np.ndarray) -> str:
    """With no name, the coordinates tell it from others in the same part of the map."""
    if name := _by_name(analysis, rows):
        return name
    crs = analysis.layer.ground.crs
    width = float(np.ptp(analysis.layer.points.coordinates[analysis.used], axis=0).max())
    digits = 4 if crs.isGeographic() else max(0, 3 - int(np.log10(width or 1)))
    at = [f"{value:.{digits}f}" for value in middle_of(analysis, rows)]
    at += [crs.authid() or crs_name(crs)] if has_crs(crs) else []
    return f"{_by_compass(analysis, rows)} ({', '.join(at)})"


def lead_at(
    analysis: Analysis, rows: np.ndarray, number: int, amount: str, side: str, when: str = ""
) -> Lead:
    points = analysis.layer.points
    box = analysis.layer.box(rows)
    if points.are_polygons or points.are_lines:
        every = np.vstack([corners(points.features[row].geometry()) for row in rows])
        box = [*every.min(axis=0).tolist(), *every.max(axis=0).tolist()]
    place = place_for_list(analysis, rows)
    return Lead(number, place, amount, when, side, middle_of(analysis, rows), box)


def middle_of(analysis: Analysis, rows: np.ndarray) -> list[float]:
    """The most central of the places themselves, since a patch may be bent."""
    places = analysis.layer.points.coordinates[rows]
    return places[np.hypot(*(places - np.median(places, axis=0)).T).argmin()].tolist()


def _by_name(analysis: Analysis, rows: np.ndarray) -> str:
    """The names with most of what was counted, or else with most places."""
    asked, weight = rows[:: -(-len(rows) // MOST_ASKED)], Counter[str]()
    cells, counts = analysis.layer.cells, analysis.counts
    amounts = np.ones(len(asked))
    if counts is not None and not analysis.settings.over_time:
        amounts = np.abs(counts.observed - counts.expected)[asked] + 1e-9
    elif cells is not None and len(cells.counts) == len(analysis.used):
        amounts = cells.counts[asked] + 1e-9
    for row, amount in zip(asked.tolist(), amounts.tolist()):
        weight[analysis.gazetteer.name_of(row)] += amount
    names = [name for name, _ in weight.most_common() if name]
    if not names:
        return ""
    is_all_of_them = sum(analysis.places_by_name[name] for name in names) == len(rows)
    if is_all_of_them and "" not in weight and len(names) <= MOST_LISTED:
        return with_and(names)
    if len(rows) == 1 and analysis.layer.network is not None and not analysis.settings.names:
        return names[0]
    return tr("Around {names}", names=with_and(names[:2]))


def _by_compass(analysis: Analysis, rows: np.ndarray) -> str:
    """Which ninth of the map, whose few outlying places do not count."""
    places = analysis.layer.points.coordinates
    low, high = np.percentile(places[analysis.used], [1, 99], axis=0)
    # A narrow map has no sides to speak of.
    size = np.maximum(high - low, (high - low).max() / 3) + 1e-300
    offset = (np.median(places[rows], axis=0) - (low + high) / 2) / size
    column, row = np.digitize(offset, [-1 / 6, 1 / 6])
    return (
        (tr("In the south-west"), tr("In the south"), tr("In the south-east")),
        (tr("In the west"), tr("In the centre"), tr("In the east")),
        (tr("In the north-west"), tr("In the north"), tr("In the north-east")),
    )[row][column]

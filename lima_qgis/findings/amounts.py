"""How much there is in a patch, in the user's unit."""

from __future__ import annotations

import numpy as np

from ...lima_algorithms import PatchResult
from ...lima_algorithms.support import Progress, per_cent, tr
from ..common import wkb
from ..kinds.counts import Counts
from ..reading.regions import Region, has_area
from ..sites.analysis import Analysis
from .risks import Risks


def patch_amounts(analysis: Analysis, patches: PatchResult, most: int) -> list[str]:
    kind, rows = analysis.words.kind, range(min(len(patches.p), most))
    if isinstance(kind, Counts) and (risks := Risks.of(analysis, patches)):
        return [risks.amount(row, kind.cases) for row in rows]
    return [
        tr(
            "{level}, against {usual}",
            level=kind.level(patches, row, share),
            usual=kind.usual(kind.patch_cells(patches, row)[1]),
        )
        if (share := among_all(analysis, patches, row))
        else kind.patch_level(patches, row)
        for row in rows
    ]


def among_all(analysis: Analysis, patches: PatchResult, row: int) -> str:
    """A category's share of all points in a patch's hull, if the patch leaves out some of them.

    Its edge is fitted to the cases, so its own share leaves out the controls between them.
    """
    points, name = analysis.layer.points, analysis.words.kind.category_of(patches, row)
    if not name or points.are_polygons or points.are_lines or analysis.layer.places is not None:
        return ""
    members = patches.patch == row + 1
    hull = wkb.line(points.coordinates[members]).convexHull()
    if not has_area(hull):
        return ""
    inside = members | (Region(hull).covers(points.coordinates, Progress()) & analysis.used)
    rows, field = np.flatnonzero(inside), points.source.field_index(analysis.settings.marks[0])
    is_of = np.array([_as_word(points.features[one][field]) == _as_word(name) for one in rows])
    is_read_alike = np.isclose(is_of[members[rows]].mean(), patches.mean[row])
    if len(rows) == members.sum() or not is_read_alike:
        return ""
    return tr("{share} of {count:,}", share=per_cent(is_of.mean()), count=len(rows))


def _as_word(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).strip().lower()

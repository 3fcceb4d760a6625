"""Patches, with p-values that allow for the whole search."""

from __future__ import annotations

import numpy as np

from ..design import Layout
from ..patches import Outlines, check_patch_size, search
from ..support import Progress, Runner, work
from .results import PatchResult


def run_patch_test(
    layout: Layout, warnings: tuple[str, ...], runner: Runner, progress: Progress
) -> PatchResult:
    check_patch_size(layout)
    points, steps = layout.points, progress.steps(work.PATCHES)
    marks, reach = points.marks, layout.smoothing.max_distance
    scan = marks.kind.scans(marks, layout.strata, layout.options.alternative)["p"]
    found = search(layout, scan, runner, steps["searching"]).patches(steps["selecting"])
    facts = marks.kind.describe(marks, layout.strata, list(zip(found.members, found.column)))
    sides = np.where(found.sign > 0, "upper", "lower")
    progress(1)
    return PatchResult(
        patch=np.where(points.label >= 0, found.number[points.label], 0),
        side=np.array([one.side or side for one, side in zip(facts, sides)], dtype="U5"),
        p=found.p,
        points=np.bincount(found.number)[1:],
        mean=np.array([one.mean for one in facts]),
        expected=np.array([one.expected for one in facts]),
        radius=found.radius,
        name=np.array([one.name for one in facts], dtype=object),
        max_distance=reach,
        reason=points.reason,
        warnings=warnings,
        explained=layout.strata.explained,
        _outlines=Outlines.of(points.coordinates, found.number, points.space, reach),
    )

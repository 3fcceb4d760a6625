"""Patches, with p-values that allow for the whole search."""

from __future__ import annotations

import functools

import numpy as np

from ..design import Layout
from ..marks import Marks, direction
from ..patches import check_patch_size, outline, search
from ..scores import category_scan, normal_scan, signs_for
from ..space import Surface
from ..support import Progress, Runner, work
from .results import PatchResult

LEAST_MARGIN = 0.03  # of the largest distance, round an outline
DIRECTIONS = 8  # of a cycle


def run_patch_test(
    layout: Layout, warnings: tuple[str, ...], runner: Runner, progress: Progress
) -> PatchResult:
    check_patch_size(layout)
    points, steps, reach = (
        layout.points,
        progress.steps(work.PATCHES),
        layout.smoothing.max_distance,
    )
    marks = points.marks
    if marks.kind == "category":
        scan = category_scan(marks.codes, layout.strata)
    else:
        signs = signs_for(layout.options.alternative)
        if marks.kind != "numbers":  # the alternative is about likeness, not size
            signs = (1,) if marks.kind == "shares" else (1, -1)
        scan = normal_scan(scanned_columns(marks), layout.strata, signs)
    found = search(layout, scan, runner, steps["searching"]).patches(steps["selecting"])
    sides, names, means, expected = _described(layout, found.members, found.column, found.sign)
    progress(1)
    return PatchResult(
        patch=np.where(points.label >= 0, found.number[points.label], 0),
        side=sides,
        p=found.p,
        points=np.bincount(found.number)[1:],
        mean=means,
        expected=expected,
        radius=found.radius,
        name=names,
        max_distance=reach,
        reason=points.reason,
        warnings=warnings,
        explained=layout.strata.explained,
        _draw_rings=functools.partial(
            _rings, points.coordinates, found.number, points.space.surface, reach
        ),
    )


def scanned_columns(marks: Marks) -> np.ndarray:
    """(points × columns)."""
    if marks.kind == "cyclic":  # each direction's opposite is its low side
        angles = 2 * np.pi * np.arange(DIRECTIONS // 2) / DIRECTIONS
        return marks.values @ np.array([np.cos(angles), np.sin(angles)])
    if marks.kind == "numbers":
        return np.column_stack([one.level for one in (marks, marks.other) if one])
    return marks.plain


def _described(
    layout: Layout, members: list[np.ndarray], columns: np.ndarray, signs: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Each patch's side, its column's name, that column's mean in it, and what chance gives."""
    marks, strata, period = layout.points.marks, layout.strata, layout.options.period
    names = ("marks", "other_marks") if marks.other else marks.names
    if marks.kind == "category":
        expected = strata.shares(marks.codes)
    else:
        table = marks.values if marks.kind == "cyclic" else scanned_columns(marks)
        expected = strata.means(table)
    means = np.empty((2, len(columns)))
    for patch, (inside, column) in enumerate(zip(members, columns)):
        chance = expected[strata.of[inside]].mean(axis=0)
        if marks.kind == "cyclic":
            means[:, patch] = direction(np.array([table[inside].mean(axis=0), chance]), period)
        else:
            seen = (
                marks.codes[inside] == column if marks.kind == "category" else table[inside, column]
            )
            means[:, patch] = seen.mean(), chance[column]
    if marks.kind == "cyclic":
        nearest = np.round(means[0] / period * DIRECTIONS) % DIRECTIONS * period / DIRECTIONS
        labels = [f"near {value:.3g}" for value in nearest]
    else:
        is_named = marks.other is not None or marks.kind != "numbers"
        labels = [names[column] if is_named else "" for column in columns]
    sides = np.where((signs > 0) | (marks.kind == "cyclic"), "upper", "lower")
    return sides, np.array(labels, dtype=object), *means


def _rings(
    coordinates: np.ndarray, number: np.ndarray, surface: Surface, reach: float
) -> list[np.ndarray]:
    chart = surface.to_chart(coordinates)
    patches = (number == patch + 1 for patch in range(number.max()))
    return [
        surface.from_chart(outline(chart[inside], chart[~inside], LEAST_MARGIN * reach))
        for inside in patches
    ]
